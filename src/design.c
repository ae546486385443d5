/* Packs a flow's signals into a design, and standardises them. */
#include <math.h>
#include <string.h>

#include "regression.h"

/* Successive rows of a frame that go to successive places in one block. */
typedef struct {
  int row, count;
  size_t place;
} stretch;

typedef struct {
  const sg_problem *problem;
  const sg_packing *packing;
  const sg_design *design;
  const sg_host *host;
  sg_moments *moments;        /* of each signal */
  double *origins;            /* of each signal: floats hold the distance from it */
  sg_standardiser *standards; /* of each feature */
} packing_job;

static int units_in(int count, int unit) {
  return (count + unit - 1) / unit;
}

/* Cuts each fold into runs of nearly equal length, and gives each row its slot. */
static void lay_out_rows(sg_design *design, const sg_problem *problem, int n_rows, size_t *slot,
                         const sg_host *host) {
  size_t next[SG_MAX_FOLDS];
  for (int row = 0; row < n_rows; row++)
    if (problem->fold[row] > 0)
      design->fold_rows[problem->fold[row] - 1]++;
  design->runs = host->alloc(n_rows / (SG_RUN * SG_BLOCK) + design->n_folds, sizeof(sg_run));
  for (int k = 0; k < design->n_folds; k++) {
    next[k] = (size_t)design->n_blocks * SG_BLOCK;
    design->n_rows += design->fold_rows[k];
    int blocks = units_in(design->fold_rows[k], SG_BLOCK);
    for (int runs = units_in(blocks, SG_RUN); runs > 0; runs--) {
      const sg_run run = {design->n_blocks, units_in(blocks, runs), k};
      design->runs[design->n_runs++] = run;
      design->n_blocks += run.blocks;
      blocks -= run.blocks;
    }
  }
  /* Each chunk has sums of its own to clear and add up, which only two full runs repay. */
  design->n_chunks = 1;
  while (design->n_chunks < SG_CHUNKS && design->n_blocks >= 4 * SG_RUN * design->n_chunks)
    design->n_chunks *= 2;
  for (int row = 0; row < n_rows; row++)
    if (problem->fold[row] > 0)
      slot[row] = next[problem->fold[row] - 1]++;
}

static void store_real(const sg_design *design, void *reals, size_t at, double value) {
  if (design->single)
    ((float *)reals)[at] = (float)value;
  else
    ((double *)reals)[at] = value;
}

/* Stores the responses. Rows count by their squared multiplier, which makes the features
   orthogonal to the intercept. Gives the number of stretches. */
static int place_rows(const packing_job *job, int first_row, int count, double *multipliers,
                      double *weights, stretch *stretches) {
  const sg_problem *problem = job->problem;
  const sg_design *design = job->design;
  int n_stretches = 0;
  for (int i = 0; i < count; i++) {
    const int row = first_row + i;
    if (problem->fold[row] == 0)
      continue;
    const size_t slot = job->packing->slot[row];
    multipliers[i] = problem->multiplier ? problem->multiplier[row] : 1;
    weights[i] = multipliers[i] * multipliers[i];
    store_real(design, design->response, slot, problem->response[row] * multipliers[i]);
    store_real(design, design->present, slot, 1);
    if (i > 0 && problem->fold[row - 1] == problem->fold[row] && slot % SG_BLOCK > 0)
      stretches[n_stretches - 1].count++;
    else
      stretches[n_stretches++] =
          (stretch){i, 1, slot / SG_BLOCK * design->block_size + slot % SG_BLOCK};
  }
  return n_stretches;
}

static void store_feature(const packing_job *job, size_t feature, const double *x, double origin,
                          int count, const stretch *stretches, int n_stretches) {
  const size_t size = job->design->single ? sizeof(float) : sizeof(double);
  const char *from = (const char *)x;
  char *to = (char *)job->design->values + feature * SG_BLOCK * size;
  float singles[SG_SCAN_ROWS];
  if (job->design->single) {
    sg_kernels_for(job->host)->to_singles(x, origin, count, singles);
    from = (const char *)singles;
  }
  for (const stretch *part = stretches; part < stretches + n_stretches; part++)
    memcpy(to + part->place * size, from + part->row * size, part->count * size);
}

static void store_rows(void *context, const sg_frame *frame, int first_row, int count) {
  const packing_job *job = context;
  double multipliers[SG_SCAN_ROWS] = {0};
  double weights[SG_SCAN_ROWS] = {0};
  stretch stretches[SG_SCAN_ROWS] = {{0}};
  const int n_stretches = place_rows(job, first_row, count, multipliers, weights, stretches);
  store_feature(job, 0, multipliers, 0, frame->count, stretches, n_stretches);
  for (int k = 0; n_stretches > 0 && k < job->problem->n_signals; k++) {
    const double *x = sg_signal(frame, job->problem->signals[k]);
    sg_moments *moments = job->moments + k;
    const bool first_values = moments->weight == 0;
    sg_kernels_for(job->host)->add_moments(x, weights, frame->count, moments);
    if (job->design->single && first_values && isfinite(moments->sum / moments->weight))
      job->origins[k] = moments->sum / moments->weight;
    store_feature(job, k + 1, x, job->origins[k], frame->count, stretches, n_stretches);
  }
}

