/* Packs a flow's signals into a design, and standardises them. */
#include <math.h>

#include "regression.h"

typedef struct {
  const sg_problem *problem;
  const sg_packing *packing;
  sg_solution *solution;
  const sg_design *design;
  double *moments; /* for each chunk and signal */
} packing_job;

enum { COUNT, SUM, SQUARES, LOWEST, HIGHEST, MOMENTS };

static void assign_slots(sg_design *design, const sg_problem *problem, int n_rows, size_t *slot) {
  size_t next[SG_MAX_FOLDS];
  for (int row = 0; row < n_rows; row++)
    if (problem->fold[row] > 0)
      design->fold_rows[problem->fold[row] - 1]++;
  for (int k = 0; k < design->n_folds; k++) {
    next[k] = (size_t)design->fold_start[k] * SG_BLOCK;
    design->fold_start[k + 1] =
        design->fold_start[k] + (design->fold_rows[k] + SG_BLOCK - 1) / SG_BLOCK;
    design->n_rows += design->fold_rows[k];
  }
  design->n_blocks = design->fold_start[design->n_folds];
  for (int row = 0; row < n_rows; row++)
    if (problem->fold[row] > 0)
      slot[row] = next[problem->fold[row] - 1]++;
}

static void store_rows(void *context, const sg_frame *frame, int first_row, int count) {
  const packing_job *job = context;
  const sg_problem *problem = job->problem;
  const sg_design *design = job->design;
  for (int i = 0; i < count; i++) {
    const int row = first_row + i;
    if (problem->fold[row] == 0)
      continue;
    const size_t slot = job->packing->slot[row];
    double *cell = design->values + slot / SG_BLOCK * design->block_size + slot % SG_BLOCK;
    cell[0] = problem->multiplier ? problem->multiplier[row] : 1;
    design->response[slot] = problem->response[row] * cell[0];
    design->present[slot] = 1;
    for (size_t k = 0; k < (size_t)problem->n_signals; k++)
      cell[(k + 1) * SG_BLOCK] = sg_signal(frame, problem->signals[k])[i];
  }
}

/* Rows count by their squared multiplier, which makes the features orthogonal to the intercept. */
static void add_moments(void *context, int chunk, int block) {
  const packing_job *job = context;
  const double *multiplier = job->design->values + block * job->design->block_size;
  for (size_t k = 0; k < (size_t)job->problem->n_signals; k++) {
    const double *x = multiplier + (k + 1) * SG_BLOCK;
    double *kept = job->moments + ((size_t)chunk * job->problem->n_signals + k) * MOMENTS;
    double m[MOMENTS] = {0, 0, 0, kept[LOWEST], kept[HIGHEST]};
    for (int i = 0; i < SG_BLOCK; i++) {
      if (multiplier[i] == 0 || isnan(x[i]))
        continue;
      const double weight = multiplier[i] * multiplier[i];
      m[COUNT] += weight;
      m[SUM] += weight * x[i];
      m[SQUARES] += weight * x[i] * x[i];
      m[LOWEST] = x[i] < m[LOWEST] ? x[i] : m[LOWEST];
      m[HIGHEST] = x[i] > m[HIGHEST] ? x[i] : m[HIGHEST];
    }
    for (int which = 0; which < MOMENTS; which++)
      kept[which] = which < LOWEST ? kept[which] + m[which] : m[which];
  }
}

