#ifndef SG_FFI_NETWORK_H
#define SG_FFI_NETWORK_H

#include "ffi.h"

SEXP ffi_network_run(SEXP network, SEXP x, SEXP settings);
SEXP ffi_network_loss(SEXP network, SEXP examples, SEXP rows, SEXP with_gradient, SEXP settings);
SEXP ffi_network_epoch(SEXP network, SEXP examples, SEXP rows, SEXP optimiser, SEXP settings);

#define FFI_NETWORK_ENTRIES(ENTRY)                                                                 \
  ENTRY(ffi_network_run, 3) ENTRY(ffi_network_loss, 5) ENTRY(ffi_network_epoch, 5)

#endif
