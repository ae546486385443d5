/* The checksum that seals a saved model. It is part of the format: the same object must give the
   same number on every platform, in every locale and in every version of R. */
#include <stdint.h>
#include <string.h>

#include "ffi_model.h"

/* A model is far shallower than this. */
enum { DEEPEST = 32 };

static uint64_t mix(uint64_t sum, uint64_t word) {
  sum = (sum ^ word) * UINT64_C(0x9E3779B97F4A7C15);
  return sum ^ (sum >> 32);
}

/* Rounded to 24 significant bits, since a text serialisation loses the last few. */
static uint64_t double_word(double x) {
  if (ISNAN(x) || x == 0)
    return x == 0 ? 0 : UINT64_MAX;
  uint64_t bits = 0;
  memcpy(&bits, &x, sizeof bits);
  return (bits + (UINT64_C(1) << 28)) >> 29;
}

/* R may re-encode text that is not ASCII when it loads it, so all such text counts alike. */
static uint64_t string_word(SEXP string) {
  uint64_t word = string == NA_STRING ? 2 : 1;
  for (const char *letter = CHAR(string); *letter; letter++) {
    if ((unsigned char)*letter > 127)
      return 0;
    word = mix(word, (unsigned char)*letter);
  }
  return word;
}

static uint64_t mix_cells(uint64_t sum, SEXP x) {
  const R_xlen_t length = Rf_xlength(x);
  if (TYPEOF(x) == REALSXP) {
    const double *cells = REAL_RO(x);
    for (R_xlen_t i = 0; i < length; i++)
      sum = mix(sum, double_word(cells[i]));
  } else if (TYPEOF(x) == INTSXP || TYPEOF(x) == LGLSXP) {
    const int *cells = TYPEOF(x) == INTSXP ? INTEGER_RO(x) : LOGICAL_RO(x);
    for (R_xlen_t i = 0; i < length; i++)
      sum = mix(sum, (uint32_t)cells[i]);
  } else if (TYPEOF(x) == STRSXP) {
    for (R_xlen_t i = 0; i < length; i++)
      sum = mix(sum, string_word(STRING_ELT(x, i)));
  }
  return sum;
}

/* Without `cells`, only types, sizes and the names of lists count. */
/* NOLINTNEXTLINE(misc-no-recursion): DEEPEST bounds it. */
static uint64_t mix_object(uint64_t sum, SEXP x, bool cells, int depth) {
  sum = mix(sum, TYPEOF(x));
  if (!Rf_isVector(x) || depth > DEEPEST)
    return sum;
  const bool list = TYPEOF(x) == VECSXP;
  sum = mix(sum, XLENGTH(x));
  const SEXP tags[] = {R_DimSymbol, R_ClassSymbol, R_NamesSymbol, R_DimNamesSymbol, R_LevelsSymbol};
  const int counted = cells ? 5 : 2 + list;
  for (int k = 0; k < counted; k++) {
    sum = mix_object(sum, PROTECT(Rf_getAttrib(x, tags[k])), true, depth + 1);
    UNPROTECT(1);
  }
  for (R_xlen_t i = 0; list && i < XLENGTH(x); i++)
    sum = mix_object(sum, VECTOR_ELT(x, i), cells, depth + 1);
  return cells ? mix_cells(sum, x) : sum;
}

SEXP ffi_checksums(SEXP parts, SEXP cells) {
  ffi_require(TYPEOF(parts) == VECSXP, "list of parts");
  const int *with_cells = ffi_integers(cells, XLENGTH(parts), "flag");
  SEXP sums = PROTECT(Rf_allocVector(REALSXP, XLENGTH(parts)));
  /* 48 bits survive being written with 15 digits. */
  for (R_xlen_t i = 0; i < XLENGTH(parts); i++)
    REAL(sums)[i] = (double)(mix_object(1, VECTOR_ELT(parts, i), with_cells[i], 0) >> 16);
  UNPROTECT(1);
  return sums;
}
