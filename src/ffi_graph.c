/* Adds to a graph in place. A fit adds hundreds of small nodes for each column, and in R each would
   cost more to describe than to compute. */
#include "ffi_graph.h"

#include <limits.h>

#include "ffi_flow.h"

/* R never frees a symbol, so each is looked up once. */
static SEXP symbol_of(graph_part name) {
  static const char *const names[GRAPH_PARTS] = {"n",         "starts", "n_nodes", "nodes",
                                                 "n_signals", "owner",  "values",  "node_names"};
  static SEXP symbols[GRAPH_PARTS];
  if (!symbols[name])
    symbols[name] = Rf_install(names[name]);
  return symbols[name];
}

SEXP ffi_graph_part(SEXP graph, graph_part name, int type) {
  ffi_require(TYPEOF(graph) == ENVSXP, "graph");
  SEXP part = Rf_eval(symbol_of(name), graph);
  ffi_require(TYPEOF(part) == type, "graph");
  return part;
}

int ffi_graph_count(SEXP graph, graph_part name) {
  return ffi_integer(ffi_graph_part(graph, name, INTSXP), 0, INT_MAX / 4, "graph");
}

static void set_part(SEXP graph, graph_part name, SEXP value) {
  PROTECT(value);
  Rf_defineVar(symbol_of(name), value, graph);
  UNPROTECT(1);
}

/* A part that has room for `count` elements, and that nothing else refers to. */
static SEXP writable_part(SEXP graph, graph_part name, int type, int count) {
  SEXP part = ffi_graph_part(graph, name, type);
  if (XLENGTH(part) >= count && !MAYBE_SHARED(part))
    return part;
  part = XLENGTH(part) >= count ? Rf_shallow_duplicate(part) : Rf_lengthgets(part, 2 * count + 64);
  set_part(graph, name, part);
  return part;
}

static SEXP add_signals(SEXP graph, int count, int owner) {
  const int before = ffi_graph_count(graph, GRAPH_N_SIGNALS);
  writable_part(graph, GRAPH_VALUES, VECSXP, before + count);
  int *owners = INTEGER(writable_part(graph, GRAPH_OWNER, INTSXP, before + count));
  for (int k = 0; k < count; k++)
    owners[before + k] = owner;
  set_part(graph, GRAPH_N_SIGNALS, Rf_ScalarInteger(before + count));
  SEXP signals = Rf_allocVector(INTSXP, count);
  for (int k = 0; k < count; k++)
    INTEGER(signals)[k] = before + k + 1;
  return signals;
}

SEXP ffi_graph_store(SEXP graph) {
  return writable_part(graph, GRAPH_VALUES, VECSXP, ffi_graph_count(graph, GRAPH_N_SIGNALS));
}

SEXP ffi_forget_signals(SEXP graph, SEXP signals) {
  const sg_host host = ffi_plain_host();
  const int *at = ffi_indices(signals, ffi_graph_count(graph, GRAPH_N_SIGNALS), "signal", &host);
  SEXP store = ffi_graph_store(graph);
  for (R_xlen_t k = 0, count = XLENGTH(signals); k < count; k++)
    SET_VECTOR_ELT(store, at[k], R_NilValue);
  return R_NilValue;
}

SEXP ffi_add_input(SEXP graph, SEXP values) {
  SEXP signal = PROTECT(add_signals(graph, 1, 0));
  SET_VECTOR_ELT(ffi_graph_part(graph, GRAPH_VALUES, VECSXP), INTEGER(signal)[0] - 1, values);
  UNPROTECT(1);
  return signal;
}

static SEXP new_node(SEXP graph, SEXP op, SEXP inputs, SEXP params, int width) {
  SEXP node = PROTECT(Rf_allocVector(VECSXP, 4));
  Rf_setAttrib(node, R_NamesSymbol, ffi_graph_part(graph, GRAPH_NODE_NAMES, STRSXP));
  SET_VECTOR_ELT(node, 0, op);
  SET_VECTOR_ELT(node, 1, inputs);
  SET_VECTOR_ELT(node, 2, params);
  SET_VECTOR_ELT(node, 3, Rf_ScalarInteger(width));
  UNPROTECT(1);
  return node;
}

static SEXP add_node(SEXP graph, SEXP op, SEXP inputs, SEXP params, int width) {
  const int index = ffi_graph_count(graph, GRAPH_N_NODES) + 1;
  SEXP node = PROTECT(new_node(graph, op, inputs, params, width));
  SET_VECTOR_ELT(writable_part(graph, GRAPH_NODES, VECSXP, index), index - 1, node);
  UNPROTECT(1);
  set_part(graph, GRAPH_N_NODES, Rf_ScalarInteger(index));
  return add_signals(graph, width, index);
}

SEXP ffi_add_node(SEXP graph, SEXP op, SEXP inputs, SEXP params, SEXP width) {
  return add_node(graph, op, inputs, params, ffi_integer(width, 0, INT_MAX / 8, "node width"));
}

static int longest_in(SEXP groups, int longest) {
  ffi_require(TYPEOF(groups) == VECSXP, "node");
  for (R_xlen_t k = 0; k < XLENGTH(groups); k++) {
    const int length = ffi_length(VECTOR_ELT(groups, k), "node width");
    longest = length > longest ? length : longest;
  }
  return longest;
}

/* The groups one after another, each recycled to `width`. An empty one is all missing. */
static SEXP recycled(SEXP groups, int width, int type) {
  SEXP all = PROTECT(Rf_allocVector(type, XLENGTH(groups) * width));
  for (R_xlen_t k = 0; k < XLENGTH(groups); k++) {
    SEXP group = Rf_coerceVector(VECTOR_ELT(groups, k), type);
    const R_xlen_t length = XLENGTH(group);
    for (R_xlen_t i = 0; i < width; i++) {
      if (type == INTSXP)
        INTEGER(all)[k * width + i] = length > 0 ? INTEGER_ELT(group, i % length) : NA_INTEGER;
      else
        REAL(all)[k * width + i] = length > 0 ? REAL_ELT(group, i % length) : NA_REAL;
    }
  }
  UNPROTECT(1);
  return all;
}

SEXP ffi_add_each(SEXP graph, SEXP op, SEXP inputs, SEXP params) {
  const int width = longest_in(inputs, longest_in(params, 0));
  ffi_require(width <= INT_MAX / 8, "node width");
  SEXP all_inputs = PROTECT(recycled(inputs, width, INTSXP));
  SEXP all_params = PROTECT(recycled(params, width, REALSXP));
  SEXP signals = add_node(graph, op, all_inputs, all_params, width);
  UNPROTECT(2);
  return signals;
}
