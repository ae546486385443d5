/* Entry points that summarise vectors. */
#include "ffi_vectors.h"

#include "ffi_flow.h"
#include "vectors.h"

SEXP ffi_quantiles(SEXP x, SEXP probs) {
  const sg_host host = ffi_host();
  const double *wanted = ffi_doubles(probs, -1, "probability");
  const int count = ffi_length(probs, "probability");
  for (int k = 0; k < count; k++)
    ffi_require(wanted[k] >= 0 && wanted[k] <= 1, "probability");
  SEXP result = PROTECT(Rf_allocVector(REALSXP, count));
  if (!sg_quantiles(ffi_doubles(x, -1, "values"), ffi_length(x, "values"), wanted, count,
                    REAL(result), &host))
    for (int k = 0; k < count; k++)
      REAL(result)[k] = NA_REAL;
  UNPROTECT(1);
  return result;
}

SEXP ffi_mean_size(SEXP x) {
  return Rf_ScalarReal(sg_mean_size(ffi_doubles(x, -1, "values"), XLENGTH(x)));
}

static sg_columns read_columns(SEXP x, const sg_host *host) {
  if (TYPEOF(x) == VECSXP) {
    const int count = ffi_length(x, "column");
    const int rows = count > 0 ? ffi_length(VECTOR_ELT(x, 0), "column") : 0;
    return (sg_columns){rows, count, ffi_vectors(x, count, rows, "column", host)};
  }
  const double *values = ffi_doubles(x, -1, "matrix");
  const int rows = Rf_nrows(x), count = Rf_ncols(x);
  const double **columns = host->alloc(count, sizeof(double *));
  for (size_t k = 0; k < (size_t)count; k++)
    columns[k] = values + k * rows;
  return (sg_columns){rows, count, columns};
}

SEXP ffi_cross_product(SEXP x, SEXP y, SEXP rows, SEXP squares) {
  const sg_host host = ffi_host();
  const sg_columns left = read_columns(x, &host), right = read_columns(y, &host);
  const bool some = !Rf_isNull(rows) && left.count > 0;
  const int *chosen = some ? ffi_indices(rows, left.rows, "row", &host) : NULL;
  ffi_require(left.count == 0 || right.rows == (some ? XLENGTH(rows) : left.rows),
              "number of rows");
  const bool with_squares = Rf_asLogical(squares) == TRUE;
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, left.count, right.count + with_squares));
  sg_cross_product(&left, chosen, &right, with_squares, REAL(result), &host);
  UNPROTECT(1);
  return result;
}

SEXP ffi_log_sums(SEXP x, SEXP factor) {
  const sg_host host = ffi_host();
  const double *values = ffi_doubles(x, -1, "values");
  const double by = *ffi_doubles(factor, 1, "factor");
  SEXP result = Rf_allocVector(REALSXP, 2);
  sg_kernels_for(&host)->log_sums(values, XLENGTH(x), by, REAL(result));
  return result;
}
