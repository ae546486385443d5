#ifndef SG_FFI_SIGNATURE_H
#define SG_FFI_SIGNATURE_H

#include "ffi.h"

/* These two return a matrix with a signature in each row, or NULL if any value is not finite. */
SEXP ffi_signatures(SEXP paths, SEXP times, SEXP options);
SEXP ffi_signature_product(SEXP first, SEXP second, SEXP channels, SEXP depth);

/* A column for each Lyndon word: its length, and the numbers of its factors (0 for a letter). */
SEXP ffi_lyndon_words(SEXP channels, SEXP depth);

#define FFI_SIGNATURE_ENTRIES(ENTRY)                                                               \
  ENTRY(ffi_signatures, 3), ENTRY(ffi_signature_product, 4), ENTRY(ffi_lyndon_words, 2)

#endif
