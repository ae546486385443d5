/* Entry points that run a part of a graph over its rows. */
#include <string.h>

#include "ffi_flow.h"
#include "ffi_graph.h"

SEXP ffi_signal_columns(SEXP graph, SEXP signals, SEXP rows) {
  const sg_host host = ffi_host();
  const ffi_part part = ffi_signals_part(graph, signals, &host);
  sg_subset wanted = {part.signals, part.n_signals, NULL, part.rows.n_rows};
  if (!Rf_isNull(rows)) {
    wanted.rows = ffi_indices(rows, part.rows.n_rows, "row", &host);
    wanted.n_rows = ffi_length(rows, "row");
    for (int i = 1; i < wanted.n_rows; i++)
      ffi_require(wanted.rows[i] > wanted.rows[i - 1], "row");
  }
  SEXP result = PROTECT(Rf_allocVector(VECSXP, part.n_signals));
  double **columns = host.alloc(part.n_signals, sizeof(double *));
  for (int k = 0; k < part.n_signals; k++)
    columns[k] = REAL(SET_VECTOR_ELT(result, k, Rf_allocVector(REALSXP, wanted.n_rows)));
  sg_scan_signals(&part.flow, &part.rows, &wanted, columns, &host);
  UNPROTECT(1);
  return result;
}

SEXP ffi_store_signals(SEXP graph, SEXP signals) {
  SEXP columns = PROTECT(ffi_signal_columns(graph, signals, R_NilValue));
  SEXP store = ffi_graph_store(graph);
  for (R_xlen_t k = 0; k < XLENGTH(columns); k++)
    SET_VECTOR_ELT(store, INTEGER(signals)[k] - 1, VECTOR_ELT(columns, k));
  UNPROTECT(1);
  return columns;
}

SEXP ffi_signal_summaries(SEXP graph, SEXP signals) {
  const sg_host host = ffi_host();
  const ffi_part part = ffi_signals_part(graph, signals, &host);
  const int count = part.n_signals;
  const sg_moments *moments = sg_scan_moments(&part.flow, &part.rows, part.signals, count, &host);
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"mean", "lowest", "highest", ""}));
  double *parts[3];
  for (int at = 0; at < 3; at++)
    parts[at] = REAL(SET_VECTOR_ELT(result, at, Rf_allocVector(REALSXP, count)));
  for (int k = 0; k < count; k++) {
    parts[0][k] = moments[k].sum / moments[k].weight;
    parts[1][k] = moments[k].weight > 0 ? moments[k].lowest : 0;
    parts[2][k] = moments[k].weight > 0 ? moments[k].highest : 0;
  }
  UNPROTECT(1);
  return result;
}

SEXP ffi_apply_layers(SEXP graph, SEXP layers, SEXP values) {
  const sg_host host = ffi_host();
  const ffi_part part = ffi_layers_part(graph, layers, &host);
  const int n = part.rows.n_rows;
  part.rows.inputs[0] = ffi_doubles(values, n, "values");
  SEXP result = PROTECT(Rf_allocVector(VECSXP, 2));
  double *mapped = REAL(SET_VECTOR_ELT(result, 0, Rf_allocVector(REALSXP, n)));
  double *log_slope = REAL(SET_VECTOR_ELT(result, 1, Rf_allocVector(REALSXP, n)));
  memset(mapped, 0, n * sizeof(double));
  sg_scan_score(&part.flow, &part.rows, mapped, log_slope, &host);
  UNPROTECT(1);
  return result;
}

SEXP ffi_invert_layers(SEXP graph, SEXP layers, SEXP values) {
  const sg_host host = ffi_host();
  const ffi_part part = ffi_layers_part(graph, layers, &host);
  int n = 0, sets = 0;
  part.rows.inputs[0] = ffi_matrix(values, &n, &sets, "values");
  ffi_require(n == part.rows.n_rows && sets > 0, "values");
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, n, sets));
  memcpy(REAL(result), part.rows.inputs[0], (size_t)n * sets * sizeof(double));
  sg_scan_invert(&part.flow, &part.rows, REAL(result), sets, &host);
  UNPROTECT(1);
  return result;
}
