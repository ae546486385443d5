/* Shared by the .Call entry points, whose names all start with `ffi_`. They check every type and
   size again: R has already refused bad input, so a failure here is a fault or a damaged model. */
#ifndef SG_FFI_H
#define SG_FFI_H

#define R_NO_REMAP
#include <R.h>
#include <Rinternals.h>

#include "host.h"

/* Calls one of the package's R functions, which will signal a condition. */
void ffi_call_package(const char *function, SEXP argument);
/* Signals an error of class `sigsplines_error_internal` unless `holds`. */
void ffi_require(bool holds, const char *what);

/* Once in each call: it takes back the memory of the host before. */
sg_host ffi_host(void);
/* The same for work that needs only memory, and so need not read the options. */
sg_host ffi_plain_host(void);
/* For calls that stand alone, and so should leave no memory behind. */
sg_host ffi_fresh_host(void);

/* A negative `length` accepts any. */
const double *ffi_doubles(SEXP x, R_xlen_t length, const char *what);
const int *ffi_integers(SEXP x, R_xlen_t length, const char *what);
int ffi_integer(SEXP x, int lowest, int highest, const char *what);
double ffi_double(SEXP x, const char *what);
const double *ffi_matrix(SEXP x, int *rows, int *columns, const char *what);
SEXP ffi_element(SEXP list, const char *name);

SEXP ffi_unload(void);

#endif
