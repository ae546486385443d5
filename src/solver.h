/* Minimises a design's mean loss plus a penalty, one iteration at a time. */
#ifndef SG_SOLVER_H
#define SG_SOLVER_H

#include "kernels.h"

enum { SG_NO_FOLD = -1, SG_PAIRS = 12 };

typedef struct {
  const sg_design *design;
  const sg_kernels *kernels;
  const sg_host *host; /* NULL inside a parallel region: then no threads and no polling */
  int held_out, iterations;
  size_t size;
  double lambda, alpha;
  double *weights, loss, *gradient; /* loss and gradient leave out the penalty */
  double *trial, *trial_gradient, *direction;
  double *scaling; /* the inverse of the Hessian's estimated diagonal */
  double *chunk_work;
  double gradient_norm;
  bool evaluated, stalled;
  /* L-BFGS: recent moves, and the changes in the loss's gradient along them. */
  int pairs;
  double *moves, *changes;
  /* Proximal gradient: the extrapolated point, its momentum, and the scale of the metric. */
  double *ahead, momentum, stiffness;
} sg_solver;

sg_solver sg_solver_new(const sg_design *design, int held_out, double alpha, bool threaded,
                        const sg_host *host);
/* Keeps the weights and what is known of the curvature, so a path of penalties starts warm. */
void sg_solver_set_lambda(sg_solver *solver, double lambda);

/* Mean loss over the training rows; `gradient` may be NULL. */
double sg_training_loss(const sg_solver *solver, const double *weights, double *gradient);
/* Summed loss over the held-out rows. */
double sg_held_out_loss(const sg_solver *solver);
double sg_penalty(const sg_solver *solver, const double *weights);
double sg_block_cost(const sg_design *design);

/* Each sets `gradient_norm`, and takes a step unless that is within `tolerance`. */
void sg_lbfgs_step(sg_solver *solver, double tolerance);
void sg_proximal_step(sg_solver *solver, double tolerance);

/* Plain gradient descent that keeps the weights with the least held-out loss. Gives whether it
   stopped before `max_iterations`. */
bool sg_descend(sg_solver *solver, int patience, int max_iterations, const sg_host *host);

static inline double sg_dot(const double *a, const double *b, size_t size) {
  double sums[4] = {0, 0, 0, 0};
  size_t i = 0;
  for (; i + 4 <= size; i += 4)
    for (size_t k = 0; k < 4; k++)
      sums[k] += a[i + k] * b[i + k];
  for (; i < size; i++)
    sums[0] += a[i] * b[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* Makes the trial point the current one. */
static inline void sg_accept_trial(sg_solver *solver, double loss) {
  double *weights = solver->weights;
  double *gradient = solver->gradient;
  solver->weights = solver->trial;
  solver->gradient = solver->trial_gradient;
  solver->trial = weights;
  solver->trial_gradient = gradient;
  solver->loss = loss;
  solver->iterations++;
}

#endif
