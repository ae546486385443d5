/* Entry points that run a flow over observed rows. */
#include <string.h>

#include "ffi_flow.h"
#include "ffi_model.h"

typedef struct {
  sg_host host;
  sg_flow flow;
  sg_rows rows;
} scan_call;

/* `state` is NULL to start every path afresh. */
static scan_call read_call(SEXP flow, SEXP rows, SEXP state) {
  scan_call call = {.host = ffi_host()};
  call.flow = ffi_flow(flow, &call.host);
  call.rows = ffi_rows(rows, &call.flow, &call.host);
  if (!Rf_isNull(state)) {
    const size_t size = (size_t)call.flow.n_state * call.rows.n_paths;
    const double *given = ffi_doubles(state, (R_xlen_t)size, "state");
    call.rows.state = sg_doubles(&call.host, size);
    for (size_t i = 0; i < size; i++)
      call.rows.state[i] = given[i];
  }
  return call;
}

/* A matrix with a column for each of the flow's in each set, filled from `values` or with 1/2. */
static SEXP column_matrix(const scan_call *call, SEXP values, int sets) {
  const R_xlen_t size = (R_xlen_t)call->rows.n_rows * call->flow.n_columns * sets;
  const double *given = Rf_isNull(values) ? NULL : ffi_doubles(values, size, "matrix of uniforms");
  SEXP result = Rf_allocMatrix(REALSXP, call->rows.n_rows, call->flow.n_columns * sets);
  double *cells = REAL(result);
  for (R_xlen_t i = 0; i < size; i++)
    cells[i] = given ? given[i] : 0.5;
  return result;
}

SEXP ffi_advance(SEXP flow, SEXP rows, SEXP state) {
  scan_call call = read_call(flow, rows, state);
  const size_t n_state = call.flow.n_state;
  if (!call.rows.state) {
    call.rows.state = sg_doubles(&call.host, n_state * call.rows.n_paths);
    for (int path = 0; path < call.rows.n_paths; path++)
      sg_initial_state(&call.flow, call.rows.state + path * n_state);
  }
  sg_scan(&call.flow, &call.rows, NULL, NULL, &call.host);
  SEXP result = Rf_allocMatrix(REALSXP, call.flow.n_state, call.rows.n_paths);
  if (n_state > 0)
    memcpy(REAL(result), call.rows.state, n_state * call.rows.n_paths * sizeof(double));
  return result;
}

SEXP ffi_restart(SEXP flow, SEXP state) {
  const sg_host host = ffi_host();
  const sg_flow read = ffi_flow(flow, &host);
  const size_t n_state = read.n_state;
  const int paths = Rf_ncols(state);
  const double *learnt = ffi_doubles(state, (R_xlen_t)(n_state * paths), "state");
  SEXP result = Rf_allocMatrix(REALSXP, read.n_state, paths);
  for (int path = 0; path < paths && n_state > 0; path++)
    sg_restarted_state(&read, learnt + path * n_state, REAL(result) + path * n_state);
  return result;
}

SEXP ffi_score(SEXP flow, SEXP rows, SEXP state, SEXP positions) {
  const scan_call call = read_call(flow, rows, state);
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"value", "log_density", ""}));
  SET_VECTOR_ELT(result, 0, column_matrix(&call, positions, 1));
  SET_VECTOR_ELT(result, 1, Rf_allocMatrix(REALSXP, call.rows.n_rows, call.flow.n_columns));
  sg_scan_score(&call.flow, &call.rows, REAL(VECTOR_ELT(result, 0)), REAL(VECTOR_ELT(result, 1)),
                &call.host);
  UNPROTECT(1);
  return result;
}

SEXP ffi_invert(SEXP flow, SEXP rows, SEXP state, SEXP uniforms) {
  const scan_call call = read_call(flow, rows, state);
  const R_xlen_t each = (R_xlen_t)call.rows.n_rows * call.flow.n_columns;
  const int sets =
      each > 0 && Rf_xlength(uniforms) > each ? (int)(ffi_length(uniforms, "uniforms") / each) : 1;
  SEXP result = PROTECT(column_matrix(&call, uniforms, sets));
  sg_scan_invert(&call.flow, &call.rows, REAL(result), sets, &call.host);
  UNPROTECT(1);
  return result;
}
