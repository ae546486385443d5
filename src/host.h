/* What the numerical core needs from the program that hosts it. */
#ifndef SG_HOST_H
#define SG_HOST_H

#include <stdbool.h>
#include <stddef.h>

#include "threads.h"

/* MinGW misaligns AVX stack slots, so Windows takes the portable path. */
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define SG_HAVE_AVX 1
#else
#define SG_HAVE_AVX 0
#endif

/* Rough operations that take a small part of a second. */
#define SG_WORK_BETWEEN_POLLS 2e8
/* Fewer operations than this are over before a second thread could wake up. */
#define SG_WORTH_A_THREAD 4e6

/* Each set of instructions includes those before it. */
typedef enum { SG_SIMD_PORTABLE, SG_SIMD_AVX2, SG_SIMD_AVX512 } sg_simd;

typedef enum { SG_OK = 0, SG_INVALID, SG_NUMERICAL } sg_status;

/* `alloc` and `poll` may not return, and only the main thread may call them. The host frees all
   that `alloc` gave when the call ends, so the core never holds memory of its own. */
typedef struct {
  void *(*alloc)(size_t count, size_t size); /* zeroed, aligned to 64 bytes */
  void (*poll)(void);                        /* lets the user interrupt */
  int threads;
  sg_simd simd;
} sg_host;

static inline double *sg_doubles(const sg_host *host, size_t count) {
  return (double *)host->alloc(count, sizeof(double));
}

#endif
