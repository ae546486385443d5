/* Penalised convex regression on a flow's signals, with the penalty chosen by validation. */
#ifndef SG_REGRESSION_H
#define SG_REGRESSION_H

#include "objective.h"
#include "scan.h"

typedef struct {
  sg_loss loss;
  int n_signals, n_folds, n_lambdas;
  const int *signals;
  const int *fold;          /* of each row, from 1; 0 leaves the row out */
  const double *response;   /* of each row */
  const double *multiplier; /* of each row's features and response; or NULL */
  const double *cost;       /* of the intercept, then of each signal */
  const double *lambdas;    /* decreasing */
  const double *start;      /* weights in the signals' units; or NULL for zeros */
  double clip;              /* features are held within so many standard deviations */
  double alpha;             /* the lasso's share of the penalty */
  double tolerance;         /* on the preconditioned gradient norm */
  double give_up;           /* the path ends when validation is this much worse than its best */
  int max_iterations;
  int patience;   /* if positive, stop gradient descent early on the last fold instead */
  bool collinear; /* whether the features may be, which repays their Gram matrix */
  bool refit;     /* after validation, solve on all rows */
} sg_problem;

/* The caller provides every array. */
typedef struct {
  double *lowest, *highest, *centre, *spread; /* of each signal; spread is 0 for a constant */
  double *weights; /* (signals + intercept) x terms, in the signals' units */
  double *curve;   /* for each lambda, validation loss (with one fold, objective) or NaN */
  double *held_loss, *held_predictor; /* of each row when it was held out */
  int chosen, iterations;
  double gradient_norm, objective;
  bool converged;
} sg_solution;

sg_status sg_regress(const sg_flow *flow, const sg_rows *rows, const sg_problem *problem,
                     sg_solution *solution, const sg_host *host);

/* How a design is to be packed, and the map from its features back to the signals. */
typedef struct {
  bool single, with_gram;
  int n_rows;
  size_t *slot;   /* of each row that is used */
  double *factor; /* feature k + 1 is (signal k - centre) * factor */
} sg_packing;

sg_design sg_design_pack(const sg_flow *flow, const sg_rows *rows, const sg_problem *problem,
                         sg_packing *packing, sg_solution *solution, const sg_host *host);
/* Turns the design's Gram matrix into the reflections that make it tridiagonal. */
void sg_design_rotate(sg_design *design, const sg_host *host);

void sg_weights_to_signals(const sg_design *design, const sg_packing *packing,
                           const double *weights, sg_solution *solution);
void sg_weights_from_signals(const sg_design *design, const sg_packing *packing,
                             const double *start, const sg_solution *solution, double *weights);

#endif
