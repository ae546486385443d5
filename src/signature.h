/* Signatures of piecewise linear paths: levels 1..depth, last letter fastest. */
#ifndef SG_SIGNATURE_H
#define SG_SIGNATURE_H

#include "host.h"

enum { SG_SIGNATURE_MAX_DEPTH = 20, SG_SIGNATURE_MAX_TERMS = 5000000 };

typedef struct {
  int channels, depth;
  size_t size;
  size_t words[SG_SIGNATURE_MAX_DEPTH + 1]; /* in each level */
  size_t start[SG_SIGNATURE_MAX_DEPTH + 1]; /* of each level from 1 */
} sg_levels;

/* Consecutive points of one path. */
typedef struct {
  const double *values; /* the first point; its columns lie `stride` apart */
  const double *times;  /* NULL for equal steps from 0 to 1 */
  int stride, points;
} sg_span;

/* How the columns of a span become channels: time, then the leads, then the lags. */
typedef struct {
  int columns;
  const double *basepoint; /* NULL for none */
  bool time, lead_lag;
} sg_augmentation;

struct sg_lyndon_basis;

typedef struct {
  sg_levels levels;
  sg_augmentation augmentation;
  double half_life; /* of level 1, in a span's times or else in points; 0 for no fading */
  const struct sg_lyndon_basis *basis; /* NULL for signatures, else log-signatures are written */
  const sg_span *spans;
  size_t count;
  double *out; /* column-major, a column for each term */
  size_t rows;
} sg_signature_job;

/* SG_INVALID past the limits on depth and terms. */
sg_status sg_levels_init(sg_levels *levels, int channels, int depth);

/* These three return SG_NUMERICAL when a term is not finite. The first writes a row for each
   span, the second a row for each point of each span. */
sg_status sg_signatures(const sg_signature_job *job, const sg_host *host);
sg_status sg_signature_prefixes(const sg_signature_job *job, const sg_host *host);

/* Chen's product, row by row. A factor has `job->rows` rows, or one that is recycled. */
sg_status sg_signature_products(const sg_signature_job *job, const double *first, size_t first_rows,
                                const double *second, size_t second_rows, const sg_host *host);

#endif
