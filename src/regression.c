#include "regression.h"

#include <math.h>
#include <string.h>

#include "solver.h"

/* Enough to rank penalties: the objective is then within about 1e-5 of its minimum. */
static const double VALIDATION_TOLERANCE = 4e-3;

typedef struct {
  const sg_problem *problem;
  const sg_design *design;
  const sg_packing *packing;
  sg_solution *solution;
  const sg_host *host;
  int n_rows;
} regression;

/* Runs at most `steps` iterations; gives whether the solver has finished. */
static bool iterate(sg_solver *solver, double tolerance, int max_iterations, int steps) {
  for (int step = 0; step <= steps; step++) {
    if (solver->gradient_norm <= tolerance || solver->stalled ||
        solver->iterations >= max_iterations)
      return true;
    if (step < steps)
      (solver->alpha > 0 ? sg_proximal_step : sg_lbfgs_step)(solver, tolerance);
  }
  return false;
}

/* Solves every fold at one lambda, and gives the mean held-out loss. Small folds go to a thread
   each, in rounds between polls; large ones share the threads row by row. */
static double solve_folds(const regression *job, sg_solver *folds, double lambda) {
  const sg_design *design = job->design;
  const double tolerance = fmax(job->problem->tolerance, VALIDATION_TOLERANCE);
  const double cost = sg_block_cost(design) * design->n_blocks;
  const int steps = (int)fmin(job->problem->alpha > 0 ? 4 : 100, 1 + SG_WORK_BETWEEN_POLLS / cost);
  double losses[SG_MAX_FOLDS] = {0};
  bool finished[SG_MAX_FOLDS] = {false};
  for (int k = 0; k < design->n_folds; k++)
    sg_solver_set_lambda(folds + k, lambda);
  for (bool all = false; !all; job->host->poll()) {
    /* A solver that polls must not do so from within even a one-thread parallel region. */
    for (int k = 0; k < design->n_folds && folds[0].host; k++)
      iterate(folds + k, tolerance, job->problem->max_iterations, job->problem->max_iterations);
    SG_PARALLEL_FOR(job->host->threads)
    for (int k = 0; k < design->n_folds; k++)
      if (!finished[k] &&
          iterate(folds + k, tolerance, job->problem->max_iterations, folds[k].host ? 0 : steps)) {
        finished[k] = true;
        losses[k] = sg_held_out_loss(folds + k);
      }
    all = true;
    for (int k = 0; k < design->n_folds; k++)
      all = all && finished[k];
  }
  double total = 0;
  for (int k = 0; k < design->n_folds; k++)
    total += losses[k];
  return total / design->n_rows;
}

/* `weights` holds the weights of each fold from `first_fold` on. */
static void report_held_out(const regression *job, const double *weights, int first_fold) {
  const sg_design *design = job->design;
  const size_t size = (size_t)design->n_features * design->pitch;
  const size_t work_size = sg_loss_work(design);
  double *work = sg_doubles(job->host, design->n_folds * work_size);
  double *kept = sg_doubles(job->host, (size_t)design->n_blocks * 2 * SG_BLOCK);
  SG_PARALLEL_FOR(job->host->threads)
  for (int k = first_fold; k < design->n_folds; k++)
    for (int block = design->fold_start[k]; block < design->fold_start[k + 1]; block++) {
      sg_kernels_for(job->host)->block_loss(design, block, weights + (k - first_fold) * size, NULL,
                                            work + k * work_size);
      memcpy(kept + (size_t)block * 2 * SG_BLOCK, work + k * work_size,
             sizeof(double) * 2 * SG_BLOCK);
    }
  for (int row = 0; row < job->n_rows; row++) {
    if (job->problem->fold[row] <= first_fold)
      continue;
    const size_t slot = job->packing->slot[row];
    const double *at = kept + slot / SG_BLOCK * 2 * SG_BLOCK + slot % SG_BLOCK;
    job->solution->held_loss[row] = at[0];
    job->solution->held_predictor[row] =
        at[SG_BLOCK] / (job->problem->multiplier ? job->problem->multiplier[row] : 1);
  }
}

