/* The spline layer on [0, 1]. Its inputs are coefficients; a basis turns them into the log height
   of each bin, or they are the log heights themselves. Parameters: the number of bins, a flag for
   smoothness, the edges, then the basis if there is one. The density is constant on each bin, or
   when smooth, linear between the bins' centres. */
#ifndef SG_KERNEL_SPLINE_H
#define SG_KERNEL_SPLINE_H

#include "flow.h"
#include "kernel_gemm.h"

/* No bin is less likely than exp(-LOGIT_RANGE) times another, so every density is positive. */
#define LOGIT_RANGE 60.0

/* Turns `bins` logits that lie `stride` apart into heights of at most 1; gives the largest. */
SG_INLINE vec exponentiate(double *logits, int bins, size_t stride, double range) {
  vec top = vload(logits);
  vec other = vload(logits + (bins - 1) * stride);
  for (int k = 1; k + 1 < bins; k += 2) {
    top = vmax(top, vload(logits + k * stride));
    other = vmax(other, vload(logits + (k + 1) * stride));
  }
  top = vmax(top, other);
  for (int k = 0; k < bins; k++) {
    double *at = logits + k * stride;
    vstore(at, vexp_bounded(vmax(vset(-range), vload(at) - top)));
  }
  return top;
}

typedef struct {
  int bins, pieces;
  bool smooth;
  size_t count;
  const double *knots;
  double *heights;
  vec *mass; /* cumulative, up to each knot */
} spline_table;

typedef struct {
  vec start, width, before, left, right;
} spline_piece;

SG_SHARED spline_table spline_logits(const sg_node *layer, const sg_frame *frame) {
  const int bins = (int)layer->params[0];
  const bool smooth = layer->params[1] != 0;
  const double *edges = layer->params + 2;
  const int terms = layer->n_inputs - 1;
  const size_t count = frame->count;
  const bool has_basis = layer->n_params > 3 + bins;
  double *heights = frame->work;
  double *coefficients = has_basis ? heights + bins * count : heights;
  double *knots = heights + (size_t)(bins + terms) * count;
  for (int k = 0; k < terms; k++) {
    const double *in = sg_signal(frame, layer->inputs[k + 1]);
    for (size_t i = 0; i < count; i += SG_LANES)
      vstore(coefficients + k * count + i, vload(in + i));
  }
  if (has_basis)
    multiply(&(sg_product){bins, frame->count, terms, edges + bins + 1, 1, bins, coefficients,
                           count, heights, count, nothing_after(heights)});
  for (int k = 0; k <= bins; k++)
    knots[k] = smooth && k > 0 ? (edges[k - 1] + edges[k]) / 2 : edges[k];
  knots[bins + 1] = edges[bins];
  return (spline_table){
      bins, bins + smooth, smooth, count, knots, heights, (vec *)(knots + bins + 2)};
}

SG_INLINE size_t left_bin(const spline_table *table, size_t piece) {
  return table->smooth && piece > 0 ? piece - 1 : piece;
}

SG_INLINE size_t right_bin(const spline_table *table, size_t piece) {
  return piece < (size_t)table->bins ? piece : piece - 1;
}

SG_SHARED vec accumulate_mass(const spline_table *table, size_t cell) {
  double *heights = table->heights + cell;
  exponentiate(heights, table->bins, table->count, LOGIT_RANGE);
  vec total = vset(0);
  for (int k = 0; k < table->pieces; k++) {
    table->mass[k] = total;
    const vec both = vload(heights + left_bin(table, k) * table->count) +
                     vload(heights + right_bin(table, k) * table->count);
    total += both * (0.5 * (table->knots[k + 1] - table->knots[k]));
  }
  return total;
}

SG_INLINE spline_piece gather_piece(const spline_table *table, size_t cell, vbits index) {
  double before[SG_LANES], left[SG_LANES], right[SG_LANES];
  SG_UNROLL for (int lane = 0; lane < SG_LANES; lane++) {
    const size_t k = index[lane];
    before[lane] = table->mass[k][lane];
    left[lane] = table->heights[left_bin(table, k) * table->count + cell + lane];
    right[lane] = table->heights[right_bin(table, k) * table->count + cell + lane];
  }
  const vec start = vgather(table->knots, index);
  return (spline_piece){.start = start,
                        .width = vgather(table->knots + 1, index) - start,
                        .before = vload(before),
                        .left = vload(left),
                        .right = vload(right)};
}

SG_INLINE vec spline_forward(const spline_table *table, size_t cell, vec u, vec *log_slope) {
  const vec total = accumulate_mass(table, cell);
  vbits index = {0};
  for (int k = 1; k < table->pieces; k++)
    index -= (vbits)(u >= table->knots[k]);
  const spline_piece piece = gather_piece(table, cell, index);
  const vec into = u - piece.start;
  const vec t = into / piece.width;
  const vec height = piece.left * (1.0 - t) + piece.right * t;
  *log_slope = vlog(height / total);
  return vclamp((piece.before + 0.5 * (piece.left + height) * into) / total, 0, 1);
}

SG_INLINE vec spline_inverse(const spline_table *table, size_t cell, vec u) {
  const vec target = u * accumulate_mass(table, cell);
  vbits index = {0};
  for (int k = 1; k < table->pieces; k++)
    index -= (vbits)(target >= table->mass[k]);
  const spline_piece piece = gather_piece(table, cell, index);
  const vec rest = target - piece.before;
  const vec rise = 2.0 * (piece.right - piece.left) * rest / piece.width;
  const vec height = vsqrt(vmax(vset(0), piece.left * piece.left + rise));
  return piece.start + vmin(piece.width, 2.0 * rest / (piece.left + height));
}

#endif
