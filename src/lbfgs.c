/* L-BFGS for a ridge. Its first guess at the Hessian of each term is the Gram matrix times the
   loss's curvature, plus the penalty. */
#include <math.h>
#include <string.h>

#include "solver.h"

enum { MOST_BACKTRACKS = 40 };
/* Relative errors of a computed objective, within which a step does not count as a rise. */
static const double DOUBLE_ROUNDING = 1e-14;
static const double SINGLE_ROUNDING = 2e-7;

/* Adds lambda times the costs times x. A ridge's features all cost 1, but for the intercept. */
static void add_ridge(const sg_solver *solver, double *to, double lambda, const double *x) {
  const size_t pitch = solver->design->pitch;
  solver->kernels->add_multiple(to, lambda * solver->design->cost[0], x, pitch);
  solver->kernels->add_multiple(to + pitch, lambda, x + pitch, solver->size - pitch);
}

static int kept_pairs(const sg_solver *solver) {
  return solver->pairs < SG_PAIRS ? solver->pairs : SG_PAIRS;
}

static void factorise(const sg_solver *solver, double lambda) {
  const sg_design *design = solver->design;
  const size_t pitch = design->pitch;
  for (size_t k = 0; k < (size_t)design->n_features; k++)
    for (size_t term = 0; term < (size_t)design->loss.terms; term++) {
      const size_t at = k * pitch + term;
      const double curvature = design->loss.curvature[term];
      double pivot = curvature * design->diagonal[k] + lambda * design->cost[k];
      if (k > 0)
        pivot -= curvature * design->below[k - 1] * solver->multipliers[at - pitch];
      solver->inverse_pivots[at] = pivot > 0 ? 1 / pivot : 0;
      solver->multipliers[at] = curvature * design->below[k] * solver->inverse_pivots[at];
    }
}

void sg_lbfgs_set_lambda(sg_solver *solver, double lambda) {
  factorise(solver, lambda);
  solver->backtracks = 0;
  for (int k = 0; k < kept_pairs(solver); k++) {
    const double *move = solver->moves + k * solver->size;
    double *change = solver->changes + k * solver->size;
    add_ridge(solver, change, lambda - solver->lambda, move);
    solver->bends[k] = solver->kernels->dot(move, change, solver->size);
    if (!(solver->bends[k] > 0))
      solver->pairs = 0;
  }
}

static double precondition(const sg_solver *solver, const double *x, double *result) {
  return solver->kernels->solve_tridiagonal(solver->inverse_pivots, solver->multipliers,
                                            solver->design->n_features, solver->design->pitch, x,
                                            result);
}

/* The two-loop recursion turns the gradient in `direction` into the step to subtract. */
static void apply_inverse_hessian(const sg_solver *solver) {
  const sg_kernels *kernels = solver->kernels;
  const size_t size = solver->size;
  const int kept = kept_pairs(solver);
  double *direction = solver->direction;
  double share[SG_PAIRS] = {0};
  double scale = 1;
  for (int age = 0; age < kept; age++) {
    const size_t k = (solver->pairs - 1 - age) % SG_PAIRS;
    share[k] = kernels->dot(solver->moves + k * size, direction, size) / solver->bends[k];
    kernels->add_multiple(direction, -share[k], solver->changes + k * size, size);
    if (age == 0)
      scale = solver->bends[k] / precondition(solver, solver->changes + k * size, solver->trial);
  }
  precondition(solver, direction, solver->trial);
  memset(direction, 0, size * sizeof(double));
  kernels->add_multiple(direction, scale, solver->trial, size);
  for (int age = kept - 1; age >= 0; age--) {
    const size_t k = (solver->pairs - 1 - age) % SG_PAIRS;
    const double met = kernels->dot(solver->changes + k * size, direction, size) / solver->bends[k];
    kernels->add_multiple(direction, share[k] - met, solver->moves + k * size, size);
  }
}

void sg_lbfgs_propose(sg_solver *solver) {
  const size_t bytes = solver->size * sizeof(double);
  if (solver->backtracks == 0) {
    double *gradient = memcpy(solver->spare, solver->gradient, bytes);
    add_ridge(solver, gradient, solver->lambda, solver->weights);
    solver->gradient_norm = sqrt(precondition(solver, gradient, solver->trial));
    memcpy(solver->direction, gradient, bytes);
    apply_inverse_hessian(solver);
    solver->slope = solver->kernels->dot(gradient, solver->direction, solver->size);
    solver->length = 1;
  }
  memcpy(solver->trial, solver->weights, bytes);
  solver->kernels->add_multiple(solver->trial, -solver->length, solver->direction, solver->size);
}

static void remember_pair(sg_solver *solver) {
  const size_t size = solver->size, bytes = size * sizeof(double);
  double *move = memcpy(solver->direction, solver->trial, bytes);
  double *change = memcpy(solver->spare, solver->trial_gradient, bytes);
  solver->kernels->add_multiple(move, -1, solver->weights, size);
  solver->kernels->add_multiple(change, -1, solver->gradient, size);
  if (!(solver->kernels->dot(move, change, size) > 0))
    return;
  add_ridge(solver, change, solver->lambda, move);
  const size_t k = solver->pairs++ % SG_PAIRS;
  memcpy(solver->moves + k * size, move, bytes);
  memcpy(solver->changes + k * size, change, bytes);
  solver->bends[k] = solver->kernels->dot(move, change, size);
}

void sg_lbfgs_review(sg_solver *solver) {
  const double objective = solver->loss + sg_penalty(solver, solver->weights);
  const double rise = solver->trial_loss + sg_penalty(solver, solver->trial) - objective;
  const double rounding =
      (solver->design->single ? SINGLE_ROUNDING : DOUBLE_ROUNDING) * (1 + fabs(objective));
  const double promised = solver->length * solver->slope;
  if (promised > 0 && rise <= rounding - 1e-4 * promised) {
    remember_pair(solver);
    sg_accept_trial(solver);
    solver->backtracks = 0;
  } else if (promised > 0 && ++solver->backtracks < MOST_BACKTRACKS) {
    /* The minimum of the parabola through what is known, kept within safe limits. */
    solver->length *= fmin(0.5, fmax(0.05, promised / (2 * (rise + promised))));
  } else {
    solver->stalled = solver->pairs == 0;
    solver->pairs = solver->backtracks = 0;
  }
}
