/* The passes over a run of a design's rows, and the table of them. */
#ifndef SG_KERNEL_DESIGN_H
#define SG_KERNEL_DESIGN_H

#include "kernel_loss.h"

SG_INLINE real *block_values(const sg_design *design, int block) {
  return (real *)design->values + block * design->block_size;
}

SG_KERNEL void standardise(const sg_design *design, const sg_run *run,
                           const sg_standardiser *features, double *squares) {
  for (int block = run->first; block < run->first + run->blocks; block++) {
    const real *multiplier = block_values(design, block);
    real *x = block_values(design, block);
    for (int k = 0; k < design->n_features; k++, x += SG_BLOCK) {
      const vec lowest = vset((real)features[k].lowest), highest = vset((real)features[k].highest);
      const vec centre = vset((real)features[k].centre), factor = vset((real)features[k].factor);
      vec sum = vset(0);
      SG_UNROLL for (int i = 0; i < SG_BLOCK; i += SG_LANES) {
        vec value = vload(x + i);
        if (k > 0) {
          const vec centred = vmin(highest, vmax(lowest, value)) - centre;
          value = vblend(vmissing(value), vset(0), centred * factor * vload(multiplier + i));
          vstore(x + i, value);
        }
        sum += value * value;
      }
      squares[k] += vsum(sum);
    }
  }
}

/* Sums over a run's rows, of the products of a band of features with some other variables. */
typedef struct {
  const real *band;
  size_t band_step, other_step; /* from one block to the next */
  int blocks;
  sg_lookahead *ahead;
} row_sums;

/* `others` holds SG_BLOCK values of each of `count` variables; `totals` has a band for each. */
SG_INLINE void add_row_sums(const row_sums *job, const real *others, const int count,
                            double *const *totals) {
  const real *band = job->band;
  sg_lookahead ahead = *job->ahead;
  vec sums[TILE_SUMS];
  SG_UNROLL for (int k = 0; k < count * SG_BAND; k++) sums[k] = vset(0);
  for (int block = 0; block < job->blocks; block++) {
    SG_NO_UNROLL for (size_t i = 0; i < SG_BLOCK; i += SG_LANES) {
      fetch_ahead(&ahead);
      SG_UNROLL for (size_t k = 0; k < SG_BAND; k++) {
        const vec x = vload(band + k * SG_BLOCK + i);
        SG_UNROLL for (size_t j = 0; j < (size_t)count; j++) {
          sums[j * SG_BAND + k] += x * vload(others + j * SG_BLOCK + i);
        }
      }
    }
    band += job->band_step;
    others += job->other_step;
  }
  *job->ahead = ahead;
  SG_UNROLL for (size_t j = 0; j < (size_t)count; j++) {
    const vec *four = sums + j * SG_BAND;
    vadd_sums(totals[j], four[0], four[1], four[2], four[3]);
  }
}

enum { MOST_OTHERS = TILE_SUMS / SG_BAND };

SG_KERNEL void add_some_row_sums(const row_sums *job, const real *others, int count,
                                 double *const *totals) {
  if (count >= MOST_OTHERS) {
    add_row_sums(job, others, MOST_OTHERS, totals);
    return;
  }
  if (MOST_OTHERS > 3 && count >= 3) {
    add_row_sums(job, others, 3, totals);
    others += (size_t)3 * SG_BLOCK;
    totals += 3;
    count -= 3;
  }
  if (count == 2)
    add_row_sums(job, others, 2, totals);
  else if (count == 1)
    add_row_sums(job, others, 1, totals);
}

/* Spreads the next run over the sums of every band with `others` variables, a cache line at most at
   each turn. */
SG_INLINE sg_lookahead next_run(const sg_design *design, const sg_run *run, int others) {
  const int rounds = others > 0 ? (others - 1) / MOST_OTHERS + 1 : 1;
  const size_t step = SG_BAND * SG_VECTOR_BYTES / rounds;
  return (sg_lookahead){(uintptr_t)block_values(design, run->first + run->blocks),
                        step < CACHE_LINE ? step : CACHE_LINE};
}

