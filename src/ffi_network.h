#ifndef SG_FFI_NETWORK_H
#define SG_FFI_NETWORK_H

#include "ffi.h"

SEXP ffi_network_run(SEXP network, SEXP x);
SEXP ffi_network_loss(SEXP network, SEXP examples, SEXP rows, SEXP with_gradient);
SEXP ffi_network_epoch(SEXP network, SEXP examples, SEXP rows, SEXP optimiser);

#define FFI_NETWORK_ENTRIES(ENTRY)                                                                 \
  ENTRY(ffi_network_run, 2), ENTRY(ffi_network_loss, 4), ENTRY(ffi_network_epoch, 4)

#endif
