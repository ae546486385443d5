/* Predictors, loss and gradient of one block of rows, fused so that the block is read from
   memory once. */
#ifndef SG_KERNEL_LOSS_H
#define SG_KERNEL_LOSS_H

#include "kernel_spline.h"

enum { BLOCK_VECTORS = SG_BLOCK / SG_LANES };

SG_INLINE vec location_loss(vec response, vec predictor, double threshold, vec *slope) {
  const vec residual = predictor - response;
  const vec root = vsqrt(1.0 + residual * residual * (1 / (threshold * threshold)));
  *slope = residual / root;
  return threshold * threshold * (root - 1.0);
}

SG_INLINE vec scale_loss(vec response, vec predictor, double freedom, vec *slope) {
  /* What the cap takes from the exponent is added back, or the loss would fall without end. */
  const vec capped = vmin(vset(200), -2.0 * predictor);
  const vec spread = 1.0 + response * response * vexp(capped) * (1 / freedom);
  *slope = (freedom + 1) / spread - freedom;
  return predictor + 0.5 * (freedom + 1) * (vlog(spread) + (-2.0 * predictor - capped));
}

SG_INLINE void single_loss(const sg_design *design, int block, const double *weights,
                           double *gradient, double *work) {
  const double *values = design->values + block * design->block_size;
  const size_t first = (size_t)block * SG_BLOCK;
  vec sums[BLOCK_VECTORS];
  vec slopes[BLOCK_VECTORS];
  SG_UNROLL for (int v = 0; v < BLOCK_VECTORS; v++) sums[v] = vset(0);
  for (size_t k = 0; k < (size_t)design->n_features; k++) {
    SG_UNROLL for (size_t v = 0; v < BLOCK_VECTORS; v++) sums[v] +=
        weights[k] * vload(values + k * SG_BLOCK + v * SG_LANES);
  }
  SG_UNROLL for (size_t v = 0; v < BLOCK_VECTORS; v++)
      vstore(work + SG_BLOCK + v * SG_LANES, sums[v]);
  for (size_t v = 0; v < BLOCK_VECTORS; v++) {
    const vec response = vload(design->response + first + v * SG_LANES);
    const vec present = vload(design->present + first + v * SG_LANES);
    const vec predictor = vload(work + SG_BLOCK + v * SG_LANES);
    const vec loss = design->loss.kind == LOSS_LOCATION
                         ? location_loss(response, predictor, design->loss.shape, slopes + v)
                         : scale_loss(response, predictor, design->loss.shape, slopes + v);
    vstore(work + v * SG_LANES, loss * present);
    slopes[v] *= present;
  }
  for (size_t k = 0; gradient && k < (size_t)design->n_features; k++) {
    vec halves[2] = {vset(0), vset(0)};
    SG_UNROLL for (size_t v = 0; v < BLOCK_VECTORS; v++) halves[v % 2] +=
        slopes[v] * vload(values + k * SG_BLOCK + v * SG_LANES);
    gradient[k] += vsum(halves[0] + halves[1]);
  }
}

/* Turns a block's logits into the loss of each row and its derivative in each logit. */
SG_INLINE void softmax_rows(const sg_design *design, int block, double *logits, double *losses) {
  const double *response = design->response + (size_t)block * SG_BLOCK;
  const double *present = design->present + (size_t)block * SG_BLOCK;
  const double *widths = design->loss.widths;
  const size_t bins = design->loss.bins;
  for (int i = 0; i < SG_BLOCK; i++)
    losses[i] = logits[(size_t)response[i] * SG_BLOCK + i];
  for (int i = 0; i < SG_BLOCK; i += SG_LANES) {
    double *column = logits + i;
    const vec top = exponentiate(column, (int)bins, SG_BLOCK, 300);
    vec total = vset(0);
    vec other = (double)(bins % 2) * widths[bins - 1] * vload(column + (bins - 1) * SG_BLOCK);
    for (size_t k = 0; k + 1 < bins; k += 2) {
      total += widths[k] * vload(column + k * SG_BLOCK);
      other += widths[k + 1] * vload(column + (k + 1) * SG_BLOCK);
    }
    total += other;
    const vec share = vload(present + i) / total;
    for (size_t k = 0; k < bins; k++)
      vstore(column + k * SG_BLOCK, vload(column + k * SG_BLOCK) * share * widths[k]);
    vstore(losses + i, (vlog(total) + top - vload(losses + i)) * vload(present + i));
  }
  for (int i = 0; i < SG_BLOCK; i++)
    logits[(size_t)response[i] * SG_BLOCK + i] -= present[i];
}

SG_INLINE void softmax_loss(const sg_design *design, int block, const double *weights,
                            double *gradient, double *work) {
  const sg_loss *loss = &design->loss;
  const double *values = design->values + block * design->block_size;
  const size_t pitch = design->pitch;
  double *by_row = work + (size_t)2 * SG_BLOCK;
  double *terms = by_row + pitch * SG_BLOCK;
  double *logits = loss->basis ? terms + pitch * SG_BLOCK : terms;
  multiply(&(sg_product){loss->terms, SG_BLOCK, design->n_features, weights, 1, pitch, values,
                         SG_BLOCK, terms, SG_BLOCK, false});
  if (loss->basis)
    multiply(&(sg_product){loss->bins, SG_BLOCK, loss->terms, loss->basis, 1, loss->bins, terms,
                           SG_BLOCK, logits, SG_BLOCK, false});
  softmax_rows(design, block, logits, work);
  if (!gradient)
    return;
  if (loss->basis)
    multiply(&(sg_product){loss->terms, SG_BLOCK, loss->bins, loss->basis, loss->bins, 1, logits,
                           SG_BLOCK, terms, SG_BLOCK, false});
  for (size_t k = 0; k < (size_t)loss->terms; k++) {
    SG_UNROLL for (size_t i = 0; i < SG_BLOCK; i++) by_row[i * pitch + k] = terms[k * SG_BLOCK + i];
  }
  multiply(&(sg_product){design->n_features, design->pitch, SG_BLOCK, values, SG_BLOCK, 1, by_row,
                         pitch, gradient, pitch, true});
}

SG_KERNEL double block_loss(const sg_design *design, int block, const double *weights,
                            double *gradient, double *work) {
  if (design->loss.kind == LOSS_SOFTMAX)
    softmax_loss(design, block, weights, gradient, work);
  else
    single_loss(design, block, weights, gradient, work);
  vec total = vset(0);
  for (int i = 0; i < SG_BLOCK; i += SG_LANES)
    total += vload(work + i);
  return vsum(total);
}

#endif
