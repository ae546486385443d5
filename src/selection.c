#include "selection.h"

#include <string.h>

#include "vectors.h"

/* A column that keeps less than this share of its squares is in the basis already. */
static const double LEAST_NEW_SHARE = 1e-14;

static double *product_of(const sg_columns *factors, const int *which, int count,
                          const sg_host *host) {
  double *product = sg_doubles(host, sg_padded(factors->rows));
  memcpy(product, factors->columns[which[0]], factors->rows * sizeof(double));
  for (int k = 1; k < count; k++) {
    const double *factor = factors->columns[which[k]];
    for (int i = 0; i < factors->rows; i++)
      product[i] *= factor[i];
  }
  return product;
}

/* Takes from each of `x` what the basis explains from its column `first` on. */
static void take_out(const sg_columns *basis, int first, double **x, int count,
                     const sg_host *host) {
  const sg_columns part = {basis->rows, basis->count - first, basis->columns + first};
  double *slopes = sg_doubles(host, (size_t)part.count * count);
  sg_cross_product(&part, NULL, NULL, &(sg_columns){part.rows, count, (const double **)x}, false,
                   slopes, host);
  for (int j = 0; j < count; j++)
    for (int k = 0; k < part.count; k++)
      sg_kernels_for(host)->add_multiple(x[j], -*slopes++, part.columns[k], part.rows);
}

static void extend_basis(sg_columns *basis, double **x, int count, const sg_host *host) {
  const sg_kernels *kernels = sg_kernels_for(host);
  double *before = sg_doubles(host, count);
  for (int j = 0; j < count; j++)
    before[j] = kernels->dot(x[j], x[j], basis->rows);
  take_out(basis, 0, x, count, host);
  for (int j = 0, first = basis->count; j < count; j++) {
    take_out(basis, first, x + j, 1, host);
    const double squares = kernels->dot(x[j], x[j], basis->rows);
    if (!(squares > LEAST_NEW_SHARE * before[j]))
      continue;
    const double factor = 1 / sqrt(squares);
    for (int i = 0; i < basis->rows; i++)
      x[j][i] *= factor;
    basis->columns[basis->count++] = x[j];
  }
}

/* A copy of a candidate, and then its hinges. */
static double **with_hinges(const sg_selection_problem *problem, const sg_term *term,
                            const double *candidate, const sg_host *host) {
  const int rows = problem->factors.rows;
  const double *bent = product_of(&problem->factors, term->factors, term->bent_count, host);
  double *sample = sg_doubles(host, problem->n_knot_rows);
  double *knots = sg_doubles(host, problem->n_probs);
  for (int i = 0; i < problem->n_knot_rows; i++)
    sample[i] = bent[problem->knot_rows[i]];
  sg_quantiles(sample, problem->n_knot_rows, problem->probs, problem->n_probs, knots, host);
  double **block = host->alloc(problem->n_probs + 1, sizeof(double *));
  block[0] = memcpy(sg_doubles(host, rows), candidate, rows * sizeof(double));
  for (int k = 0; k < problem->n_probs; k++) {
    double *hinge = block[k + 1] = sg_doubles(host, rows);
    const double knot = knots[k];
    for (int i = 0; i < rows; i++)
      hinge[i] = bent[i] > knot ? bent[i] : knot;
  }
  return block;
}

/* The candidate with the best score, or -1 if none passes. */
static int best_candidate(const sg_selection_problem *problem, double *const *x,
                          const double *response, const sg_kernels *kernels) {
  const size_t rows = problem->factors.rows, half = rows / 2;
  const double variance = kernels->dot(response, response, rows) / (double)rows;
  double highest = problem->least;
  int best = -1;
  for (int j = 0; j < problem->pool_size; j++) {
    const double early = kernels->dot(x[j], response, half);
    const double late = kernels->dot(x[j] + half, response + half, rows - half);
    /* An effect that differs between the early and the late rows is unlikely to last. */
    const double lasting = (late + early) * (late + early) - 0.5 * (late - early) * (late - early);
    const double score =
        lasting / (kernels->dot(x[j], x[j], rows) + 1e-6 * (double)rows) / variance;
    if (score > highest) {
      highest = score;
      best = j;
    }
  }
  return best;
}

int sg_select_terms(const sg_selection_problem *problem, sg_columns *basis, double *response,
                    int *taken, const sg_host *host) {
  const sg_kernels *kernels = sg_kernels_for(host);
  const int rows = basis->rows, size = problem->pool_size;
  /* The response comes last, since the basis is taken out of it too. */
  double **x = host->alloc(size + 1, sizeof(double *));
  for (int j = 0; j < size; j++) {
    x[j] = product_of(&problem->factors, problem->pool[j].factors, problem->pool[j].count, host);
    /* A few rows must not carry a term. */
    const double typical = sg_mean_size(x[j], rows);
    kernels->squash(x[j], sg_padded(rows), typical > 0 ? 0.25 / typical : 0);
  }
  x[size] = response;
  take_out(basis, 0, x, size, host);
  int count = 0;
  for (; count < problem->most; count++) {
    const int best = best_candidate(problem, x, response, kernels), first = basis->count;
    if (best < 0)
      break;
    taken[count] = best;
    extend_basis(basis, with_hinges(problem, problem->pool + best, x[best], host),
                 problem->n_probs + 1, host);
    take_out(basis, first, x, size + 1, host);
  }
  return count;
}
