/* The steps of a bank of filters, with a filter in each lane. Scanning and sampling share them. */
#ifndef SG_KERNEL_FILTERS_H
#define SG_KERNEL_FILTERS_H

#include "filters.h"
#include "simd_math.h"

/* One row's inputs, and where its path keeps things. */
typedef struct {
  double gap, loading[BANK_MOST_STATES];
  double *own, *covariance, *gains, *predictions;
} bank_row;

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

SG_INLINE double *own_at(const sg_bank *bank, const bank_row *row, size_t k) {
  return filter_at(row->own + HEAD_SIZE + bank->filters, OWN_MEANS + bank->states, k);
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
SG_KERNEL transition step_over(const sg_bank *bank, size_t k, double gap) {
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

/* The covariance of each state with the value, and the value's variance. */
SG_INLINE void find_gains(const sg_bank *bank, const bank_row *row, size_t k) {
  double *p = filter_at(row->covariance, bank->pairs, k);
  double *gains = filter_at(row->gains, GAIN_STATES + bank->states, k);
  for (size_t i = 0; i < bank->states; i++) {
    vec sum = *pair(p, i, i) * row->loading[i];
    for (size_t j = 0; j < i; j++) {
      const vec both = *pair(p, i, j);
      sum += both * row->loading[j];
      *entry(gains, GAIN_STATES + j) += both * row->loading[i];
    }
    *entry(gains, GAIN_STATES + i) = sum;
  }
  vec variance = field(bank, FILTER_NOISE, k);
  for (size_t i = 0; i < bank->states; i++)
    variance += *entry(gains, GAIN_STATES + i) * row->loading[i];
  /* A step of no length leaves a filter without noise certain of the value. */
  variance = vmax(variance, vset(1e-9));
  *entry(gains, GAIN_VARIANCE) = variance;
  *entry(gains, GAIN_PRECISION) = 1.0 / variance;
}

SG_INLINE void advance_covariances(const sg_bank *bank, const bank_row *row) {
  for (size_t k = 0; k < bank->filters; k += SG_LANES) {
    const transition step = row->gap == 1 ? unit_step(bank, k) : step_over(bank, k, row->gap);
    double *p = filter_at(row->covariance, bank->pairs, k);
    double *gains = filter_at(row->gains, GAIN_STATES + bank->states, k);
    vec block[6];
    SG_UNROLL for (size_t i = 0; i < 6; i++) block[i] = *entry(p, i);
    move_covariance(&step, block);
    SG_UNROLL for (size_t i = 0; i < 6; i++) {
      *entry(p, i) = block[i];
      *entry(gains, GAIN_MOVES + i) = step.moves[i];
    }
    for (size_t i = STATE_EFFECTS; i < bank->states; i++) {
      move_states(step.moves, pair(p, i, 0), pair(p, i, 1), pair(p, i, 2));
      *pair(p, i, i) += state_noise(bank, i, k) * row->gap;
    }
    find_gains(bank, row, k);
  }
}

SG_INLINE void observe_covariances(const sg_bank *bank, const bank_row *row) {
  for (size_t k = 0; k < bank->filters; k += SG_LANES) {
    double *p = filter_at(row->covariance, bank->pairs, k);
    double *gains = filter_at(row->gains, GAIN_STATES + bank->states, k);
    for (size_t i = 0; i < bank->states; i++) {
      const vec gain = *entry(gains, GAIN_STATES + i) * *entry(gains, GAIN_PRECISION);
      for (size_t j = 0; j <= i; j++)
        *pair(p, i, j) -= gain * *entry(gains, GAIN_STATES + j);
    }
  }
}

/* Nothing is known of the level before the first value, so it is that value less the rest. */
SG_INLINE void start_covariances(const sg_bank *bank, const bank_row *row) {
  for (size_t k = 0; k < bank->filters; k += SG_LANES) {
    double *p = filter_at(row->covariance, bank->pairs, k);
    *pair(p, 0, 0) = field(bank, FILTER_NOISE, k);
    for (size_t i = STATE_DRIFT; i < bank->states; i++) {
      const vec variance = field(bank, FILTER_FIELDS + bank->states + i - 1, k);
      *pair(p, i, i) = variance;
      *pair(p, i, 0) = -variance * row->loading[i];
      *pair(p, 0, 0) += variance * row->loading[i] * row->loading[i];
    }
  }
}

SG_INLINE void start_means(const sg_bank *bank, const bank_row *row, double value, double guess) {
  row->own[HEAD_SEEN] = 1;
  row->own[HEAD_GUESS] = guess * guess;
  for (size_t k = 0; k < bank->filters; k += SG_LANES) {
    vstore(row->own + HEAD_SIZE + k, field(bank, FILTER_PRIOR, k));
    *entry(own_at(bank, row, k), OWN_MEANS + STATE_LEVEL) = vset(value);
  }
}

/* A new path keeps all that the bank has learnt, but for where it stands. The first value moves
   the level of a filter that wanders, and the swing of one that does not. */
SG_INLINE void restart_means(const sg_bank *bank, const bank_row *row, double value) {
  row->own[HEAD_RESTARTS] = 0;
  for (size_t k = 0; k < bank->filters; k += SG_LANES) {
    double *own = own_at(bank, row, k);
    vec error = value - *entry(own, OWN_MEANS + STATE_LEVEL);
    for (size_t i = STATE_EFFECTS; i < bank->states; i++)
      error -= *entry(own, OWN_MEANS + i) * row->loading[i];
    const vec drifts = field(bank, FILTER_FIELDS + bank->states + STATE_DRIFT - 1, k) *
                       (1.0 - field(bank, FILTER_ROUTE, k));
    const vec wanders = VSELECT(state_noise(bank, STATE_LEVEL, k) + drifts > 0.0, vset(1), vset(0));
    *entry(own, OWN_MEANS + STATE_LEVEL) += wanders * error;
    *entry(own, OWN_MEANS + STATE_SWING) =
        (1.0 - wanders) * (1.0 - field(bank, FILTER_NOISE, k)) * error;
  }
}

/* A filter's squared scale is `slow` times its mean over all rows, `recent` times its EWMA, and
   `rest`: the first guess, which a few rows outweigh, and the least variance. */
typedef struct {
  double slow, recent, rest;
} scale_blend;

SG_INLINE scale_blend blend_scales(const sg_bank *bank, const double *head, double recent) {
  const double errors = head[HEAD_SEEN] - 1;
  const double fading = errors < 30 ? 1 / (double)(1ULL << 2 * (int)errors) : 0;
  const double rows = bank->settings[BANK_GUESS_ROWS] + fading;
  const double guess = rows / (rows + errors);
  return (scale_blend){(1 - guess) * (1 - recent), (1 - guess) * recent,
                       (guess + 1e-12) * head[HEAD_GUESS] + bank->settings[BANK_LEAST_VARIANCE]};
}

SG_INLINE vec squared_scale(double *own, scale_blend blend) {
  return blend.slow * *entry(own, OWN_SCALE) + blend.recent * *entry(own, OWN_RECENT) + blend.rest;
}

/* Moves the means on by one row, and gives the mean and variance of the filters' mixture. */
SG_INLINE void predict_value(const sg_bank *bank, const bank_row *row, double out[BANK_OUTPUTS]) {
  const scale_blend blend = blend_scales(bank, row->own, bank->settings[BANK_RECENT_SHOWN]);
  const double doubt = 1 + bank->settings[BANK_DOUBT] / row->own[HEAD_SEEN];
  /* Sums are taken about one level, so that they keep their digits far from zero. */
  const double origin = own_at(bank, row, 0)[(size_t)OWN_MEANS * BANK_GROUP];
  vec total = vset(0), first = vset(0), second = vset(0), within = vset(0), swings = vset(0);
  for (size_t k = 0; k < bank->filters; k += SG_LANES) {
    double *own = own_at(bank, row, k);
    double *gains = filter_at(row->gains, GAIN_STATES + bank->states, k);
    vec moves[6];
    SG_UNROLL for (size_t i = 0; i < 6; i++) moves[i] = *entry(gains, GAIN_MOVES + i);
    move_states(moves, entry(own, OWN_MEANS + STATE_LEVEL), entry(own, OWN_MEANS + STATE_DRIFT),
                entry(own, OWN_MEANS + STATE_SWING));
    const vec swing = *entry(own, OWN_MEANS + STATE_SWING);
    vec mean = *entry(own, OWN_MEANS + STATE_LEVEL) + swing;
    for (size_t i = STATE_EFFECTS; i < bank->states; i++)
      mean += *entry(own, OWN_MEANS + i) * row->loading[i];
    vstore(row->predictions + k, mean);
    /* The floor keeps a filter ready for a break, and gives it no say until then. */
    const vec weight = vmax(vset(0), vload(row->own + HEAD_SIZE + k) - bank->settings[BANK_FLOOR]);
    total += weight;
    first += weight * (mean - origin);
    second += weight * (mean - origin) * (mean - origin);
    within += weight * *entry(gains, GAIN_VARIANCE) * squared_scale(own, blend);
    swings += weight * swing;
  }
  const double share = 1 / vsum(total);
  const double shift = vsum(first) * share;
  const double between = vsum(second) * share - shift * shift;
  out[BANK_MEAN] = origin + shift;
  out[BANK_VARIANCE] = vsum(within) * share * doubt * doubt + (between > 0 ? between : 0);
  out[BANK_SWING] = vsum(swings) * share;
  out[BANK_EVIDENCE] = row->own[HEAD_EVIDENCE];
}

/* Each weight grows by a power of a Student-t density, which `predictions` holds as a log. */
SG_INLINE void reweigh(const sg_bank *bank, const bank_row *row, vec largest, double log_slope) {
  double top = largest[0];
  for (int lane = 1; lane < SG_LANES; lane++)
    top = largest[lane] > top ? largest[lane] : top;
  double *weights = row->own + HEAD_SIZE;
  vec total = vset(0);
  for (size_t k = 0; k < bank->filters; k += SG_LANES) {
    const vec weight = vload(weights + k) * vexp(vload(row->predictions + k) - top);
    vstore(weights + k, weight);
    total += weight;
  }
  const double sum = vsum(total);
  for (size_t k = 0; k < bank->filters; k += SG_LANES)
    vstore(weights + k, vmax(vset(bank->settings[BANK_FLOOR]), vload(weights + k) * (1 / sum)));
  row->own[HEAD_EVIDENCE] += top + log(sum) + bank->settings[BANK_TRUST] * log_slope;
}

SG_INLINE void observe_value(const sg_bank *bank, const bank_row *row, double value,
                             double log_slope) {
  const double *settings = bank->settings;
  const double errors = row->own[HEAD_SEEN] - 1;
  const double df = errors < settings[BANK_DF] ? errors : settings[BANK_DF];
  const double rate = 1 / (errors + 1);
  const double recent_rate = rate > settings[BANK_RECENT_RATE] ? rate : settings[BANK_RECENT_RATE];
  /* While the scale is in doubt, only a far value counts as an outlier. */
  const double leeway = 1 + 4 * rate;
  const scale_blend blend = blend_scales(bank, row->own, settings[BANK_RECENT_SHARE]);
  vec largest = vset(-INFINITY);
  for (size_t k = 0; k < bank->filters; k += SG_LANES) {
    double *own = own_at(bank, row, k);
    double *gains = filter_at(row->gains, GAIN_STATES + bank->states, k);
    const vec precision = *entry(gains, GAIN_PRECISION);
    const vec variance = squared_scale(own, blend) * *entry(gains, GAIN_VARIANCE);
    const vec spread = vsqrt(variance) * leeway;
    const vec error = value - vload(row->predictions + k);
    const vec size = vabs(error);
    /* A spike raises the recent scale, and only a run of them the slow one. */
    const vec usual = vmin(size, settings[BANK_OUTLIER] * spread);
    *entry(own, OWN_SCALE) += rate * (usual * usual * precision - *entry(own, OWN_SCALE));
    *entry(own, OWN_RECENT) += recent_rate * (usual * size * precision - *entry(own, OWN_RECENT));
    const vec limit = field(bank, FILTER_CLIP, k) * spread;
    const vec step = vmax(-limit, vmin(error, limit)) * precision;
    for (size_t i = 0; i < bank->states; i++)
      *entry(own, OWN_MEANS + i) += *entry(gains, GAIN_STATES + i) * step;
    const vec score = -0.5 * settings[BANK_TRUST] *
                      ((df + 1) * vlog(df * variance + error * error) - df * vlog(variance));
    vstore(row->predictions + k, score);
    largest = vmax(score, largest);
  }
  if (errors > 0)
    reweigh(bank, row, largest, log_slope);
  row->own[HEAD_SEEN] += 1;
}

SG_INLINE double bank_input(const sg_node *node, const sg_frame *frame, size_t input, int cell) {
  return sg_signal(frame, node->inputs[input])[cell];
}

SG_INLINE void read_row(const sg_node *node, const sg_frame *frame, int cell, bank_row *row) {
  const double gap = bank_input(node, frame, BANK_GAP, cell);
  row->gap = gap > 0 ? (gap < 1e12 ? gap : 1e12) : 0;
  row->loading[STATE_LEVEL] = row->loading[STATE_SWING] = 1;
  row->loading[STATE_DRIFT] = 0;
  for (size_t i = BANK_REGRESSORS; i < (size_t)node->n_inputs; i++)
    row->loading[i - BANK_REGRESSORS + STATE_EFFECTS] = bank_input(node, frame, i, cell);
}

/* The covariances are left alone unless the path `leads`. */
SG_INLINE void predict_row(const sg_node *node, const sg_frame *frame, int cell,
                           const sg_bank *bank, const bank_row *row, bool leads) {
  double out[BANK_OUTPUTS] = {NAN, NAN, 0, 0};
  if (sg_bank_is_running(row->own)) {
    if (leads)
      advance_covariances(bank, row);
    predict_value(bank, row, out);
  }
  for (int i = 0; i < BANK_OUTPUTS; i++)
    sg_signal(frame, node->first + i)[cell] = out[i];
}

SG_INLINE void observe_row(const sg_node *node, const sg_frame *frame, int cell,
                           const sg_bank *bank, const bank_row *row, bool leads) {
  const double value = bank_input(node, frame, BANK_VALUE, cell);
  if (isnan(value))
    return;
  if (row->own[HEAD_RESTARTS] != 0) {
    restart_means(bank, row, value);
  } else if (row->own[HEAD_SEEN] > 0) {
    observe_value(bank, row, value, bank_input(node, frame, BANK_LOG_SLOPE, cell));
    if (leads)
      observe_covariances(bank, row);
  } else {
    start_means(bank, row, value, bank_input(node, frame, BANK_GUESS, cell));
    if (leads)
      start_covariances(bank, row);
  }
}

SG_KERNEL void filter_rows(const sg_node *node, const sg_frame *frame, int rows, double *state) {
  const sg_bank bank = sg_bank_of(node);
  bank_row row = {.gains = frame->work, .predictions = frame->work + bank.gain_size};
  row.own = state;
  row.covariance = state + bank.own_size;
  for (int i = 0; i < rows; i++) {
    read_row(node, frame, i, &row);
    predict_row(node, frame, i, &bank, &row, true);
    observe_row(node, frame, i, &bank, &row, true);
  }
}

SG_INLINE void read_path(const sg_node *node, const sg_frame *frame, const sg_bank_paths *paths,
                         int lane, bank_row *row) {
  const sg_bank *bank = &paths->bank;
  read_row(node, frame, lane, row);
  row->own = sg_bank_cell(paths, lane);
  row->covariance = sg_bank_cell(paths, paths->leader[lane]) + bank->own_size;
  row->gains = row->covariance + bank->covariance_size;
  row->predictions = row->own + bank->own_size + bank->covariance_size + bank->gain_size;
}

SG_KERNEL void predict_paths(const sg_node *node, const sg_frame *frame, sg_bank_paths *paths) {
  for (int i = BANK_GAP; i < node->n_inputs; i++) {
    const double *input = sg_signal(frame, node->inputs[i]);
    for (int lane = 1; lane < paths->count; lane++)
      if (input[lane] != input[paths->leader[lane]] && paths->leader[lane] != lane)
        sg_bank_paths_part(paths, lane);
  }
  bank_row row = {0};
  for (int lane = 0; lane < paths->count; lane++) {
    read_path(node, frame, paths, lane, &row);
    predict_row(node, frame, lane, &paths->bank, &row, paths->leader[lane] == lane);
  }
}

SG_KERNEL void observe_paths(const sg_node *node, const sg_frame *frame, sg_bank_paths *paths) {
  const double *value = sg_signal(frame, node->inputs[BANK_VALUE]);
  for (int lane = 1; lane < paths->count; lane++)
    if (!isnan(value[lane]) != !isnan(value[paths->leader[lane]]))
      sg_bank_paths_part(paths, lane);
  bank_row row = {0};
  for (int lane = 0; lane < paths->count; lane++) {
    read_path(node, frame, paths, lane, &row);
    observe_row(node, frame, lane, &paths->bank, &row, paths->leader[lane] == lane);
  }
}

#endif
