/* The covariances and gains of a bank's filters, with a filter in each lane. They depend on the
   gaps, the regressors and which values are missing, but not on the values. */
#ifndef SG_KERNEL_COVARIANCE_H
#define SG_KERNEL_COVARIANCE_H

#include "filters.h"
#include "simd_math.h"

/* The numbers of the filters from `k` on, where each filter has `size`. */
SG_INLINE double *filter_at(double *all, size_t size, size_t k) {
  return all + k / BANK_GROUP * BANK_GROUP * size + k % BANK_GROUP;
}

SG_INLINE vec *entry(double *filter, size_t index) {
  return (vec *)(filter + index * BANK_GROUP);
}

SG_INLINE vec *pair(double *covariance, size_t row, size_t column) {
  return entry(covariance, row * (row + 1) / 2 + column);
}

SG_INLINE vec field(const sg_bank *bank, size_t index, size_t k) {
  return vload(bank->settings + BANK_SETTINGS + index * bank->filters + k);
}

SG_INLINE vec state_noise(const sg_bank *bank, size_t state, size_t k) {
  return field(bank, FILTER_FIELDS + state, k);
}

/* A step of the level, drift and swing. `moves` holds what the drift and the swing give to each of
   the three, and `noise` the lower triangle of the covariance that the step adds. */
typedef struct {
  vec moves[6], noise[6];
} transition;

SG_INLINE void move_states(const vec moves[6], vec *level, vec *drift, vec *swing) {
  const vec from_drift = *drift, from_swing = *swing;
  *level += moves[0] * from_drift + moves[1] * from_swing;
  *drift = moves[2] * from_drift + moves[3] * from_swing;
  *swing = moves[4] * from_drift + moves[5] * from_swing;
}

/* `p` is the lower triangle of a covariance, which is moved by its columns and then by its rows. */
SG_INLINE void move_covariance(const transition *step, vec p[6]) {
  vec full[3][3] = {{p[0], p[1], p[3]}, {p[1], p[2], p[4]}, {p[3], p[4], p[5]}};
  SG_UNROLL for (int j = 0; j < 3; j++)
      move_states(step->moves, &full[0][j], &full[1][j], &full[2][j]);
  SG_UNROLL for (int i = 0; i < 3; i++) {
    move_states(step->moves, &full[i][0], &full[i][1], &full[i][2]);
    SG_UNROLL for (int j = 0; j <= i; j++) p[i * (i + 1) / 2 + j] =
        full[i][j] + step->noise[i * (i + 1) / 2 + j];
  }
}

SG_INLINE transition followed_by(transition first, const transition *second) {
  move_states(second->moves, &first.moves[0], &first.moves[2], &first.moves[4]);
  move_states(second->moves, &first.moves[1], &first.moves[3], &first.moves[5]);
  move_covariance(second, first.noise);
  return first;
}

SG_INLINE transition unit_step(const sg_bank *bank, size_t k) {
  const vec route = field(bank, FILTER_ROUTE, k);
  const vec zero = vset(0);
  return (transition){{1.0 - route, zero, field(bank, FILTER_DAMPING, k),
                       -field(bank, FILTER_TURN, k), route, field(bank, FILTER_PERSISTENCE, k)},
                      {state_noise(bank, STATE_LEVEL, k), zero, state_noise(bank, STATE_DRIFT, k),
                       zero, zero, state_noise(bank, STATE_SWING, k)}};
}

/* A gap is a share of a unit step and then whole ones, so missing rows and a long gap agree. */
SG_SHARED transition step_over(const sg_bank *restrict bank, size_t k, double gap) {
  transition doubled = unit_step(bank, k);
  transition total = doubled;
  const double whole = floor(gap);
  for (int i = 0; i < 6; i++) {
    const double still = i == 2 || i == 5;
    total.moves[i] = still + (gap - whole) * (total.moves[i] - still);
    total.noise[i] *= gap - whole;
  }
  for (uint64_t steps = (uint64_t)whole; steps > 0; steps /= 2) {
    if (steps % 2)
      total = followed_by(total, &doubled);
    doubled = followed_by(doubled, &doubled);
  }
  return total;
}

/* One pass over a covariance `p` does all that a row asks of it: it takes out what the row before
   has taught, moves on by a step, and finds the covariance of each state with the new value. */
typedef struct {
  const transition *step;
  const double *loading; /* of each state on the value */
  double gap;
  double *p, *gains;
  double *last; /* the gains of the row before */
  vec taught;   /* their precision, or 0 if there is nothing to take out */
} covariance_pass;

/* Rows of the triangle that share each load of the gains. */
enum { PASS_ROWS = 4 };