SG_KERNEL void add_gram(const sg_design *design, const sg_run *run, double *gram) {
  const real *values = block_values(design, run->first);
  const size_t padded = design->padded;
  sg_lookahead ahead = next_run(design, run, design->padded / 2);
  for (size_t row = 0; row < (size_t)design->n_features; row += MOST_OTHERS) {
    const size_t rows = padded - row < MOST_OTHERS ? padded - row : MOST_OTHERS;
    for (size_t k = 0; k < row + rows; k += SG_BAND) {
      const row_sums job = {values + k * SG_BLOCK, design->block_size, design->block_size,
                            run->blocks, &ahead};
      double *totals[MOST_OTHERS] = {NULL};
      for (size_t j = 0; j < rows; j++)
        totals[j] = gram + (row + j) * padded + k;
      add_some_row_sums(&job, values + row * SG_BLOCK, (int)rows, totals);
    }
  }
}

/* `slopes` holds, for each block, the derivative of each row's loss in every model's predictors. */
SG_INLINE void add_gradients(const sg_design *design, const sg_run *run, const sg_model *models,
                             int n_models, const real *slopes) {
  const int stacked = n_models * design->loss.terms;
  int wanted = 0;
  for (int m = 0; m < n_models; m++)
    wanted += models[m].gradient ? design->loss.terms : 0;
  sg_lookahead ahead = next_run(design, run, wanted);
  for (size_t k = 0; k < (size_t)design->padded; k += SG_BAND) {
    const row_sums job = {block_values(design, run->first) + k * SG_BLOCK, design->block_size,
                          (size_t)stacked * SG_BLOCK, run->blocks, &ahead};
    const sg_model *model = models;
    size_t term = 0;
    for (int first = 0; first < wanted; first += MOST_OTHERS) {
      double *totals[MOST_OTHERS] = {NULL};
      for (int j = 0; j < MOST_OTHERS && first + j < wanted; j++) {
        totals[j] = model->gradient + term * design->padded + k;
        if (++term == (size_t)design->loss.terms) {
          term = 0;
          model++;
        }
      }
      add_some_row_sums(&job, slopes + (size_t)first * SG_BLOCK, wanted - first, totals);
    }
  }
}

SG_INLINE real *copy_reals(real *to, const double *from, size_t count) {
  for (size_t i = 0; i < count; i += SG_BAND) {
    SG_UNROLL for (size_t k = 0; k < SG_BAND; k++) to[i + k] = (real)from[i + k];
  }
  return to + count;
}

SG_INLINE void keep_rows(double *restrict to, int block, const real *restrict from) {
  if (!to)
    return;
  for (size_t i = 0; i < SG_BLOCK; i++)
    to[(size_t)block * SG_BLOCK + i] = from[i];
}

/* The models' weights are stacked, so that a block is read from memory once for all of them. */
SG_KERNEL void add_losses(const sg_design *design, const sg_run *run, const sg_model *models,
                          int n_models, void *work) {
  const int terms = design->loss.terms, stacked = n_models * terms;
  const size_t model_size = (size_t)terms * design->padded;
  real *slopes = work;
  real *weights = slopes + (size_t)run->blocks * stacked * SG_BLOCK;
  for (int m = 0; m < n_models; m++)
    copy_reals(weights + m * model_size, models[m].weights, model_size);
  const softmax_work softmax = new_softmax_work(&design->loss, weights + n_models * model_size);

  real *predictors = slopes;
  for (int block = run->first; block < run->first + run->blocks; block++) {
    const sg_lookahead next_block = {(uintptr_t)block_values(design, block + 1),
                                     stacked < TILE_ROWS ? CACHE_LINE : CACHE_LINE / 2};
    multiply(&(sg_product){stacked, SG_BLOCK, design->n_features, weights, design->padded, 1,
                           block_values(design, block), SG_BLOCK, predictors, SG_BLOCK,
                           next_block});
    for (int m = 0; m < n_models; m++, predictors += (size_t)terms * SG_BLOCK) {
      real losses[SG_BLOCK];
      keep_rows(models[m].row_predictor, block, predictors);
      block_losses(design, block, &softmax, predictors, losses, models[m].gradient != NULL);
      keep_rows(models[m].row_loss, block, losses);
      vec total = vset(0);
      for (int i = 0; i < SG_BLOCK; i += SG_LANES)
        total += vload(losses + i);
      *models[m].loss += vsum(total);
    }
  }
  add_gradients(design, run, models, n_models, slopes);
}

#define SG_DESIGN_KERNELS                                                                          \
  { standardise, add_gram, add_losses }

#endif