static double as_stored(const packing_job *job, int k, double value) {
  if (!job->design->single)
    return value;
  return fmax(-SG_LARGEST_SINGLE, fmin(value - job->origins[k], SG_LARGEST_SINGLE));
}

static void describe_signal(const packing_job *job, int k, sg_solution *solution) {
  const sg_problem *problem = job->problem;
  const sg_moments *moments = job->moments + k;
  const double centre = moments->sum / moments->weight;
  const double variance = moments->squares / moments->weight - centre * centre;
  /* Signals are free of units, so a fixed floor tells rounding noise from variation. */
  const bool varies = isfinite(variance) && variance > 1e-18 + 1e-11 * centre * centre;
  const double spread = varies ? sqrt(variance) : 0;
  const double fixed = isfinite(centre) ? centre : 0;
  solution->centre[k] = fixed;
  solution->spread[k] = spread;
  solution->lowest[k] = varies ? fmax(moments->lowest, centre - problem->clip * spread) : fixed;
  solution->highest[k] = varies ? fmin(moments->highest, centre + problem->clip * spread) : fixed;
  /* A ridge's costs go into the features, so that the penalty survives their rotation. */
  const double shrink = problem->alpha > 0 ? 1 : sqrt(problem->cost[k + 1]);
  job->packing->factor[k] = varies ? 1 / (spread * shrink) : 0;
  job->design->cost[k + 1] = problem->alpha > 0 ? problem->cost[k + 1] : 1;
  job->standards[k + 1] = (sg_standardiser){as_stored(job, k, solution->lowest[k]),
                                            as_stored(job, k, solution->highest[k]),
                                            as_stored(job, k, fixed), job->packing->factor[k]};
}

typedef struct {
  const sg_design *design;
  const sg_design_kernels *kernels;
  const sg_standardiser *standards;
  size_t size;  /* of a chunk's sums */
  double *sums; /* for each chunk: the Gram matrix if that is wanted, then the squares */
} gram_job;

static void standardise_run(void *context, const sg_run *run, int chunk, int thread) {
  const gram_job *job = context;
  double *gram = job->sums + chunk * job->size;
  double *squares = gram + job->size - job->design->padded;
  (void)thread;
  job->kernels->standardise(job->design, run, job->standards, squares);
  if (squares > gram)
    job->kernels->add_gram(job->design, run, gram);
}

static void standardise(sg_design *design, const sg_standardiser *standards, bool with_gram,
                        const sg_host *host) {
  const size_t padded = design->padded, size = padded * (with_gram ? padded + 1 : 1);
  gram_job job = {design, sg_design_kernels_for(design, host), standards, size,
                  sg_doubles(host, design->n_chunks * size)};
  sg_for_runs(design, (double)(size + 8 * padded), standardise_run, &job, host);
  double *total = job.sums;
  for (int chunk = 1; chunk < design->n_chunks; chunk++)
    sg_kernels_for(host)->add_multiple(total, 1, total + chunk * size, size);
  design->diagonal = total + size - padded;
  design->gram = with_gram ? total : NULL;
  const double share = 1.0 / design->n_rows;
  for (size_t i = 0; i < (size_t)design->n_features; i++) {
    design->diagonal[i] *= share;
    for (size_t j = 0; with_gram && j <= i; j++)
      total[i * padded + j] = total[j * padded + i] = total[i * padded + j] * share;
  }
}

sg_design sg_design_pack(const sg_flow *flow, const sg_rows *rows, const sg_problem *problem,
                         sg_packing *packing, sg_solution *solution, const sg_host *host) {
  const size_t signals = problem->n_signals;
  sg_design design = {.loss = problem->loss,
                      .n_features = problem->n_signals + 1,
                      .n_folds = problem->n_folds,
                      .single = packing->single};
  design.padded = units_in(design.n_features, SG_BAND) * SG_BAND;
  design.pitch = problem->loss.kind == LOSS_SOFTMAX ? sg_padded(problem->loss.terms) : 1;
  design.block_size = (size_t)design.padded * SG_BLOCK;
  packing->n_rows = rows->n_rows;
  packing->slot = host->alloc(rows->n_rows, sizeof(size_t));
  packing->factor = sg_doubles(host, signals);
  lay_out_rows(&design, problem, rows->n_rows, packing->slot, host);
  const size_t real_size = design.single ? sizeof(float) : sizeof(double);
  design.values = host->alloc(design.n_blocks, design.block_size * real_size);
  design.response = host->alloc(design.n_blocks, SG_BLOCK * real_size);
  design.present = host->alloc(design.n_blocks, SG_BLOCK * real_size);
  design.below = sg_doubles(host, signals + 1);
  design.cost = sg_doubles(host, signals + 1);
  design.cost[0] = problem->cost[0];

  packing_job job = {problem,
                     packing,
                     &design,
                     host,
                     sg_moments_new(signals, host),
                     sg_doubles(host, signals),
                     host->alloc(signals + 1, sizeof(sg_standardiser))};
  sg_scan(flow, rows, store_rows, &job, host);
  for (int k = 0; k < problem->n_signals; k++)
    describe_signal(&job, k, solution);
  standardise(&design, job.standards, packing->with_gram, host);
  return design;
}
