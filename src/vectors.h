/* Summaries of vectors, and the products of columns. */
#ifndef SG_VECTORS_H
#define SG_VECTORS_H

#include "kernels.h"

/* Reorders x[from] to x[to - 1] about the one of a rank, and gives it. None may be NaN. */
double sg_select_rank(double *x, int from, int to, int rank);
/* The same for rising ranks. */
void sg_select_ranks(double *x, int from, int to, const int *ranks, int count);

/* These two skip NaN. Quantiles are interpolated; gives false if there is no value. */
bool sg_quantiles(const double *x, int size, const double *probs, int count, double *result,
                  const sg_host *host);
double sg_mean_size(const double *x, size_t size);

typedef struct {
  int rows, count;
  const double **columns;
} sg_columns;

/* x'y, and if wanted a further column of the squares of x. x is read in `rows`, unless NULL. */
void sg_cross_product(const sg_columns *x, const int *rows, const sg_columns *y, bool with_squares,
                      double *result, const sg_host *host);

#endif
