/* A tile holds one signature in each vector lane: term i of lane l is at [i * lanes + l]. */
#ifndef SG_SIGNATURE_TILE_H
#define SG_SIGNATURE_TILE_H

#include "lyndon.h"
#include "signature.h"

enum {
  SG_TILE_MAX_LANES = 4,
  SG_TILE_SEGMENTS = 8,        /* appended in one pass over a tile */
  SG_TILE_POLL_WORK = 1L << 25 /* terms times segments of a tile, between two polls */
};

typedef struct {
  int lanes;
  /* `steps` is indexed by channel, then by SG_TILE_SEGMENTS segments, then by lane. */
  void (*extend)(double *tile, const double *steps, int segments, const sg_levels *, double *work);
  /* Multiplies level k of each lane by that lane's factor to the power k. */
  void (*dilate)(double *tile, const double *factors, const sg_levels *);
  /* Replaces `second` by Chen's product of the two. */
  void (*join)(const double *first, double *second, const sg_levels *);
  /* Leaves the coefficients of the brackets in the first terms of `out`. */
  void (*logarithm)(const double *tile, double *out, const sg_levels *, const sg_lyndon_basis *);
  /* Copies `count` lanes of consecutive tiles to rows of a matrix; false unless all are finite. */
  bool (*store)(const double *tiles, size_t tile_size, size_t terms, size_t count, double *out,
                size_t rows);
} sg_tile_kernels;

extern const sg_tile_kernels sg_tile_kernels_portable;
#if SG_HAVE_AVX
extern const sg_tile_kernels sg_tile_kernels_avx2;
#endif

/* The segments [from, to) of a span, as numbered after augmentation. Each is faded by its age
   after the first `now` segments. */
typedef struct {
  const sg_span *span;
  size_t from, to, now;
} sg_piece;

/* The memory of one thread. */
typedef struct {
  const sg_signature_job *job;
  const sg_tile_kernels *kernels;
  size_t tile_size;
  double *tiles, *logarithms, *steps, *work;
  bool overflowed;
} sg_tile_worker;

const sg_tile_kernels *sg_tile_kernels_for(const sg_host *host);

/* `wanted`, or fewer where their tiles would take much memory; at least one. */
int sg_tile_affordable(const sg_levels *levels, size_t wanted);

sg_tile_worker *sg_tile_workers(const sg_signature_job *job, int count, int tiles,
                                const sg_host *host);
sg_status sg_tile_status(const sg_tile_worker *workers, int count);

/* How many segments lead to the last of the first `points` points. */
static inline size_t sg_segments_through(const sg_augmentation *augmentation, size_t points) {
  const size_t moves = points - (augmentation->basepoint ? 0 : 1);
  return augmentation->lead_lag ? 2 * moves : moves;
}

/* What is left of level 1 between the end of the first `then` segments and of the first `now`. */
double sg_fading(const sg_signature_job *job, const sg_span *span, size_t then, size_t now);

/* Appends a piece to each lane. */
void sg_tile_advance(const sg_tile_worker *worker, double *tile, const sg_piece *pieces);

/* Writes the first `count` lanes of the worker's tiles to the result, from `row` down. */
void sg_tile_write(sg_tile_worker *worker, size_t row, size_t count);

static inline size_t sg_fewer(size_t a, size_t b) {
  return a < b ? a : b;
}

#endif
