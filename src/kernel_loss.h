/* The loss of each row of a block, and its derivative in each linear predictor. */
#ifndef SG_KERNEL_LOSS_H
#define SG_KERNEL_LOSS_H

#include "design.h"
#include "kernel_gemm.h"

/* No bin is less likely than exp(-SOFTMAX_RANGE) times another, so no product underflows. */
#define SOFTMAX_RANGE (sizeof(real) == sizeof(double) ? 300 : 45)
/* The same for a scale's precision, on either side of 1. */
#define PRECISION_RANGE (sizeof(real) == sizeof(double) ? 200 : 40)

/* These two are written so that nothing cancels when `threshold` or `df` is large. */
SG_INLINE vec location_loss(vec response, vec predictor, real threshold, vec *slope) {
  const vec residual = predictor - response;
  const vec root = vsqrt(1 + residual * residual * (1 / (threshold * threshold)));
  const vec share = residual / (root * (root + 1));
  *slope = share * (root + 1);
  return share * root * residual;
}

SG_INLINE vec scale_loss(vec response, vec predictor, real df, vec *slope) {
  /* What the cap takes from the exponent is added back, or the loss would fall without end. */
  const vec capped = vmin(vset(PRECISION_RANGE), -2 * predictor);
  const vec square = response * response * vexp_bounded(vmax(vset(-2 * PRECISION_RANGE), capped));
  const vec excess = square * (1 / df);
  *slope = (1 - square) / (1 + excess);
  return predictor + (df + 1) / 2 * (vlog1p(excess) + (-2 * predictor - capped));
}

SG_INLINE void scalar_losses(const sg_loss *loss, const real *response, const real *present,
                             real *predictors, real *losses) {
  const real shape = (real)loss->shape;
  const bool location = loss->kind == LOSS_LOCATION;
  for (int i = 0; i < SG_BLOCK; i += SG_LANES) {
    vec slope;
    const vec value = location
                          ? location_loss(vload(response + i), vload(predictors + i), shape, &slope)
                          : scale_loss(vload(response + i), vload(predictors + i), shape, &slope);
    vstore(losses + i, value * vload(present + i));
    vstore(predictors + i, slope * vload(present + i));
  }
}

/* A softmax's constants in the kernel's precision, and room for a block's logits. */
typedef struct {
  real *logits, *widths, *basis;
} softmax_work;

SG_INLINE softmax_work new_softmax_work(const sg_loss *loss, real *work) {
  const size_t bins = loss->bins;
  real *widths = work + bins * SG_BLOCK, *basis = widths + bins;
  for (size_t k = 0; k < bins; k++)
    widths[k] = (real)loss->widths[k];
  for (size_t k = 0; loss->basis && k < bins * loss->terms; k++)
    basis[k] = (real)loss->basis[k];
  return (softmax_work){work, widths, loss->basis ? basis : NULL};
}

/* Rows whose exponentials are computed side by side, to hide the latency of each. */
enum { SOFTMAX_VECTORS = SG_BLOCK / SG_LANES < 4 ? SG_BLOCK / SG_LANES : 4 };

/* Turns the logits of some rows into masses that sum to `total`, in units of exp(`top`). */
SG_INLINE void weigh_bins(real *logits, const real *widths, size_t bins, real *top, real *total) {
  vec highest[SOFTMAX_VECTORS];
  vec sums[SOFTMAX_VECTORS];
  SG_UNROLL for (size_t v = 0; v < SOFTMAX_VECTORS; v++) {
    highest[v] = vload(logits + v * SG_LANES);
    sums[v] = vset(0);
  }
  for (size_t k = 1; k < bins; k++) {
    SG_UNROLL for (size_t v = 0; v < SOFTMAX_VECTORS; v++) {
      highest[v] = vmax(highest[v], vload(logits + k * SG_BLOCK + v * SG_LANES));
    }
  }
  SG_UNROLL for (size_t v = 0; v < SOFTMAX_VECTORS; v++) vstore(top + v * SG_LANES, highest[v]);
  for (size_t k = 0; k < bins; k++) {
    SG_UNROLL for (size_t v = 0; v < SOFTMAX_VECTORS; v++) {
      real *at = logits + k * SG_BLOCK + v * SG_LANES;
      const vec below = vmax(vset(-SOFTMAX_RANGE), vload(at) - vload(top + v * SG_LANES));
      const vec mass = vexp_bounded(below) * widths[k];
      sums[v] += mass;
      vstore(at, mass);
    }
  }
  SG_UNROLL for (size_t v = 0; v < SOFTMAX_VECTORS; v++) vstore(total + v * SG_LANES, sums[v]);
}

SG_INLINE void softmax_losses(const sg_loss *loss, const softmax_work *work, const real *response,
                              const real *present, real *predictors, real *losses, bool slopes) {
  real *logits = work->basis ? work->logits : predictors;
  real top[SG_BLOCK];
  real total[SG_BLOCK];
  real share[SG_BLOCK];
  int observed[SG_BLOCK];
  if (work->basis)
    multiply(&(sg_product){loss->bins, SG_BLOCK, loss->terms, work->basis, 1, loss->bins,
                           predictors, SG_BLOCK, logits, SG_BLOCK, nothing_after(logits)});
  for (int i = 0; i < SG_BLOCK; i++) {
    observed[i] = (int)response[i] * SG_BLOCK + i;
    losses[i] = logits[observed[i]];
    share[i] = present[i];
  }
  for (int i = 0; i < SG_BLOCK; i += SOFTMAX_VECTORS * SG_LANES)
    weigh_bins(logits + i, work->widths, loss->bins, top + i, total + i);
  for (int i = 0; i < SG_BLOCK; i += SG_LANES) {
    const vec value = vlog(vload(total + i)) + (vload(top + i) - vload(losses + i));
    vstore(losses + i, value * vload(share + i));
    vstore(share + i, vload(share + i) / vload(total + i));
  }
  if (!slopes)
    return;
  for (int i = 0; i < SG_BLOCK; i++)
    logits[observed[i]] -= total[i];
  if (work->basis)
    multiply(&(sg_product){loss->terms, SG_BLOCK, loss->bins, work->basis, loss->bins, 1, logits,
                           SG_BLOCK, predictors, SG_BLOCK, nothing_after(logits)});
  for (int term = 0; term < loss->terms; term++, predictors += SG_BLOCK) {
    SG_UNROLL for (int i = 0; i < SG_BLOCK; i += SG_LANES) {
      vstore(predictors + i, vload(predictors + i) * vload(share + i));
    }
  }
}

/* Overwrites the predictors: with the derivatives in them, if `slopes`. */
SG_INLINE void block_losses(const sg_design *design, int block, const softmax_work *work,
                            real *predictors, real *losses, bool slopes) {
  const real *response = (const real *)design->response + (size_t)block * SG_BLOCK;
  const real *present = (const real *)design->present + (size_t)block * SG_BLOCK;
  if (design->loss.kind == LOSS_SOFTMAX)
    softmax_losses(&design->loss, work, response, present, predictors, losses, slopes);
  else
    scalar_losses(&design->loss, response, present, predictors, losses);
}

#endif
