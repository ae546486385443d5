/* Training as published: full-batch gradient descent, stopped early. The paper gives no step
   size, so a step grows while the training loss falls and is halved when it does not. */
#include <math.h>
#include <string.h>

#include "solver.h"

static bool take_step(sg_solver *solver, double *length) {
  for (int attempt = 0; attempt < 60; attempt++, *length /= 2) {
    for (size_t i = 0; i < solver->size; i++)
      solver->trial[i] = solver->weights[i] - *length * solver->gradient[i];
    const double loss = sg_training_loss(solver, solver->trial, solver->trial_gradient);
    if (loss < solver->loss) {
      sg_accept_trial(solver, loss);
      *length *= 1.1;
      return true;
    }
  }
  return false;
}

bool sg_descend(sg_solver *solver, int patience, int max_iterations, const sg_host *host) {
  double *best = sg_doubles(host, solver->size);
  double least = INFINITY;
  double length = 1;
  int waited = 0;
  bool moving = true;
  solver->loss = sg_training_loss(solver, solver->weights, solver->gradient);
  while (moving && waited < patience && solver->iterations < max_iterations) {
    const double held_out = sg_held_out_loss(solver);
    waited++;
    if (held_out < least) {
      least = held_out;
      waited = 0;
      memcpy(best, solver->weights, solver->size * sizeof(double));
      solver->gradient_norm = sqrt(sg_dot(solver->gradient, solver->gradient, solver->size));
    }
    moving = take_step(solver, &length);
  }
  memcpy(solver->weights, best, solver->size * sizeof(double));
  solver->loss = sg_training_loss(solver, solver->weights, solver->gradient);
  return solver->iterations < max_iterations;
}
