/* Accelerated proximal gradient for the lasso and the elastic net. Steps are measured by the
   estimated Hessian (Gram matrix times curvature), so correlated features do not slow it; each is
   found by coordinate descent, which does not touch the rows. */
#include <math.h>
#include <string.h>

#include "solver.h"

enum { MOST_SWEEPS = 50, MOST_BACKTRACKS = 60 };

/* One pass over a term's features. `pull` is the Gram matrix times the move so far. */
static double sweep(const sg_solver *solver, size_t term, double *pull) {
  const sg_design *design = solver->design;
  const size_t n = design->n_features;
  const double stiffness = solver->stiffness * design->loss.curvature[term];
  double progress = 0;
  for (size_t k = 0; k < n; k++) {
    const size_t at = k * design->pitch + term;
    const double diagonal = stiffness * design->diagonal[k];
    const double penalty = solver->lambda * design->cost[k];
    const double wanted = diagonal * solver->trial[at] - solver->gradient[at] - stiffness * pull[k];
    const double excess = fabs(wanted) - penalty * solver->alpha;
    const double bend = diagonal + penalty * (1 - solver->alpha);
    const double next = excess > 0 && bend > 0 ? copysign(excess, wanted) / bend : 0;
    const double change = next - solver->trial[at];
    if (change == 0)
      continue;
    solver->trial[at] = next;
    progress += diagonal * change * change;
    solver->kernels->add_multiple(pull, change, design->gram + k * design->padded, n);
  }
  return progress;
}

/* Sets the trial point; gives the square of its distance from `ahead` in the metric. */
static double propose(const sg_solver *solver) {
  const sg_design *design = solver->design;
  double *pull = solver->direction;
  double square = 0;
  memcpy(solver->trial, solver->ahead, solver->size * sizeof(double));
  for (size_t term = 0; term < (size_t)design->loss.terms; term++) {
    memset(pull, 0, design->n_features * sizeof(double));
    const double first = sweep(solver, term, pull);
    for (int pass = 1; pass < MOST_SWEEPS; pass++)
      if (sweep(solver, term, pull) <= 1e-4 * first)
        break;
    for (size_t k = 0; k < (size_t)design->n_features; k++) {
      const size_t at = k * design->pitch + term;
      square += design->loss.curvature[term] * pull[k] * (solver->trial[at] - solver->ahead[at]);
    }
  }
  return solver->stiffness * fmax(square, 0);
}

void sg_proximal_step(sg_solver *solver, double tolerance) {
  const size_t size = solver->size;
  if (solver->momentum == 0)
    memcpy(solver->ahead, solver->weights, size * sizeof(double));
  double loss_ahead = 0;
  sg_evaluate_one(solver,
                  (sg_query){solver->ahead, solver->held_out, &loss_ahead, solver->gradient, NULL});
  if (solver->momentum == 0)
    solver->loss = loss_ahead;
  const double objective = solver->loss + sg_penalty(solver, solver->weights);
  const double rounding = 1e-14 * (1 + fabs(objective));
  solver->stiffness *= 0.9;
  for (int attempt = 0; attempt < MOST_BACKTRACKS; attempt++, solver->stiffness *= 2) {
    const double square = propose(solver);
    sg_query query = sg_trial_query(solver);
    query.gradient = NULL;
    sg_evaluate_one(solver, query);
    const double loss = solver->trial_loss;
    const double slope = solver->kernels->dot(solver->gradient, solver->trial, size) -
                         solver->kernels->dot(solver->gradient, solver->ahead, size);
    if (!(loss <= loss_ahead + slope + square / 2 + rounding))
      continue;
    solver->gradient_norm = sqrt(solver->stiffness * square);
    const bool restart =
        loss + sg_penalty(solver, solver->trial) > objective || solver->gradient_norm <= tolerance;
    const double carry = solver->momentum / (solver->momentum + 3);
    for (size_t i = 0; i < size; i++)
      solver->ahead[i] = solver->trial[i] + carry * (solver->trial[i] - solver->weights[i]);
    solver->momentum = restart ? 0 : solver->momentum + 1;
    sg_accept_trial(solver);
    return;
  }
  solver->stalled = true;
}
