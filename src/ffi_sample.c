/* The entry point that runs a flow forward in time. */
#include <limits.h>
#include <math.h>
#include <string.h>

#include "ffi_flow.h"
#include "ffi_model.h"
#include "sample.h"

/* Path by path, so that a path's draws do not depend on how many paths follow it. */
static void draw_uniforms(double **values, int columns, R_xlen_t cells, const sg_host *host) {
  const R_xlen_t slab = 1 + (1 << 22) / columns;
  for (R_xlen_t first = 0; first < cells; first += slab) {
    GetRNGstate();
    for (R_xlen_t i = first; i < first + slab && i < cells; i++)
      for (int j = 0; j < columns; j++)
        values[j][i] = unif_rand();
    PutRNGstate();
    host->poll();
  }
}

static void fill_uniforms(SEXP uniforms, double **values, int columns, R_xlen_t cells,
                          const sg_host *host) {
  if (Rf_isNull(uniforms)) {
    draw_uniforms(values, columns, cells, host);
    return;
  }
  const double *given = ffi_doubles(uniforms, cells * columns, "array of uniforms");
  for (int j = 0; j < columns; j++)
    memcpy(values[j], given + j * cells, cells * sizeof(double));
}

static sg_sampling read_job(SEXP job, const sg_flow *flow, const sg_host *host) {
  sg_sampling result = {0};
  int n_state = 0;
  result.n_steps = ffi_integer(ffi_element(job, "steps"), 1, INT_MAX, "number of steps");
  result.n_paths = ffi_integer(ffi_element(job, "paths"), 1, INT_MAX / 2, "number of paths");
  result.state = ffi_matrix(ffi_element(job, "state"), &n_state, &result.n_origins, "state");
  SEXP place = ffi_element(job, "place");
  if (!Rf_isNull(place)) {
    result.place = ffi_indices(place, result.n_origins, "place of a state", host);
    result.n_origins = ffi_length(place, "place of a state");
  }
  ffi_require(n_state == flow->n_state && result.n_origins > 0 && flow->n_columns > 0, "state");
  const double most = (double)result.n_steps * fmax(result.n_paths, result.n_origins);
  ffi_require(most <= INT_MAX && most * flow->n_columns <= (double)R_XLEN_T_MAX,
              "size of a simulation");
  const R_xlen_t shared = (R_xlen_t)result.n_steps * result.n_origins;
  result.known = ffi_vectors(ffi_element(job, "known"), flow->n_inputs - flow->n_columns, shared,
                             "future input", host);
  SEXP given = ffi_element(job, "given");
  if (!Rf_isNull(given))
    result.given = ffi_vectors(given, flow->n_columns, shared, "scenario", host);
  return result;
}

SEXP ffi_sample(SEXP flow, SEXP job) {
  const sg_host host = ffi_host();
  const sg_flow model = ffi_flow(flow, &host);
  sg_sampling sampling = read_job(job, &model, &host);
  const R_xlen_t cells = (R_xlen_t)sampling.n_steps * sampling.n_paths;

  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"values", "log_weight", "state", ""}));
  SEXP values = SET_VECTOR_ELT(result, 0, Rf_allocVector(VECSXP, model.n_columns));
  sampling.values = host.alloc(model.n_columns, sizeof(double *));
  for (int j = 0; j < model.n_columns; j++)
    sampling.values[j] = REAL(SET_VECTOR_ELT(values, j, Rf_allocVector(REALSXP, cells)));
  if (sampling.given) {
    sampling.log_weight =
        REAL(SET_VECTOR_ELT(result, 1, Rf_allocVector(REALSXP, sampling.n_paths)));
    memset(sampling.log_weight, 0, sampling.n_paths * sizeof(double));
  }
  if (ffi_integer(ffi_element(job, "keep_state"), 0, 1, "flag")) {
    SEXP state =
        SET_VECTOR_ELT(result, 2, Rf_allocMatrix(REALSXP, model.n_state, sampling.n_paths));
    sampling.final_state = model.n_state > 0 ? REAL(state) : NULL;
  }
  fill_uniforms(ffi_element(job, "uniforms"), sampling.values, model.n_columns, cells, &host);
  ffi_require(sg_sample(&model, &sampling, &host) == SG_OK,
              "parameter, and drew a value that is not finite");
  UNPROTECT(1);
  return result;
}
