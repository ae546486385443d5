#ifndef SG_FFI_MODEL_H
#define SG_FFI_MODEL_H

#include "ffi.h"

SEXP ffi_advance(SEXP flow, SEXP rows, SEXP state);
SEXP ffi_restart(SEXP flow, SEXP state);
SEXP ffi_score(SEXP flow, SEXP rows, SEXP state, SEXP positions);
SEXP ffi_invert(SEXP flow, SEXP rows, SEXP state, SEXP uniforms);
SEXP ffi_sample(SEXP flow, SEXP job);
SEXP ffi_checksums(SEXP parts, SEXP cells);

#define FFI_MODEL_ENTRIES(ENTRY)                                                                   \
  ENTRY(ffi_advance, 3), ENTRY(ffi_restart, 2), ENTRY(ffi_score, 4), ENTRY(ffi_invert, 4),         \
      ENTRY(ffi_sample, 2), ENTRY(ffi_checksums, 2)

#endif
