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

/* Calls take their memory from one block while it lasts. A fit makes thousands of calls, and fresh
   memory for each would be cold, and would set off R's collector. Pages that are never used cost
   nothing. A sanitizer must see each allocation by itself. */
#ifdef __SANITIZE_ADDRESS__
enum { BLOCK_BYTES = 0 };
#else
enum { BLOCK_BYTES = 32 << 20 };
#endif
enum { ALIGNMENT = 64 };

static SEXP block_holder;
static size_t block_used;

static char *aligned(char *memory) {
  return memory + (ALIGNMENT - (uintptr_t)memory % ALIGNMENT) % ALIGNMENT;
}

static void reuse_block(void) {
  if (!block_holder) {
    SEXP holder = PROTECT(Rf_allocVector(VECSXP, 1));
    R_PreserveObject(holder);
    block_holder = holder;
    UNPROTECT(1);
  }
  if (Rf_isNull(VECTOR_ELT(block_holder, 0)))
    SET_VECTOR_ELT(block_holder, 0, Rf_allocVector(RAWSXP, BLOCK_BYTES + ALIGNMENT));
  block_used = 0;
}

static size_t bytes_in(size_t count, size_t size) {
  ffi_require(size > 0 && count <= (SIZE_MAX / 4) / size, "size of a workspace");
  return count * size;
}

static void *allocate_fresh(size_t count, size_t size) {
  const size_t bytes = bytes_in(count, size);
  return memset(aligned(R_alloc(bytes + ALIGNMENT, 1)), 0, bytes);
}

static void *allocate(size_t count, size_t size) {
  const size_t bytes = bytes_in(count, size);
  if (bytes + block_used >= BLOCK_BYTES)
    return allocate_fresh(count, size);
  char *memory = aligned((char *)RAW(VECTOR_ELT(block_holder, 0))) + block_used;
  block_used += (bytes + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
  return memset(memory, 0, bytes);
}

/* A handler may call the core meanwhile, so the block is out of its reach. */
static void poll_for_interrupt(void) {
  SEXP block = PROTECT(VECTOR_ELT(block_holder, 0));
  const size_t used = block_used;
  SET_VECTOR_ELT(block_holder, 0, R_NilValue);
  R_CheckUserInterrupt();
  SET_VECTOR_ELT(block_holder, 0, block);
  block_used = used;
  UNPROTECT(1);
}

static sg_simd widest_simd(void) {
#if SG_HAVE_AVX
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? SG_SIMD_AVX512
                                                                                   : SG_SIMD_AVX2;
#endif
  return SG_SIMD_PORTABLE;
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

SEXP ffi_unload(void) {
  if (!is_forked())
    sg_stop_threads();
  if (block_holder)
    R_ReleaseObject(block_holder);
  block_holder = NULL;
  return R_NilValue;
}

sg_host ffi_plain_host(void) {
  reuse_block();
  return (sg_host){allocate, poll_for_interrupt, 1, widest_simd()};
}

static sg_host with_settings(sg_host host, SEXP settings) {
  const int *setting = ffi_integers(settings, 2, "host settings");
  ffi_require(setting[0] >= 0 && setting[0] <= 1024, "number of threads");
  host.threads = usable_threads(setting[0]);
  ffi_require(setting[1] >= SG_SIMD_PORTABLE, "set of instructions");
  host.simd = setting[1] < (int)widest_simd() ? (sg_simd)setting[1] : widest_simd();
  return host;
}

sg_host ffi_host(SEXP settings) {
  return with_settings(ffi_plain_host(), settings);
}

sg_host ffi_fresh_host(SEXP settings) {
  return with_settings((sg_host){allocate_fresh, R_CheckUserInterrupt, 1, SG_SIMD_PORTABLE},
                       settings);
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
  INTEGER(info)[1] = 2 << host.simd;
  return info;
}
