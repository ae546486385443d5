/* Features of the current cell. A missing input is NaN, and gives NaN unless it is filled. */
#ifndef SG_KERNEL_FEATURES_H
#define SG_KERNEL_FEATURES_H

#include <string.h>

#include "kernel_chen.h"
#include "kernel_gemm.h"
#include "kernel_layers.h"

SG_INLINE vec elementwise(const sg_op op, vec x, vec y, const double p[3]) {
  switch (op) {
  case OP_MIX:
    return x * p[0] + y * p[1] + p[2];
  case OP_MULTIPLY:
    return x * y;
  case OP_DIVIDE:
    return x / y;
  case OP_ABS:
    return vabs(x);
  case OP_LOG:
    return vlog(x + p[0]);
  case OP_EXP:
    return vexp(x * p[0]);
  case OP_CLAMP:
    return vclamp(x, p[0], p[1]);
  case OP_FILL:
    return vblend(vmissing(x), y, x);
  case OP_NEAR:
    return vblend(vmissing(x), x, VSELECT(vabs(x - p[0]) <= p[1], vset(1), vset(0)));
  case OP_PRELU:
    return VSELECT(x > 0.0, x, x * p[0]);
  default:
    return vset(p[0]);
  }
}

SG_INLINE void compute_elementwise(const sg_op op, const sg_node *node, const sg_frame *frame) {
  const int width = node->width;
  const int count = frame->count;
  for (int k = 0; k < width; k++) {
    double *out = sg_signal(frame, node->first + k);
    const double *x = node->n_inputs > 0 ? sg_signal(frame, node->inputs[k]) : out;
    const double *y = node->n_inputs > width ? sg_signal(frame, node->inputs[width + k]) : x;
    double p[3] = {0, 0, 0};
    for (int i = 0; i < 3 && i * width < node->n_params; i++)
      p[i] = node->params[i * width + k];
    for (int first = 0; first < count; first += SG_PAD) {
      SG_UNROLL for (int i = 0; i < SG_PAD; i += SG_LANES)
          vstore(out + first + i, elementwise(op, vload(x + first + i), vload(y + first + i), p));
    }
  }
}

enum { SUM_VECTORS = SG_LANES < 8 ? 8 : 4 };

/* A linear node with one output, on some vectors of cells. Gives false if a sum is NaN, which
   without `fills` may be for want of them. */
SG_INLINE bool sum_inputs(const sg_node *node, const sg_frame *frame, int cell, const int vectors,
                          const bool fills) {
  const size_t inputs = node->n_inputs;
  const double *lowest = node->params, *highest = lowest + inputs, *fill = highest + inputs;
  const double *weights = fill + inputs;
  vec sums[SUM_VECTORS];
  SG_UNROLL for (int v = 0; v < vectors; v++) sums[v] = vset(0);
  for (size_t k = 0; k < inputs; k++) {
    const vec *in = (const vec *)(sg_signal(frame, node->inputs[k]) + cell);
    if (!fills && node->unlimited) {
      SG_UNROLL for (int v = 0; v < vectors; v++) sums[v] += weights[k] * in[v];
      continue;
    }
    SG_UNROLL for (int v = 0; v < vectors; v++) {
      const vec held = vclamp(in[v], lowest[k], highest[k]);
      sums[v] += weights[k] * (fills ? vblend(vmissing(held), vset(fill[k]), held) : held);
    }
  }
  vec all = vset(0);
  SG_UNROLL for (int v = 0; v < vectors; v++) {
    all += sums[v];
    ((vec *)(sg_signal(frame, node->first) + cell))[v] = sums[v] + weights[inputs];
  }
  return !isnan(vsum(all));
}

/* Missing inputs are rare, so they are only looked for once they have shown. */
SG_KERNEL void compute_sum(const sg_node *restrict node, const sg_frame *restrict frame) {
  bool complete = true;
  int cell = 0;
  for (; cell + SUM_VECTORS * SG_LANES <= frame->count; cell += SUM_VECTORS * SG_LANES) {
    complete = complete && sum_inputs(node, frame, cell, SUM_VECTORS, false);
    if (!complete)
      sum_inputs(node, frame, cell, SUM_VECTORS, true);
  }
  for (; cell < frame->count; cell += SG_PAD)
    sum_inputs(node, frame, cell, SG_PAD / SG_LANES, true);
}

