/* Reads R's description of a flow and of its rows. */
#ifndef SG_FFI_FLOW_H
#define SG_FFI_FLOW_H

#include "ffi.h"
#include "scan.h"

sg_flow ffi_flow(SEXP flow, const sg_host *host);
sg_node ffi_node(SEXP node, const sg_host *host);
sg_node *ffi_nodes(SEXP list, int *count, const sg_host *host);
/* Rows that have no inputs yet. */
sg_rows ffi_paths(SEXP n, SEXP starts, const sg_host *host);
/* `rows` is a list of `inputs` (vectors) and `starts`. */
sg_rows ffi_rows(SEXP rows, const sg_flow *flow, const sg_host *host);
/* R counts from 1, the core from 0; each result is below `limit`. */
const int *ffi_indices(SEXP x, int limit, const char *what, const sg_host *host);
/* A list of `count` double vectors of one length. */
const double **ffi_vectors(SEXP list, int count, R_xlen_t length, const char *what,
                           const sg_host *host);
int ffi_length(SEXP x, const char *what);

#endif
