/* Minimises a design's mean loss plus a penalty, one iteration at a time. */
#ifndef SG_SOLVER_H
#define SG_SOLVER_H

#include "objective.h"

enum { SG_PAIRS = 12 };

typedef struct {
  const sg_objective *objective;
  const sg_design *design;
  const sg_kernels *kernels;
  int held_out, iterations;
  bool watched; /* whether every evaluation includes the held-out rows */
  bool stalled;
  size_t size;
  double lambda, alpha;
  double *weights, loss, *gradient; /* loss and gradient leave out the penalty */
  double *trial, *trial_gradient, *direction, *spare;
  double held_loss, trial_loss, trial_held_loss; /* the first and last are sums over `held_out` */
  double gradient_norm;
  /* L-BFGS: the L D L' factors of the estimated Hessian, as 1 / D and the entries below L's
     diagonal; recent moves, the changes in the objective's gradient along them, and the products of
     the two; and the state of the line search. */
  double *inverse_pivots, *multipliers;
  int pairs, backtracks;
  double *moves, *changes, bends[SG_PAIRS];
  double length, slope;
  /* Proximal gradient: the extrapolated point, its momentum, and the scale of the metric. */
  double *ahead, momentum, stiffness;
} sg_solver;

sg_solver sg_solver_new(const sg_objective *objective, int held_out, double alpha);
/* Keeps the weights and what is known of the curvature, so a path of penalties starts warm. */
void sg_solver_set_lambda(sg_solver *solver, double lambda);

/* The queries for all that a solver keeps of its weights, and of its trial point. */
sg_query sg_current_query(sg_solver *solver);
sg_query sg_trial_query(sg_solver *solver);
void sg_evaluate_one(const sg_solver *solver, sg_query query);
double sg_penalty(const sg_solver *solver, const double *weights);

/* L-BFGS takes turns with its caller, so that one pass over the rows can serve several solvers.
   Proposing sets `gradient_norm` and `trial`; reviewing needs the trial query answered. */
void sg_lbfgs_set_lambda(sg_solver *solver, double lambda);
void sg_lbfgs_propose(sg_solver *solver);
void sg_lbfgs_review(sg_solver *solver);

/* Takes a step, and sets `gradient_norm`. */
void sg_proximal_step(sg_solver *solver, double tolerance);

/* Gradient descent that keeps the weights with the least held-out loss. Gives whether it
   stopped before `max_iterations`. */
bool sg_descend(sg_solver *solver, int patience, int max_iterations);

/* Makes the trial point the current one. */
static inline void sg_accept_trial(sg_solver *solver) {
  double *weights = solver->weights;
  double *gradient = solver->gradient;
  solver->weights = solver->trial;
  solver->gradient = solver->trial_gradient;
  solver->trial = weights;
  solver->trial_gradient = gradient;
  solver->loss = solver->trial_loss;
  solver->held_loss = solver->trial_held_loss;
  solver->iterations++;
}

#endif
