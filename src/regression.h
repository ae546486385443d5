/* Penalised convex regression on a flow's signals, with the penalty chosen by validation. */
#ifndef SG_REGRESSION_H
#define SG_REGRESSION_H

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
  int patience; /* if positive, stop gradient descent early on the last fold instead */
  bool refit;   /* after validation, solve on all rows */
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

/* The map from a design's features back to the signals. */
typedef struct {
  size_t *slot;     /* of each row that is used */
  double *factor;   /* feature k + 1 is (signal k - centre) * factor */
  double *rotation; /* then signals x (n_features - 1), the signal fastest; or NULL */
} sg_packing;

sg_design sg_design_pack(const sg_flow *flow, const sg_rows *rows, const sg_problem *problem,
                         sg_solution *solution, sg_packing *packing, const sg_host *host);
/* Finds the Gram matrix and, for a ridge, rotates the features so that it is diagonal. */
sg_status sg_design_whiten(sg_design *design, bool rotate, sg_packing *packing,
                           const sg_host *host);

void sg_weights_to_signals(const sg_design *design, const sg_packing *packing, int n_signals,
                           const double *weights, sg_solution *solution);
void sg_weights_from_signals(const sg_design *design, const sg_packing *packing,
                             const sg_problem *problem, const sg_solution *solution,
                             double *weights);

#endif