static void describe_signal(const packing_job *job, int k) {
  const sg_problem *problem = job->problem;
  double m[MOMENTS] = {0, 0, 0, INFINITY, -INFINITY};
  for (size_t chunk = 0; chunk < SG_CHUNKS; chunk++) {
    const double *part = job->moments + (chunk * problem->n_signals + k) * MOMENTS;
    for (int which = 0; which < LOWEST; which++)
      m[which] += part[which];
    m[LOWEST] = fmin(m[LOWEST], part[LOWEST]);
    m[HIGHEST] = fmax(m[HIGHEST], part[HIGHEST]);
  }
  const double centre = m[SUM] / m[COUNT];
  const double variance = m[SQUARES] / m[COUNT] - centre * centre;
  /* Signals are free of units, so a fixed floor tells rounding noise from variation. */
  const bool varies = isfinite(variance) && variance > 1e-18 + 1e-11 * centre * centre;
  const double spread = varies ? sqrt(variance) : 0;
  const double fixed = isfinite(centre) ? centre : 0;
  job->solution->centre[k] = fixed;
  job->solution->spread[k] = spread;
  job->solution->lowest[k] = varies ? fmax(m[LOWEST], centre - problem->clip * spread) : fixed;
  job->solution->highest[k] = varies ? fmin(m[HIGHEST], centre + problem->clip * spread) : fixed;
  /* A ridge's costs go into the features, so that the penalty survives their rotation. */
  const double shrink = problem->alpha > 0 ? 1 : sqrt(problem->cost[k + 1]);
  job->packing->factor[k] = varies ? 1 / (spread * shrink) : 0;
  job->design->cost[k + 1] = problem->alpha > 0 ? problem->cost[k + 1] : 1;
}

static void standardise(void *context, int chunk, int block) {
  const packing_job *job = context;
  double *multiplier = job->design->values + block * job->design->block_size;
  (void)chunk;
  for (size_t k = 0; k < (size_t)job->problem->n_signals; k++) {
    double *x = multiplier + (k + 1) * SG_BLOCK;
    const double lowest = job->solution->lowest[k];
    const double highest = job->solution->highest[k];
    const double centre = job->solution->centre[k];
    const double factor = job->packing->factor[k];
    for (int i = 0; i < SG_BLOCK; i++) {
      const double raised = x[i] > lowest ? x[i] : lowest;
      const double held = raised < highest ? raised : highest;
      x[i] = isnan(x[i]) ? 0 : (held - centre) * factor * multiplier[i];
    }
  }
}

sg_design sg_design_pack(const sg_flow *flow, const sg_rows *rows, const sg_problem *problem,
                         sg_solution *solution, sg_packing *packing, const sg_host *host) {
  const size_t signals = problem->n_signals;
  sg_design design = {
      .loss = problem->loss, .n_features = problem->n_signals + 1, .n_folds = problem->n_folds};
  design.pitch = problem->loss.kind == LOSS_SOFTMAX ? sg_padded(problem->loss.terms) : 1;
  design.block_size = (signals + 1) * SG_BLOCK;
  *packing =
      (sg_packing){host->alloc(rows->n_rows, sizeof(size_t)), sg_doubles(host, signals), NULL};
  assign_slots(&design, problem, rows->n_rows, packing->slot);
  design.values = host->alloc(design.n_blocks, design.block_size * sizeof(double));
  design.response = sg_doubles(host, (size_t)design.n_blocks * SG_BLOCK);
  design.present = sg_doubles(host, (size_t)design.n_blocks * SG_BLOCK);
  design.cost = sg_doubles(host, signals + 1);
  design.cost[0] = problem->cost[0];

  packing_job job = {problem, packing, solution, &design,
                     sg_doubles(host, SG_CHUNKS * signals * MOMENTS)};
  for (size_t k = 0; k < SG_CHUNKS * signals; k++) {
    job.moments[k * MOMENTS + LOWEST] = INFINITY;
    job.moments[k * MOMENTS + HIGHEST] = -INFINITY;
  }
  sg_scan(flow, rows, store_rows, &job, host);
  sg_for_blocks(design.n_blocks, 8.0 * (double)design.block_size, add_moments, &job, host);
  for (int k = 0; k < problem->n_signals; k++)
    describe_signal(&job, k);
  sg_for_blocks(design.n_blocks, 8.0 * (double)design.block_size, standardise, &job, host);
  return design;
}
