/* Summaries of vectors. */
#ifndef SG_VECTORS_H
#define SG_VECTORS_H

#include "kernels.h"

/* Reorders x[from] to x[to - 1] about the one of a rank, and gives it. None may be NaN. */
double sg_select_rank(double *x, int from, int to, int rank);
/* The same for rising ranks. */
void sg_select_ranks(double *x, int from, int to, const int *ranks, int count);

/* These three skip NaN. Quantiles are interpolated; gives false if there is no value. */
bool sg_quantiles(const double *x, int size, const double *probs, int count, double *result,
                  const sg_host *host);
double sg_mean(const double *x, size_t size);
double sg_mean_size(const double *x, size_t size);

/* Leaves out so many values at either end. It reorders them. */
double sg_trimmed_mean(double *x, int size, int trimmed);

/* Centres and scales values, and holds them within a limit. A missing one becomes zero. The spread
   is a normal's, from the mean absolute deviation. */
void sg_standardise(const double *x, size_t size, double limit, double *result, double *centre,
                    double *spread);

/* For each of some rising shares of the total weight, the largest value at which the cumulative
   weight is within that share; or else the least value. */
void sg_weighted_quantiles(const double *x, const double *weights, int size, const double *probs,
                           int count, double *result, const sg_host *host);

#endif
