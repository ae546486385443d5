/* L-BFGS for a ridge, preconditioned by the Hessian's estimated diagonal. */
#include <math.h>

#include "solver.h"

enum { MOST_BACKTRACKS = 40 };

/* result = of_loss + the ridge's Hessian times `weights` */
static void add_ridge(const sg_solver *solver, const double *of_loss, const double *weights,
                      double *result) {
  const size_t pitch = solver->design->pitch;
  for (size_t k = 0; k < (size_t)solver->design->n_features; k++) {
    const double ridge = solver->lambda * solver->design->cost[k];
    for (size_t i = k * pitch; i < (k + 1) * pitch; i++)
      result[i] = of_loss[i] + ridge * weights[i];
  }
}

static void add_multiple(double *restrict to, double factor, const double *restrict from,
                         size_t size) {
  for (size_t i = 0; i < size; i++)
    to[i] += factor * from[i];
}

static double scaled_square(const sg_solver *solver, const double *x) {
  double total = 0;
  for (size_t i = 0; i < solver->size; i++)
    total += x[i] * x[i] * solver->scaling[i];
  return total;
}

/* The two-loop recursion turns the gradient in `direction` into the step to subtract. Changes
   are stored without the ridge, so they still hold after lambda has moved. */
static void apply_inverse_hessian(const sg_solver *solver) {
  const size_t size = solver->size;
  const int kept = solver->pairs < SG_PAIRS ? solver->pairs : SG_PAIRS;
  double *direction = solver->direction;
  double *change = solver->trial;
  double share[SG_PAIRS];
  double bend[SG_PAIRS];
  double scale = 1;
  for (int age = 0; age < kept; age++) {
    const size_t at = (solver->pairs - 1 - age) % SG_PAIRS * size;
    add_ridge(solver, solver->changes + at, solver->moves + at, change);
    bend[age] = sg_dot(solver->moves + at, change, size);
    share[age] = sg_dot(solver->moves + at, direction, size) / bend[age];
    add_multiple(direction, -share[age], change, size);
    if (age == 0)
      scale = bend[0] / scaled_square(solver, change);
  }
  for (size_t i = 0; i < size; i++)
    direction[i] *= scale * solver->scaling[i];
  for (int left = kept; left > 0; left--) {
    const int age = left - 1;
    const size_t at = (solver->pairs - 1 - age) % SG_PAIRS * size;
    add_ridge(solver, solver->changes + at, solver->moves + at, change);
    add_multiple(direction, share[age] - sg_dot(change, direction, size) / bend[age],
                 solver->moves + at, size);
  }
}

static void remember_pair(sg_solver *solver) {
  double *move = solver->direction;
  double *change = solver->ahead;
  for (size_t i = 0; i < solver->size; i++) {
    move[i] = solver->trial[i] - solver->weights[i];
    change[i] = solver->trial_gradient[i] - solver->gradient[i];
  }
  if (!(sg_dot(move, change, solver->size) > 0))
    return;
  const size_t at = solver->pairs++ % SG_PAIRS * solver->size;
  for (size_t i = 0; i < solver->size; i++) {
    solver->moves[at + i] = move[i];
    solver->changes[at + i] = change[i];
  }
}

void sg_lbfgs_step(sg_solver *solver, double tolerance) {
  const size_t size = solver->size;
  double *full_gradient = solver->ahead;
  if (!solver->evaluated)
    solver->loss = sg_training_loss(solver, solver->weights, solver->gradient);
  solver->evaluated = true;
  add_ridge(solver, solver->gradient, solver->weights, full_gradient);
  solver->gradient_norm = sqrt(scaled_square(solver, full_gradient));
  if (solver->gradient_norm <= tolerance)
    return;
  add_ridge(solver, solver->gradient, solver->weights, solver->direction);
  apply_inverse_hessian(solver);
  const double slope = sg_dot(full_gradient, solver->direction, size);
  const double objective = solver->loss + sg_penalty(solver, solver->weights);
  const double rounding = 1e-14 * (1 + fabs(objective));
  double length = 1;
  for (int attempt = 0; slope > 0 && attempt < MOST_BACKTRACKS; attempt++) {
    for (size_t i = 0; i < size; i++)
      solver->trial[i] = solver->weights[i] - length * solver->direction[i];
    const double loss = sg_training_loss(solver, solver->trial, solver->trial_gradient);
    const double rise = loss + sg_penalty(solver, solver->trial) - objective;
    if (rise <= rounding - 1e-4 * length * slope) {
      remember_pair(solver);
      sg_accept_trial(solver, loss);
      return;
    }
    /* The minimum of the parabola through what is known, kept within safe limits. */
    length *= fmin(0.5, fmax(0.05, length * slope / (2 * (rise + length * slope))));
  }
  solver->stalled = solver->pairs == 0;
  solver->pairs = 0;
}
