#ifndef SG_FFI_VECTORS_H
#define SG_FFI_VECTORS_H

#include "ffi.h"

SEXP ffi_quantiles(SEXP x, SEXP probs);
SEXP ffi_mean_size(SEXP x);
SEXP ffi_cross_product(SEXP x, SEXP y, SEXP rows, SEXP squares);
SEXP ffi_log_sums(SEXP x, SEXP factor);

#define FFI_VECTOR_ENTRIES(ENTRY)                                                                  \
  ENTRY(ffi_quantiles, 2) ENTRY(ffi_mean_size, 1) ENTRY(ffi_cross_product, 4) ENTRY(ffi_log_sums, 2)

#endif
