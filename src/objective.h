/* A design's loss and gradient at several sets of weights, in one pass over its rows. */
#ifndef SG_OBJECTIVE_H
#define SG_OBJECTIVE_H

#include "kernels.h"

enum { SG_NO_FOLD = -1 };

typedef struct {
  const sg_design *design;
  const sg_kernels *kernels;
  const sg_host *host;
  size_t size;       /* of the weights in the solver's layout */
  size_t model_size; /* and in the kernels' */
  /* Each slot's loss and first predictor when it was last held out. */
  double *held_losses, *held_predictors;
  double *rotated, *weights, *sums, *work;
  size_t sums_size, work_size; /* for each chunk, and for each thread */
} sg_objective;

/* Asks for losses at some weights. Any of the three answers may be left out, with NULL. */
typedef struct {
  const double *weights;
  int held_out;            /* a fold, or SG_NO_FOLD */
  double *loss, *gradient; /* the mean over the other folds; a gradient needs its loss */
  double *held_loss;       /* the sum over that fold */
} sg_query;

sg_objective sg_objective_new(const sg_design *design, const sg_host *host);

/* Answers up to a query for each fold. */
void sg_evaluate(const sg_objective *objective, const sg_query *queries, int count);

/* Changes weights or a gradient, in place, to and from the solver's coordinates. */
void sg_to_solver(const sg_design *design, const sg_kernels *kernels, double *x);
void sg_to_features(const sg_design *design, const sg_kernels *kernels, double *x);
/* The same for queries that hold out each fold in turn, and all have the same weights. */
void sg_evaluate_alike(const sg_objective *objective, const sg_query *queries);

#endif
