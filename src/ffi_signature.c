#include "ffi_signature.h"

#include <limits.h>
#include <math.h>

#include "lyndon.h"

static const double MOST_VALUES = 1e9;

static sg_levels read_levels(int channels, SEXP depth) {
  sg_levels levels;
  const int top = ffi_integer(depth, 1, SG_SIGNATURE_MAX_DEPTH, "depth");
  ffi_require(sg_levels_init(&levels, channels, top) == SG_OK, "size of a signature");
  return levels;
}

static int read_option(SEXP options, const char *name, int highest) {
  return ffi_integer(ffi_element(options, name), 0, highest, name);
}

static sg_augmentation read_augmentation(SEXP options) {
  const int columns = read_option(options, "columns", SG_SIGNATURE_MAX_TERMS);
  ffi_require(columns > 0, "number of columns");
  SEXP basepoint = ffi_element(options, "basepoint");
  return (sg_augmentation){
      columns, Rf_isNull(basepoint) ? NULL : ffi_doubles(basepoint, columns, "base point"),
      read_option(options, "time", 1), read_option(options, "lead_lag", 1)};
}

/* Counts the spans of one block, an array of points x columns x paths, and lists them unless
   `spans` is NULL. A `window` of 0 is the whole path. */
static size_t read_block(SEXP block, SEXP times, int columns, int window, sg_span *spans) {
  const double *values = ffi_doubles(block, -1, "path");
  const int points = Rf_nrows(block), width = window ? window : points;
  ffi_require(points >= 1 && width <= points, "number of points");
  const R_xlen_t paths = XLENGTH(block) / points / columns;
  ffi_require(paths * points * columns == XLENGTH(block), "shape of a path");
  const double *clock = Rf_isNull(times) ? NULL : ffi_doubles(times, points, "time channel");
  for (R_xlen_t path = 0; spans && path < paths; path++)
    for (int first = 0; first <= points - width; first++)
      *spans++ = (sg_span){values + path * points * columns + first, clock ? clock + first : NULL,
                           points, width};
  return (size_t)paths * (points - width + 1);
}

static void read_spans(sg_signature_job *job, SEXP paths, SEXP times, int window, bool prefixes,
                       const sg_host *host) {
  ffi_require(TYPEOF(paths) == VECSXP && TYPEOF(times) == VECSXP &&
                  XLENGTH(times) == XLENGTH(paths) && !(prefixes && window),
              "list of paths");
  const int columns = job->augmentation.columns;
  for (R_xlen_t i = 0; i < XLENGTH(paths); i++) {
    SEXP block = VECTOR_ELT(paths, i);
    const size_t count = read_block(block, VECTOR_ELT(times, i), columns, window, NULL);
    job->count += count;
    job->rows += prefixes ? count * Rf_nrows(block) : count;
    ffi_require(job->rows <= INT_MAX, "number of signatures");
  }
  ffi_require(job->count > 0, "number of paths");
  sg_span *spans = host->alloc(job->count, sizeof *spans);
  job->spans = spans;
  for (R_xlen_t i = 0; i < XLENGTH(paths); i++)
    spans += read_block(VECTOR_ELT(paths, i), VECTOR_ELT(times, i), columns, window, spans);
}

static bool all_finite(SEXP paths) {
  for (R_xlen_t i = 0; i < XLENGTH(paths); i++) {
    const double *value = REAL(VECTOR_ELT(paths, i));
    for (const double *end = value + XLENGTH(VECTOR_ELT(paths, i)); value < end; value++)
      if (!isfinite(*value))
        return false;
  }
  return true;
}

static SEXP allocate_result(sg_signature_job *job) {
  const size_t terms = job->basis ? job->basis->count : job->levels.size;
  ffi_require((double)job->rows * (double)terms <= MOST_VALUES, "size of the result");
  SEXP result = Rf_allocMatrix(REALSXP, (int)job->rows, (int)terms);
  job->out = REAL(result);
  return result;
}

SEXP ffi_signatures(SEXP paths, SEXP times, SEXP options) {
  const sg_host host = ffi_fresh_host();
  const sg_augmentation with = read_augmentation(options);
  const int channels = with.columns * (with.lead_lag ? 2 : 1) + with.time;
  sg_signature_job job = {.levels = read_levels(channels, ffi_element(options, "depth")),
                          .augmentation = with,
                          .half_life = ffi_double(ffi_element(options, "half_life"), "half-life")};
  const bool prefixes = read_option(options, "prefixes", 1);
  read_spans(&job, paths, times, read_option(options, "window", INT_MAX), prefixes, &host);
  if (!all_finite(paths))
    return R_NilValue;
  sg_lyndon_basis basis;
  if (read_option(options, "logarithm", 1)) {
    basis = sg_lyndon_words(&job.levels, &host);
    ffi_require(sg_lyndon_expand(&basis, &job.levels, &host) == SG_OK, "size of a log-signature");
    job.basis = &basis;
  }
  SEXP result = PROTECT(allocate_result(&job));
  const sg_status status = (prefixes ? sg_signature_prefixes : sg_signatures)(&job, &host);
  UNPROTECT(1);
  return status == SG_OK ? result : R_NilValue;
}

SEXP ffi_signature_product(SEXP first, SEXP second, SEXP channels, SEXP depth) {
  const sg_host host = ffi_fresh_host();
  sg_signature_job job = {.levels =
                              read_levels(ffi_integer(channels, 1, INT_MAX, "channels"), depth)};
  int rows[2], terms[2];
  const double *left = ffi_matrix(first, &rows[0], &terms[0], "signature");
  const double *right = ffi_matrix(second, &rows[1], &terms[1], "signature");
  job.rows = rows[0] == 1 ? rows[1] : rows[0];
  for (int i = 0; i < 2; i++)
    ffi_require((size_t)terms[i] == job.levels.size &&
                    (rows[i] == 1 || (size_t)rows[i] == job.rows),
                "shape of a signature");
  SEXP result = PROTECT(allocate_result(&job));
  const sg_status status = sg_signature_products(&job, left, rows[0], right, rows[1], &host);
  UNPROTECT(1);
  return status == SG_OK ? result : R_NilValue;
}

SEXP ffi_lyndon_words(SEXP channels, SEXP depth) {
  const sg_host host = ffi_fresh_host();
  const sg_levels levels = read_levels(ffi_integer(channels, 1, INT_MAX, "channels"), depth);
  const sg_lyndon_basis basis = sg_lyndon_words(&levels, &host);
  SEXP result = Rf_allocMatrix(INTSXP, 3, (int)basis.count);
  int *out = INTEGER(result);
  for (size_t i = 0; i < basis.count; i++) {
    *out++ = basis.words[i].length;
    *out++ = basis.words[i].left + 1;
    *out++ = basis.words[i].right + 1;
  }
  return result;
}
