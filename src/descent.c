/* Training as published: full-batch gradient descent, stopped early. The paper gives no step
   rule. Plain steps fit the noise of single bins as fast as the shape that all bins share, so they
   stop while that shape is half learnt. Here the gradient is smoothed over the bins and
   decorrelated over the features first. A step grows while the training loss falls, and momentum
   builds up slowly: noisy columns stop within a few steps, and nearly determined ones do not need
   thousands. */
#include <math.h>
#include <string.h>

#include "solver.h"

/* After this many steps in a row, each keeps half of the one before. */
static const double MOMENTUM_STEPS = 16;
/* In nats a row. The held-out loss of a nearly determined column creeps down without end. */
static const double LEAST_GAIN = 2e-3;
/* The distance between two bins, in log odds, over which the smoother's weight falls by 1 / e. */
static const double SMOOTHING_REACH = 12;

/* The correlation of each bin with the one before. NULL unless the terms are the bins' logits. */
static const double *bin_correlations(const sg_solver *solver) {
  const sg_loss *loss = &solver->design->loss;
  if (loss->kind != LOSS_SOFTMAX || loss->basis)
    return NULL;
  double *correlations = sg_doubles(solver->objective->host, loss->bins);
  double edge = 0;
  for (int k = 1; k < loss->bins; k++) {
    edge += loss->widths[k - 1];
    const double between = (loss->widths[k - 1] + loss->widths[k]) / 2;
    correlations[k] = exp(-between / (SMOOTHING_REACH * fmax(edge * (1 - edge), between / 2)));
  }
  return correlations;
}

/* Multiplies each feature's weights by the correlation matrix of a Markov chain over the bins. */
static void smooth_bins(const sg_design *design, const double *correlations, double *weights) {
  const int last = design->loss.terms - 1;
  for (size_t feature = 0; correlations && feature < (size_t)design->n_features; feature++) {
    double *x = weights + feature * design->pitch;
    for (int k = 1; k <= last; k++)
      x[k] += correlations[k] * x[k - 1];
    for (int k = last; k > 0; k--)
      x[k - 1] += correlations[k] * (x[k] - correlations[k] * x[k - 1]);
    for (int k = 0; k <= last; k++)
      x[k] *= 2.0 / design->loss.terms;
  }
}

/* Smoothing on both sides keeps the preconditioner symmetric, so the direction is downhill. */
static const double *precondition(const sg_solver *solver, const double *correlations) {
  const sg_design *design = solver->design;
  memcpy(solver->trial, solver->gradient, solver->size * sizeof(double));
  smooth_bins(design, correlations, solver->trial);
  solver->kernels->solve_tridiagonal(solver->inverse_pivots, solver->multipliers,
                                     design->n_features, design->pitch, solver->trial,
                                     solver->spare);
  smooth_bins(design, correlations, solver->spare);
  return solver->spare;
}

/* A step that does not lower the training loss is tried again without momentum, then halved. */
static bool take_step(sg_solver *solver, const double *slope, double *length) {
  double *move = solver->direction;
  for (int attempt = 0; attempt < 60; attempt++) {
    const double kept = solver->momentum / (solver->momentum + MOMENTUM_STEPS);
    for (size_t i = 0; i < solver->size; i++) {
      move[i] = kept * move[i] - *length * slope[i];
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
  const double *correlations = bin_correlations(solver);
  /* The features' correlation matrix is inverted with the identity added. */
  sg_lbfgs_set_lambda(solver, 1.0 / solver->design->loss.terms);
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
    moving = take_step(solver, precondition(solver, correlations), &length);
  }
  memcpy(solver->weights, best, solver->size * sizeof(double));
  sg_evaluate_one(solver, sg_current_query(solver));
  return solver->iterations < max_iterations;
}
