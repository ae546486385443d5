/* The entry point that selects terms. */
#include <string.h>

#include "ffi_flow.h"
#include "ffi_vectors.h"
#include "selection.h"

enum { MOST_TERMS = 1 << 10 };

static const sg_term *read_pool(SEXP job, int n_factors, int *size, const sg_host *host) {
  SEXP terms = ffi_element(job, "pool");
  ffi_require(TYPEOF(terms) == VECSXP, "term");
  *size = ffi_length(terms, "term");
  const int *bent = ffi_integers(ffi_element(job, "bent"), *size, "term");
  sg_term *pool = host->alloc(*size, sizeof(sg_term));
  for (int j = 0; j < *size; j++) {
    SEXP term = VECTOR_ELT(terms, j);
    pool[j] =
        (sg_term){ffi_indices(term, n_factors, "term", host), ffi_length(term, "term"), bent[j]};
    ffi_require(bent[j] >= 1 && bent[j] <= pool[j].count, "term");
  }
  return pool;
}

static sg_selection_problem read_problem(SEXP job, const sg_host *host) {
  SEXP probs = ffi_element(job, "probs");
  SEXP knot_rows = ffi_element(job, "knot_rows");
  sg_selection_problem p = {.factors = ffi_columns(ffi_element(job, "factors"), host)};
  p.pool = read_pool(job, p.factors.count, &p.pool_size, host);
  p.most = ffi_integer(ffi_element(job, "most"), 0, MOST_TERMS, "number of terms");
  p.least = ffi_double(ffi_element(job, "least"), "least score");
  p.probs = ffi_probabilities(probs);
  p.n_probs = ffi_length(probs, "probability");
  p.knot_rows = ffi_indices(knot_rows, p.factors.rows, "row", host);
  p.n_knot_rows = ffi_length(knot_rows, "row");
  ffi_require(p.n_probs <= MOST_TERMS, "probability");
  return p;
}

static SEXP column_of(const double *values, int rows) {
  SEXP column = Rf_allocVector(REALSXP, rows);
  memcpy(REAL(column), values, rows * sizeof(double));
  return column;
}

SEXP ffi_select_terms(SEXP job) {
  const sg_host host = ffi_host();
  const sg_selection_problem problem = read_problem(job, &host);
  const sg_columns given = ffi_columns(ffi_element(job, "basis"), &host);
  const int rows = problem.factors.rows;
  ffi_require(given.rows == rows && rows > 0, "number of rows");
  const size_t room = given.count + (size_t)problem.most * (problem.n_probs + 1);
  sg_columns basis = {rows, given.count, host.alloc(room, sizeof(double *))};
  for (int k = 0; k < given.count; k++)
    basis.columns[k] = given.columns[k];
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"response", "taken", "basis", ""}));
  const double *response = ffi_doubles(ffi_element(job, "response"), rows, "response");
  double *left = REAL(SET_VECTOR_ELT(result, 0, column_of(response, rows)));
  int *taken = host.alloc(problem.most, sizeof(int));
  const int count = sg_select_terms(&problem, &basis, left, taken, &host);
  int *numbers = INTEGER(SET_VECTOR_ELT(result, 1, Rf_allocVector(INTSXP, count)));
  for (int k = 0; k < count; k++)
    numbers[k] = taken[k] + 1;
  SEXP added = SET_VECTOR_ELT(result, 2, Rf_allocVector(VECSXP, basis.count - given.count));
  for (int k = given.count; k < basis.count; k++)
    SET_VECTOR_ELT(added, k - given.count, column_of(basis.columns[k], rows));
  UNPROTECT(1);
  return result;
}
