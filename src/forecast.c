#include "forecast.h"

#include <math.h>
#include <string.h>

#include "vectors.h"

/* Futures are ranked in buckets that span this many standard deviations on each side, and at random
   within a bucket. Were the ranking exact, two cells that rank the futures alike would get uniforms
   that depend on each other. */
enum { BUCKETS = 512, BUCKET_REACH = 6 };
/* Forecasts that are copied out together, to read whole cache lines. */
enum { GATHERED = 8 };

typedef struct {
  /* Future x column x slot: a slot for each recent step, in rotation, then the sum of the rest. */
  double *shocks;
  double *forecast;
  int *shuffled, *bucket;
} ranking;

static double *shock_column(const sg_spreading *job, const ranking *r, int slot, int column) {
  return r->shocks + ((size_t)slot * job->n_columns + column) * job->n_futures;
}

static void add_scaled(double *restrict sum, const double *restrict x, double weight, int count) {
  int i = 0;
  for (; i + 1 < count; i += 2) {
    sum[i] += weight * x[i];
    sum[i + 1] += weight * x[i + 1];
  }
  if (i < count)
    sum[i] += weight * x[i];
}

static void forecast_cell(const sg_spreading *job, const ranking *r, int step, int column) {
  const int recent = job->n_ages - 1;
  memset(r->forecast, 0, job->n_futures * sizeof(double));
  for (int age = 0; age < job->n_ages && age <= step; age++) {
    const int slot = age < recent ? (step - age) % recent : recent;
    for (int shock = 0; shock < (age == 0 ? column : job->n_columns); shock++) {
      const double weight = job->responses[(column * job->n_columns + shock) * job->n_ages + age];
      if (weight != 0)
        add_scaled(r->forecast, shock_column(job, r, slot, shock), weight, job->n_futures);
    }
  }
}

static void assign_buckets(const ranking *r, int count) {
  double squares = 0;
  for (int i = 0; i < count; i++)
    squares += r->forecast[i] * r->forecast[i];
  const double scale = squares > 0 ? BUCKETS / (2 * BUCKET_REACH * sqrt(squares / count)) : 0;
  for (int i = 0; i < count; i++) {
    const double place = BUCKETS / 2.0 + scale * r->forecast[i];
    r->bucket[i] = place >= BUCKETS ? BUCKETS - 1 : place > 0 ? (int)place : 0;
  }
}

/* The futures take the points of a randomly shifted lattice, in the order of their forecasts. */
static void spread_cell(const sg_spreading *job, const ranking *r, int step, int column) {
  const int count = job->n_futures;
  const size_t stride = job->n_steps;
  double *uniforms = job->uniforms + (size_t)column * count * stride + step;
  forecast_cell(job, r, step, column);
  assign_buckets(r, count);
  /* A shuffle has no use for its first uniform, so that one shifts the lattice. */
  const int shift = (int)(uniforms[0] * count);
  int first[BUCKETS + 1] = {0};
  for (int i = 0; i < count; i++) {
    const int other = (int)(uniforms[i * stride] * (i + 1));
    r->shuffled[i] = other < i ? r->shuffled[other] : i;
    r->shuffled[other] = i;
    first[r->bucket[i] + 1]++;
  }
  for (int b = 0; b < BUCKETS; b++)
    first[b + 1] += first[b];
  double *shocks = job->n_ages > 1 ? shock_column(job, r, step % (job->n_ages - 1), column) : NULL;
  for (int i = 0; i < count; i++) {
    const int future = r->shuffled[i];
    const int ahead = job->lattice[first[r->bucket[future]]++] - shift;
    const int point = ahead < 0 ? ahead + count : ahead;
    uniforms[future * stride] = (point + 0.5) / count;
    if (shocks)
      shocks[future] = job->scores[point];
  }
}

void sg_spread_uniforms(const sg_spreading *job, const sg_host *host) {
  const int count = job->n_futures;
  const int recent = job->n_ages - 1;
  const size_t size = (size_t)count * job->n_columns * job->n_ages;
  const ranking r = {sg_doubles(host, size + 1), sg_doubles(host, count),
                     host->alloc(count, sizeof(int)), host->alloc(count, sizeof(int))};
  for (int step = 0; step < job->n_steps; step++) {
    for (int j = 0; recent > 0 && step >= recent && j < job->n_columns; j++)
      add_scaled(shock_column(job, &r, recent, j), shock_column(job, &r, step % recent, j), 1,
                 count);
    for (int j = 0; j < job->n_columns; j++)
      spread_cell(job, &r, step, j);
    host->poll();
  }
}

static int draws_beyond(sg_reach reach, int on_side) {
  return on_side - (int)fmax(1, floor(reach.share * on_side));
}

/* How far from the median a draw may count. `x` is split at its median, which is at `middle`. */
static double side_reach(const sg_summarising *job, double *x, int middle, bool above) {
  const int from = above ? middle + 1 : 0, to = above ? job->n_draws : middle;
  int on_side = 0;
  for (int i = from; i < to; i++)
    on_side += x[i] != x[middle];
  if (on_side == 0)
    return 0;
  const int body = draws_beyond(job->body, on_side), spikes = draws_beyond(job->spikes, on_side);
  const double near = sg_select_rank(x, from, to, above ? to - 1 - body : body);
  const double far = above ? sg_select_rank(x, to - 1 - body, to, to - 1 - spikes)
                           : sg_select_rank(x, 0, body + 1, spikes);
  return fmax(job->body.multiple * fabs(near - x[middle]),
              fmin(job->spikes.multiple * fabs(far - x[middle]), job->span));
}

static void summarise(const sg_summarising *job, double *x, double *figures) {
  const int count = job->n_draws, middle = (count - 1) / 2;
  bool missing = false;
  for (int i = 0; i < count; i++)
    missing |= isnan(x[i]) != 0;
  if (missing) {
    for (int k = 0; k <= job->n_ranks; k++)
      figures[(size_t)k * job->n_forecasts] = NAN;
    return;
  }
  const double median = sg_select_rank(x, 0, count, middle);
  int below = 0;
  while (below < job->n_ranks && job->ranks[below] < middle)
    below++;
  const int placed = below + (below < job->n_ranks && job->ranks[below] == middle);
  sg_select_ranks(x, 0, middle, job->ranks, below);
  sg_select_ranks(x, middle + 1, count, job->ranks + placed, job->n_ranks - placed);
  for (int k = 0; k < job->n_ranks; k++)
    figures[(size_t)(k + 1) * job->n_forecasts] = x[job->ranks[k]];
  const double lowest = -side_reach(job, x, middle, false);
  const double highest = side_reach(job, x, middle, true);
  double sum = 0;
  for (int i = 0; i < count; i++) {
    const double distance = x[i] - median;
    sum += distance < lowest ? lowest : distance > highest ? highest : distance;
  }
  figures[0] = median + sum / count;
}

void sg_draw_figures(const sg_summarising *job, const sg_host *host) {
  const size_t count = job->n_draws;
  const int most = job->n_forecasts < GATHERED ? job->n_forecasts : GATHERED;
  double *gathered = sg_doubles(host, most * count);
  for (int first = 0, some = 0; first < job->n_forecasts; first += some) {
    some = job->n_forecasts - first < most ? job->n_forecasts - first : most;
    for (size_t i = 0; i < count; i++)
      for (int k = 0; k < some; k++)
        gathered[k * count + i] = job->draws[i * job->n_forecasts + first + k];
    for (int k = 0; k < some; k++)
      summarise(job, gathered + k * count, job->figures + first + k);
    host->poll();
  }
}