SG_KERNEL void compute_linear(const sg_node *restrict node, const sg_frame *restrict frame) {
  if (node->width == 1) {
    compute_sum(node, frame);
    return;
  }
  const size_t inputs = node->n_inputs;
  const int count = frame->count;
  double *held = frame->work;
  for (size_t k = 0; k < inputs; k++) {
    const double *in = sg_signal(frame, node->inputs[k]);
    const double lowest = node->params[k];
    const double highest = node->params[inputs + k];
    const vec fill = vset(node->params[2 * inputs + k]);
    for (int i = 0; i < count; i += SG_LANES) {
      const vec x = vload(in + i);
      vstore(held + k * count + i, vblend(vmissing(x), fill, vclamp(x, lowest, highest)));
    }
  }
  for (int i = 0; i < count; i += SG_LANES)
    vstore(held + inputs * count + i, vset(1));
  multiply(&(sg_product){node->width, count, node->n_inputs + 1, node->params + 3 * inputs,
                         inputs + 1, 1, held, count, sg_signal(frame, node->first), frame->stride,
                         nothing_after(held)});
}

SG_KERNEL void compute_signature(const sg_node *restrict node, const sg_frame *restrict frame) {
  const int channels = (int)node->params[0];
  const int depth = (int)node->params[1];
  const int points = (int)node->params[2];
  const int *start = node->params[3] != 0 ? node->inputs + (size_t)points * channels : NULL;
  vec *signature = (vec *)frame->work;
  vec *step = signature + node->width;
  for (int i = 0; i < frame->count; i += SG_LANES) {
    for (int k = 0; k < node->width; k++)
      signature[k] = start ? vload(sg_signal(frame, start[k]) + i) : vset(0);
    for (int point = 1; point < points; point++) {
      const int *to = node->inputs + (size_t)point * channels;
      for (int c = 0; c < channels; c++)
        step[c] =
            vload(sg_signal(frame, to[c]) + i) - vload(sg_signal(frame, to[c - channels]) + i);
      chen_extend(signature, step, channels, depth, step + channels);
    }
    for (int k = 0; k < node->width; k++)
      vstore(sg_signal(frame, node->first + k) + i, signature[k]);
  }
}

/* A constant `op` in each case lets the compiler write a loop for it alone. */
#define ELEMENTWISE_CASE(op)                                                                       \
  case op:                                                                                         \
    compute_elementwise(op, node, frame);                                                          \
    break

/* A vector may alias anything, so without `restrict` each store would have these read again. */
SG_KERNEL void compute_node(const sg_node *restrict node, const sg_frame *restrict frame) {
  double *out = sg_signal(frame, node->first);
  switch (node->op) {
    ELEMENTWISE_CASE(OP_CONSTANT);
    ELEMENTWISE_CASE(OP_MIX);
    ELEMENTWISE_CASE(OP_MULTIPLY);
    ELEMENTWISE_CASE(OP_DIVIDE);
    ELEMENTWISE_CASE(OP_ABS);
    ELEMENTWISE_CASE(OP_LOG);
    ELEMENTWISE_CASE(OP_EXP);
    ELEMENTWISE_CASE(OP_CLAMP);
    ELEMENTWISE_CASE(OP_FILL);
    ELEMENTWISE_CASE(OP_NEAR);
    ELEMENTWISE_CASE(OP_PRELU);
  case OP_LINEAR:
    compute_linear(node, frame);
    break;
  case OP_SIGNATURE:
    compute_signature(node, frame);
    break;
  default:
    memcpy(out, sg_signal(frame, node->inputs[0]), frame->count * sizeof(double));
    layer_forward(node, frame, out, NULL);
  }
}

#endif
