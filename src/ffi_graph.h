/* The graph of signals that a fit builds. R/graph-signals.R says what it holds. */
#ifndef SG_FFI_GRAPH_H
#define SG_FFI_GRAPH_H

#include "ffi.h"

/* These three give the numbers of the new signals. */
SEXP ffi_add_input(SEXP graph, SEXP values);
SEXP ffi_add_node(SEXP graph, SEXP op, SEXP inputs, SEXP params, SEXP width);
SEXP ffi_add_each(SEXP graph, SEXP op, SEXP inputs, SEXP params);
SEXP ffi_store_values(SEXP graph, SEXP signals, SEXP values);
SEXP ffi_extract_flow(SEXP graph, SEXP wanted, SEXP stored, SEXP reserved);

/* One of the graph's vectors, which must be of that type. */
SEXP ffi_graph_part(SEXP graph, const char *name, int type);
int ffi_graph_count(SEXP graph, const char *name);

#define FFI_GRAPH_ENTRIES(ENTRY)                                                                   \
  ENTRY(ffi_add_input, 2)                                                                          \
  ENTRY(ffi_add_node, 5)                                                                           \
  ENTRY(ffi_add_each, 4) ENTRY(ffi_store_values, 3) ENTRY(ffi_extract_flow, 4)

#endif
