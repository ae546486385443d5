/* The data of one convex regression, packed for the kernels. */
#ifndef SG_DESIGN_H
#define SG_DESIGN_H

#include "host.h"

enum { SG_BLOCK = 32, SG_MAX_FOLDS = 16, SG_CHUNKS = 8 };

typedef enum {
  LOSS_LOCATION, /* pseudo-Huber, with threshold `shape` */
  LOSS_SCALE,    /* Student-t with `shape` degrees of freedom; the predictor is the log scale */
  LOSS_SOFTMAX   /* the response is a bin, counted from 0 */
} sg_loss_kind;

typedef struct {
  sg_loss_kind kind;
  double shape;
  int bins, terms;         /* `terms` linear predictors: 1, or one for each basis function */
  const double *basis;     /* bins x terms; NULL when the predictors are the logits */
  const double *widths;    /* of the bins: their probabilities when all logits are 0 */
  const double *curvature; /* of the loss in each predictor, roughly */
} sg_loss;

/* Rows are grouped by fold into blocks of SG_BLOCK. A block holds one run of SG_BLOCK values for
   each feature, the intercept first. Weights are n_features x pitch, the term fastest. */
typedef struct {
  sg_loss loss;
  int n_features, pitch, n_blocks, n_folds;
  size_t block_size;
  int fold_start[SG_MAX_FOLDS + 1], fold_rows[SG_MAX_FOLDS], n_rows;
  double *values, *response;
  double *present; /* 1 for a row, 0 for padding */
  double *cost;    /* the penalty on each feature */
  double *energy;  /* the mean square of each feature */
  double *gram;    /* of the features, when they are not rotated to make it diagonal */
} sg_design;

static inline size_t sg_loss_work(const sg_design *design) {
  return (size_t)SG_BLOCK * (2 + 3 * (size_t)design->pitch + design->loss.bins);
}

/* Calls `task` on every block, each time with the chunk that the block belongs to. Chunks are
   fixed, and no two threads share one, so sums by chunk do not depend on the number of threads. */
typedef void (*sg_block_task)(void *context, int chunk, int block);
void sg_for_blocks(int n_blocks, double block_cost, sg_block_task task, void *context,
                   const sg_host *host);

#endif
