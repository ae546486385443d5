/* The graph of signals that a fit builds. R/graph-signals.R says what it holds. */
#ifndef SG_FFI_GRAPH_H
#define SG_FFI_GRAPH_H

#include "ffi.h"
#include "scan.h"

typedef enum {
  GRAPH_N,
  GRAPH_STARTS,
  GRAPH_N_NODES,
  GRAPH_NODES,
  GRAPH_N_SIGNALS,
  GRAPH_OWNER,
  GRAPH_VALUES,
  GRAPH_NODE_NAMES,
  GRAPH_PARTS
} graph_part;

/* One of the graph's vectors, which must be of that type. */
SEXP ffi_graph_part(SEXP graph, graph_part name, int type);
int ffi_graph_count(SEXP graph, graph_part name);
/* The list of stored values, ready to be written to. */
SEXP ffi_graph_store(SEXP graph);

/* A part of the graph that starts from stored signals, ready to run. */
typedef struct {
  sg_flow flow;
  sg_rows rows;
  const int *signals; /* the flow's numbers for those that were asked for */
  int n_signals;
} ffi_part;

ffi_part ffi_signals_part(SEXP graph, SEXP signals, const sg_host *host);
/* A flow of one column with those layers. The caller gives its first input. */
ffi_part ffi_layers_part(SEXP graph, SEXP layers, const sg_host *host);

/* These three give the numbers of the new signals. */
SEXP ffi_add_input(SEXP graph, SEXP values);
SEXP ffi_add_node(SEXP graph, SEXP op, SEXP inputs, SEXP params, SEXP width);
SEXP ffi_add_each(SEXP graph, SEXP op, SEXP inputs, SEXP params);
SEXP ffi_extract_flow(SEXP graph, SEXP signals);
SEXP ffi_signal_columns(SEXP graph, SEXP signals, SEXP rows);
SEXP ffi_store_signals(SEXP graph, SEXP signals);
SEXP ffi_forget_signals(SEXP graph, SEXP signals);
SEXP ffi_signal_summaries(SEXP graph, SEXP signals);
SEXP ffi_apply_layers(SEXP graph, SEXP layers, SEXP values);
SEXP ffi_invert_layers(SEXP graph, SEXP layers, SEXP values);
SEXP ffi_regress(SEXP graph, SEXP problem);

#define FFI_GRAPH_ENTRIES(ENTRY)                                                                   \
  ENTRY(ffi_add_input, 2), ENTRY(ffi_add_node, 5), ENTRY(ffi_add_each, 4),                         \
      ENTRY(ffi_extract_flow, 2), ENTRY(ffi_signal_columns, 3), ENTRY(ffi_store_signals, 2),       \
      ENTRY(ffi_forget_signals, 2), ENTRY(ffi_signal_summaries, 2), ENTRY(ffi_apply_layers, 3),    \
      ENTRY(ffi_invert_layers, 3), ENTRY(ffi_regress, 2)

#endif
