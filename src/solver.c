/* The state and the penalty that all the solvers share. */
#include "solver.h"

#include <math.h>

sg_solver sg_solver_new(const sg_objective *objective, int held_out, double alpha) {
  sg_solver solver = {.objective = objective,
                      .design = objective->design,
                      .kernels = objective->kernels,
                      .size = objective->size,
                      .held_out = held_out,
                      .alpha = alpha,
                      .watched = true,
                      .stiffness = 1};
  double **vectors[] = {&solver.weights,        &solver.gradient,    &solver.trial,
                        &solver.trial_gradient, &solver.direction,   &solver.spare,
                        &solver.inverse_pivots, &solver.multipliers, &solver.ahead};
  const size_t count = sizeof vectors / sizeof *vectors;
  double *memory = sg_doubles(objective->host, (count + (size_t)2 * SG_PAIRS) * solver.size);
  for (size_t k = 0; k < count; k++)
    *vectors[k] = memory + k * solver.size;
  solver.moves = memory + count * solver.size;
  solver.changes = solver.moves + SG_PAIRS * solver.size;
  return solver;
}

void sg_solver_set_lambda(sg_solver *solver, double lambda) {
  if (solver->alpha == 0)
    sg_lbfgs_set_lambda(solver, lambda);
  solver->lambda = lambda;
  solver->gradient_norm = INFINITY;
  solver->stalled = false;
  solver->momentum = 0;
  solver->iterations = 0;
}

sg_query sg_current_query(sg_solver *solver) {
  return (sg_query){solver->weights, solver->held_out, &solver->loss, solver->gradient,
                    solver->watched ? &solver->held_loss : NULL};
}

sg_query sg_trial_query(sg_solver *solver) {
  return (sg_query){solver->trial, solver->held_out, &solver->trial_loss, solver->trial_gradient,
                    solver->watched ? &solver->trial_held_loss : NULL};
}

void sg_evaluate_one(const sg_solver *solver, sg_query query) {
  sg_evaluate(solver->objective, &query, 1);
}

double sg_penalty(const sg_solver *solver, const double *weights) {
  const sg_design *design = solver->design;
  const double squared_share = (1 - solver->alpha) / 2;
  double total = 0;
  for (size_t k = 0; k < (size_t)design->n_features; k++) {
    const double *row = weights + k * design->pitch;
    double size = 0;
    for (int term = 0; term < design->loss.terms; term++)
      size += squared_share * row[term] * row[term] + solver->alpha * fabs(row[term]);
    total += design->cost[k] * size;
  }
  return solver->lambda * total;
}
