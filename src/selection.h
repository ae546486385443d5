/* Orthogonal least squares: takes the candidate that explains most of what is left of a response,
   while one passes a score test. Each comes with hinges, so that its effect may bend. */
#ifndef SG_SELECTION_H
#define SG_SELECTION_H

#include "products.h"

/* A product of factors, and the part of it in which its effect bends. */
typedef struct {
  const int *factors;
  int count, bent_count;
} sg_term;

typedef struct {
  sg_columns factors;
  const sg_term *pool;
  int pool_size, most;  /* the most terms to take */
  double least;         /* the score that a term must pass */
  const double *probs;  /* of the quantiles at which an effect bends */
  const int *knot_rows; /* in which they are found */
  int n_probs, n_knot_rows;
} sg_selection_problem;

/* `basis` is orthonormal, and has room for `most * (n_probs + 1)` more columns. It is extended, and
   `response` is made orthogonal to it. Gives the number of terms in `taken`. */
int sg_select_terms(const sg_selection_problem *problem, sg_columns *basis, double *response,
                    int *taken, const sg_host *host);

#endif
