/* The state and the objective that all the solvers share. */
#include "solver.h"

#include <math.h>
#include <string.h>

/* A chunk's scratch: its gradient, its loss (on a cache line of its own), the kernel's work. */
static size_t chunk_size(const sg_solver *solver) {
  return (solver->size + SG_PAD - 1) / SG_PAD * SG_PAD + SG_PAD + sg_loss_work(solver->design);
}

static double *kernel_work(const sg_solver *solver, int chunk) {
  return solver->chunk_work + (chunk + 1) * chunk_size(solver) - sg_loss_work(solver->design);
}

sg_solver sg_solver_new(const sg_design *design, int held_out, double alpha, bool threaded,
                        const sg_host *host) {
  sg_solver solver = {.design = design,
                      .kernels = sg_kernels_for(host),
                      .host = threaded ? host : NULL,
                      .held_out = held_out,
                      .alpha = alpha,
                      .stiffness = 1};
  solver.size = (size_t)design->n_features * design->pitch;
  double **vectors[] = {&solver.weights,   &solver.gradient, &solver.trial, &solver.trial_gradient,
                        &solver.direction, &solver.scaling,  &solver.ahead};
  for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
    *vectors[k] = sg_doubles(host, solver.size);
  solver.moves = sg_doubles(host, SG_PAIRS * solver.size);
  solver.changes = sg_doubles(host, SG_PAIRS * solver.size);
  solver.chunk_work = sg_doubles(host, (threaded ? SG_CHUNKS : 1) * chunk_size(&solver));
  return solver;
}

void sg_solver_set_lambda(sg_solver *solver, double lambda) {
  const sg_design *design = solver->design;
  solver->lambda = lambda;
  solver->gradient_norm = INFINITY;
  solver->stalled = false;
  solver->momentum = 0;
  solver->iterations = 0;
  for (size_t k = 0; k < (size_t)design->n_features; k++)
    for (int term = 0; term < design->loss.terms; term++) {
      const double diagonal = design->energy[k] * design->loss.curvature[term] +
                              lambda * (1 - solver->alpha) * design->cost[k];
      solver->scaling[k * design->pitch + term] = diagonal > 0 ? 1 / diagonal : 0;
    }
}

double sg_block_cost(const sg_design *design) {
  const sg_loss *loss = &design->loss;
  return SG_BLOCK * (2.0 * design->n_features * design->pitch + 60 +
                     loss->bins * (20.0 + (loss->basis ? 2.0 * loss->terms : 0)));
}

typedef struct {
  const sg_solver *solver;
  const double *weights;
  bool with_gradient;
  int skip_from, skipped;
} evaluation;

static void add_block(void *context, int chunk, int block) {
  const evaluation *job = context;
  const sg_solver *solver = job->solver;
  double *sums = solver->chunk_work + chunk * chunk_size(solver);
  sums[solver->size] += solver->kernels->block_loss(
      solver->design, block < job->skip_from ? block : block + job->skipped, job->weights,
      job->with_gradient ? sums : NULL, kernel_work(solver, chunk));
}

double sg_training_loss(const sg_solver *solver, const double *weights, double *gradient) {
  const sg_design *design = solver->design;
  const int chunks = solver->host ? SG_CHUNKS : 1;
  evaluation job = {solver, weights, gradient != NULL, design->n_blocks, 0};
  double rows = design->n_rows;
  if (solver->held_out != SG_NO_FOLD) {
    job.skip_from = design->fold_start[solver->held_out];
    job.skipped = design->fold_start[solver->held_out + 1] - job.skip_from;
    rows -= design->fold_rows[solver->held_out];
  }
  for (int chunk = 0; chunk < chunks; chunk++)
    memset(solver->chunk_work + chunk * chunk_size(solver), 0, (solver->size + 1) * sizeof(double));
  if (solver->host)
    sg_for_blocks(design->n_blocks - job.skipped, sg_block_cost(design), add_block, &job,
                  solver->host);
  for (int block = 0; !solver->host && block < design->n_blocks - job.skipped; block++)
    add_block(&job, 0, block);
  double *total = solver->chunk_work;
  for (int chunk = 1; chunk < chunks; chunk++) {
    const double *part = solver->chunk_work + chunk * chunk_size(solver);
    for (size_t i = 0; i <= solver->size; i++)
      total[i] += part[i];
  }
  const double share = 1 / rows;
  for (size_t i = 0; gradient && i < solver->size; i++)
    gradient[i] = total[i] * share;
  return total[solver->size] * share;
}

double sg_held_out_loss(const sg_solver *solver) {
  const int *start = solver->design->fold_start + solver->held_out;
  double total = 0;
  for (int block = start[0]; block < start[1]; block++)
    total += solver->kernels->block_loss(solver->design, block, solver->weights, NULL,
                                         kernel_work(solver, 0));
  return total;
}

double sg_penalty(const sg_solver *solver, const double *weights) {
  const sg_design *design = solver->design;
  double total = 0;
  for (size_t k = 0; k < (size_t)design->n_features; k++) {
    const double *row = weights + k * design->pitch;
    double size = (1 - solver->alpha) / 2 * sg_dot(row, row, design->pitch);
    for (int term = 0; solver->alpha > 0 && term < design->pitch; term++)
      size += solver->alpha * fabs(row[term]);
    total += design->cost[k] * size;
  }
  return solver->lambda * total;
}