/* Chooses lambda, and leaves the mean of the folds' weights in `whole`. */
static void validate(const regression *job, sg_solver *whole) {
  const sg_design *design = job->design;
  const size_t size = whole->size;
  const bool large = sg_block_cost(design) * design->n_blocks > 2 * SG_WORK_BETWEEN_POLLS;
  double *curve = job->solution->curve;
  double *best = sg_doubles(job->host, design->n_folds * size);
  sg_solver folds[SG_MAX_FOLDS] = {{0}};
  for (int k = 0; k < design->n_folds; k++) {
    folds[k] = sg_solver_new(design, k, whole->alpha, large, job->host);
    memcpy(folds[k].weights, whole->weights, size * sizeof(double));
  }
  for (int i = 0; i < job->problem->n_lambdas; i++) {
    curve[i] = solve_folds(job, folds, job->problem->lambdas[i]);
    if (i == 0 || curve[i] < curve[job->solution->chosen]) {
      job->solution->chosen = i;
      for (int k = 0; k < design->n_folds; k++)
        memcpy(best + k * size, folds[k].weights, size * sizeof(double));
    } else if (!(curve[i] <= curve[job->solution->chosen] + job->problem->give_up)) {
      break;
    }
  }
  report_held_out(job, best, 0);
  memset(whole->weights, 0, size * sizeof(double));
  for (int k = 0; k < design->n_folds; k++)
    for (size_t i = 0; i < size; i++)
      whole->weights[i] += best[k * size + i] / design->n_folds;
}

static void solve_whole(const regression *job, sg_solver *whole, int index) {
  const sg_problem *problem = job->problem;
  sg_solver_set_lambda(whole, problem->lambdas[index]);
  iterate(whole, problem->tolerance, problem->max_iterations, 2 * problem->max_iterations);
  job->solution->chosen = index;
  job->solution->iterations += whole->iterations;
  job->solution->converged = whole->gradient_norm <= problem->tolerance;
}

sg_status sg_regress(const sg_flow *flow, const sg_rows *rows, const sg_problem *problem,
                     sg_solution *solution, const sg_host *host) {
  sg_packing packing;
  sg_design design = sg_design_pack(flow, rows, problem, solution, &packing, host);
  for (int k = 0; k < design.n_folds; k++)
    if (design.fold_rows[k] == 0)
      return SG_INVALID;
  if (sg_design_whiten(&design, problem->alpha == 0, &packing, host) != SG_OK)
    return SG_NUMERICAL;
  const regression job = {problem, &design, &packing, solution, host, rows->n_rows};
  const bool early = problem->patience > 0;
  sg_solver whole =
      sg_solver_new(&design, early ? design.n_folds - 1 : SG_NO_FOLD, problem->alpha, true, host);
  if (problem->start)
    sg_weights_from_signals(&design, &packing, problem, solution, whole.weights);

  if (early) {
    solution->converged = sg_descend(&whole, problem->patience, problem->max_iterations, host);
    solution->iterations = whole.iterations;
    report_held_out(&job, whole.weights, whole.held_out);
  } else if (design.n_folds > 1) {
    validate(&job, &whole);
    if (problem->refit)
      solve_whole(&job, &whole, solution->chosen);
  } else {
    for (int i = 0; i < problem->n_lambdas; i++) {
      solve_whole(&job, &whole, i);
      solution->curve[i] = whole.loss + sg_penalty(&whole, whole.weights);
    }
  }
  solution->gradient_norm = whole.gradient_norm;
  solution->objective = whole.loss + sg_penalty(&whole, whole.weights);
  sg_weights_to_signals(&design, &packing, problem->n_signals, whole.weights, solution);
  return isfinite(solution->objective) ? SG_OK : SG_NUMERICAL;
}