/* Rows `first` on of the triangle, beyond the level, drift and swing. */
SG_INLINE void advance_effects(const sg_bank *bank, size_t k, const covariance_pass *pass,
                               size_t first, const size_t count) {
  double *last = (double *)entry(pass->last, GAIN_STATES);
  double *gains = (double *)entry(pass->gains, GAIN_STATES);
  const double *loading = pass->loading;
  double *row[PASS_ROWS];
  vec factor[PASS_ROWS], sum[PASS_ROWS], own[PASS_ROWS];
  SG_UNROLL for (size_t r = 0; r < count; r++) {
    row[r] = (double *)pair(pass->p, first + r, 0);
    factor[r] = *entry(last, first + r) * pass->taught;
    own[r] = vset(loading[first + r]);
    vec x[STATE_EFFECTS];
    SG_UNROLL for (size_t j = 0; j < STATE_EFFECTS; j++) x[j] =
        *entry(row[r], j) - factor[r] * *entry(last, j);
    move_states(pass->step->moves, &x[STATE_LEVEL], &x[STATE_DRIFT], &x[STATE_SWING]);
    SG_UNROLL for (size_t j = 0; j < STATE_EFFECTS; j++) {
      *entry(row[r], j) = x[j];
      *entry(gains, j) += x[j] * own[r];
    }
    sum[r] = x[STATE_LEVEL] + x[STATE_SWING];
  }
  for (size_t j = STATE_EFFECTS; j < first; j++) {
    const vec before = *entry(last, j), other = vset(loading[j]);
    vec gain = *entry(gains, j);
    SG_UNROLL for (size_t r = 0; r < count; r++) {
      const vec x = *entry(row[r], j) - factor[r] * before;
      *entry(row[r], j) = x;
      sum[r] += x * other;
      gain += x * own[r];
    }
    *entry(gains, j) = gain;
  }
  SG_UNROLL for (size_t r = 0; r < count; r++) {
    SG_UNROLL for (size_t j = 0; j <= r; j++) {
      vec x = *entry(row[r], first + j) - factor[r] * *entry(last, first + j);
      if (j == r)
        x += state_noise(bank, first + r, k) * pass->gap;
      else
        sum[j] += x * own[r];
      *entry(row[r], first + j) = x;
      sum[r] += x * own[j];
    }
  }
  SG_UNROLL for (size_t r = 0; r < count; r++) * entry(gains, first + r) = sum[r];
}

SG_INLINE void advance_covariance(const sg_bank *bank, size_t k, const covariance_pass *pass) {
  double *gains = pass->gains;
  vec block[6];
  SG_UNROLL for (size_t i = 0; i < STATE_EFFECTS; i++) {
    const vec factor = *entry(pass->last, GAIN_STATES + i) * pass->taught;
    SG_UNROLL for (size_t j = 0; j <= i; j++) block[i * (i + 1) / 2 + j] =
        *pair(pass->p, i, j) - factor * *entry(pass->last, GAIN_STATES + j);
  }
  move_covariance(pass->step, block);
  SG_UNROLL for (size_t i = 0; i < 6; i++) * entry(pass->p, i) = block[i];
  *entry(gains, GAIN_STATES + STATE_LEVEL) = block[0] + block[3];
  *entry(gains, GAIN_STATES + STATE_DRIFT) = block[1] + block[4];
  *entry(gains, GAIN_STATES + STATE_SWING) = block[3] + block[5];
  size_t first = STATE_EFFECTS;
  for (; (bank->states - first) % PASS_ROWS != 0; first++)
    advance_effects(bank, k, pass, first, 1);
  for (; first < bank->states; first += PASS_ROWS)
    advance_effects(bank, k, pass, first, PASS_ROWS);
  vec variance = field(bank, FILTER_NOISE, k) + *entry(gains, GAIN_STATES + STATE_LEVEL) +
                 *entry(gains, GAIN_STATES + STATE_SWING);
  for (size_t i = STATE_EFFECTS; i < bank->states; i++)
    variance += *entry(gains, GAIN_STATES + i) * pass->loading[i];
  /* A step of no length leaves a filter without noise certain of the value. */
  variance = vmax(variance, vset(1e-9));
  *entry(gains, GAIN_VARIANCE) = variance;
  *entry(gains, GAIN_PRECISION) = 1.0 / variance;
}

/* Takes out what a row has taught, when no pass follows to do it. */
SG_INLINE void observe_covariance(const sg_bank *bank, double *p, double *gains, vec taught) {
  for (size_t i = 0; i < bank->states; i++) {
    const vec factor = *entry(gains, GAIN_STATES + i) * taught;
    for (size_t j = 0; j <= i; j++)
      *pair(p, i, j) -= factor * *entry(gains, GAIN_STATES + j);
  }
}

/* Nothing is known of the level before the first value, so it is that value less the rest. */
SG_KERNEL void start_covariances(const sg_bank *restrict bank, double *covariances,
                                 const double *loading) {
  for (size_t k = 0; k < bank->filters; k += SG_LANES) {
    double *p = filter_at(covariances, bank->pairs, k);
    *pair(p, 0, 0) = field(bank, FILTER_NOISE, k);
    for (size_t i = STATE_DRIFT; i < bank->states; i++) {
      const vec variance = field(bank, FILTER_FIELDS + bank->states + i - 1, k);
      *pair(p, i, i) = variance;
      *pair(p, i, 0) = -variance * loading[i];
      *pair(p, 0, 0) += variance * loading[i] * loading[i];
    }
  }
}

/* Gives a cell's gap, and the loading of each state on its value. */
SG_INLINE double read_cell(const sg_node *node, const sg_frame *frame, int cell, double *loading) {
  loading[STATE_LEVEL] = loading[STATE_SWING] = 1;
  loading[STATE_DRIFT] = 0;
  for (size_t i = BANK_REGRESSORS; i < (size_t)node->n_inputs; i++)
    loading[i - BANK_REGRESSORS + STATE_EFFECTS] = sg_signal(frame, node->inputs[i])[cell];
  const double gap = sg_signal(frame, node->inputs[BANK_GAP])[cell];
  return gap > 0 ? (gap < 1e12 ? gap : 1e12) : 0;
}

#endif
