#ifndef SG_FFI_MODEL_H
#define SG_FFI_MODEL_H

#include "ffi.h"

SEXP ffi_signals(SEXP flow, SEXP rows, SEXP signals, SEXP settings);
SEXP ffi_advance(SEXP flow, SEXP rows, SEXP state, SEXP settings);
SEXP ffi_restart(SEXP flow, SEXP state, SEXP settings);
SEXP ffi_score(SEXP flow, SEXP rows, SEXP state, SEXP positions, SEXP settings);
SEXP ffi_invert(SEXP flow, SEXP rows, SEXP state, SEXP uniforms, SEXP settings);
SEXP ffi_sample(SEXP flow, SEXP job, SEXP settings);
SEXP ffi_regress(SEXP flow, SEXP rows, SEXP problem, SEXP settings);
SEXP ffi_checksums(SEXP parts, SEXP cells);

#define FFI_MODEL_ENTRIES(ENTRY)                                                                   \
  ENTRY(ffi_signals, 4)                                                                            \
  ENTRY(ffi_advance, 4)                                                                            \
  ENTRY(ffi_restart, 3)                                                                            \
  ENTRY(ffi_score, 5)                                                                              \
  ENTRY(ffi_invert, 5) ENTRY(ffi_sample, 3) ENTRY(ffi_regress, 4) ENTRY(ffi_checksums, 2)

#endif
