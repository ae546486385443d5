#include "ffi.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#ifndef _WIN32
#include <unistd.h>
#endif

/* The most that CRAN allows a package to take unasked. */
enum { DEFAULT_THREADS = 2 };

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

/* Helper threads do not survive fork(), and a child's siblings are using the other cores. */
static bool is_forked(void) {
  return process_id() != loading_process;
}

/* The count that an environment variable starts with, as in "4" or "4,2". */
static int count_in(const char *variable, int otherwise) {
  const char *text = getenv(variable);
  const long count = text ? strtol(text, NULL, 10) : 0;
  return count < 1 ? otherwise : count < SG_MOST_THREADS ? (int)count : SG_MOST_THREADS;
}

/* OpenMP's variables are how users and batch systems ration the threads of every library. */
static int usable_threads(int option) {
  const int wanted = option > 0 ? option : count_in("OMP_NUM_THREADS", DEFAULT_THREADS);
  const int limit = is_forked() ? 1 : count_in("OMP_THREAD_LIMIT", SG_MOST_THREADS);
  return wanted < limit ? wanted : limit;
}

SEXP ffi_stop_threads(void) {
  if (!is_forked())
    sg_stop_threads();
  return R_NilValue;
}

sg_host ffi_host(SEXP settings) {
  const int *setting = ffi_integers(settings, 2, "host settings");
  ffi_require(setting[0] >= 0 && setting[0] <= 1024, "number of threads");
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
