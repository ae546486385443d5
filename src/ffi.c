#include "ffi.h"

#include <stdint.h>
#include <string.h>
#ifndef _WIN32
#include <unistd.h>
#endif

static long loading_process;

static long process_id(void) {
#ifdef _WIN32
  return 0;
#else
  return (long)getpid();
#endif
}

void ffi_remember_process(void) {
  loading_process = process_id();
}

void ffi_require(bool holds, const char *what) {
  if (holds)
    return;
  SEXP home = PROTECT(R_FindNamespace(PROTECT(Rf_mkString("sigsplines"))));
  SEXP detail = PROTECT(Rf_mkString(what));
  Rf_eval(PROTECT(Rf_lang2(Rf_install("fail_internal"), detail)), home);
  UNPROTECT(4);
  Rf_error("%s", what);
}

static void *allocate(size_t count, size_t size) {
  enum { ALIGNMENT = 64 };
  ffi_require(size > 0 && count <= (SIZE_MAX / 4) / size, "size of a workspace");
  char *block = R_alloc(count * size + ALIGNMENT, 1);
  block += (ALIGNMENT - (uintptr_t)block % ALIGNMENT) % ALIGNMENT;
  return memset(block, 0, count * size);
}

static bool cpu_has_avx2(void) {
#if SG_HAVE_AVX2
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#else
  return false;
#endif
}

static int usable_threads(int wanted) {
#ifdef _OPENMP
  const int limit = omp_get_thread_limit();
#else
  const int limit = 1;
#endif
  /* An OpenMP team does not survive fork(): a child that used it would hang. */
  if (process_id() != loading_process)
    return 1;
  return wanted < limit ? wanted : limit;
}

sg_host ffi_host(SEXP settings) {
  const int *setting = ffi_integers(settings, 2, "host settings");
  ffi_require(setting[0] >= 1 && setting[0] <= 1024, "number of threads");
  return (sg_host){allocate, R_CheckUserInterrupt, usable_threads(setting[0]),
                   setting[1] && cpu_has_avx2()};
}

const double *ffi_doubles(SEXP x, R_xlen_t length, const char *what) {
  ffi_require(TYPEOF(x) == REALSXP && (length < 0 || XLENGTH(x) == length), what);
  return REAL(x);
}

const int *ffi_integers(SEXP x, R_xlen_t length, const char *what) {
  ffi_require(TYPEOF(x) == INTSXP && (length < 0 || XLENGTH(x) == length), what);
  return INTEGER(x);
}

int ffi_integer(SEXP x, int lowest, int highest, const char *what) {
  const int value = *ffi_integers(x, 1, what);
  ffi_require(value >= lowest && value <= highest, what);
  return value;
}

double ffi_double(SEXP x, const char *what) {
  const double value = *ffi_doubles(x, 1, what);
  ffi_require(!ISNAN(value), what);
  return value;
}

const double *ffi_matrix(SEXP x, int *rows, int *columns, const char *what) {
  ffi_require(Rf_isMatrix(x), what);
  *rows = Rf_nrows(x);
  *columns = Rf_ncols(x);
  return ffi_doubles(x, (R_xlen_t)*rows * *columns, what);
}

SEXP ffi_element(SEXP list, const char *name) {
  ffi_require(TYPEOF(list) == VECSXP, name);
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); i++)
    if (strcmp(CHAR(STRING_ELT(names, i)), name) == 0)
      return VECTOR_ELT(list, i);
  ffi_require(false, name);
  return R_NilValue;
}

SEXP ffi_host_info(SEXP settings) {
  const sg_host host = ffi_host(settings);
  SEXP info = Rf_allocVector(INTSXP, 2);
  INTEGER(info)[0] = host.threads;
  INTEGER(info)[1] = host.avx2 ? 4 : 2;
  return info;
}
