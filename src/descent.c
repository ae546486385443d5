/* Training as published: full-batch gradient descent, stopped early. The paper gives no step
   rule. Here a step grows while the training loss falls, and momentum builds up slowly: noisy
   columns stop within a few plain steps, and nearly determined ones do not need thousands. */
#include <math.h>
#include <string.h>

#include "solver.h"

/* After this many steps in a row, each keeps half of the one before. */
static const double MOMENTUM_STEPS = 16;
/* In nats a row. The held-out loss of a nearly determined column creeps down without end. */
static const double LEAST_GAIN = 2e-3;

/* A step that does not lower the training loss is tried again without momentum, then halved. */
static bool take_step(sg_solver *solver, double *length) {
  double *move = solver->direction;
  for (int attempt = 0; attempt < 60; attempt++) {
    const double kept = solver->momentum / (solver->momentum + MOMENTUM_STEPS);
    for (size_t i = 0; i < solver->size; i++) {
      move[i] = kept * move[i] - *length * solver->gradient[i];
      solver->trial[i] = solver->weights[i] + move[i];
    }
    sg_evaluate_one(solver, sg_trial_query(solver));
    if (solver->trial_loss < solver->loss) {
      sg_accept_trial(solver);
      solver->momentum++;
      *length *= 1.01;
      return true;
    }
    solver->momentum = 0;
    *length /= 2;
  }
  return false;
}

bool sg_descend(sg_solver *solver, int patience, int max_iterations) {
  double *best = sg_doubles(solver->objective->host, solver->size);
  double least = INFINITY;
  double to_beat = INFINITY;
  double length = 1;
  int waited = 0;
  bool moving = true;
  sg_evaluate_one(solver, sg_current_query(solver));
  while (moving && waited < patience && solver->iterations < max_iterations) {
    const double held_out = solver->held_loss / solver->design->fold_rows[solver->held_out];
    waited++;
    if (held_out < to_beat) {
      to_beat = held_out - LEAST_GAIN;
      waited = 0;
    }
    if (held_out < least) {
      least = held_out;
      memcpy(best, solver->weights, solver->size * sizeof(double));
      solver->gradient_norm =
          sqrt(solver->kernels->dot(solver->gradient, solver->gradient, solver->size));
    }
    moving = take_step(solver, &length);
  }
  memcpy(solver->weights, best, solver->size * sizeof(double));
  sg_evaluate_one(solver, sg_current_query(solver));
  return solver->iterations < max_iterations;
}
