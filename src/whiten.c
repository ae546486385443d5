/* Rotates a design to the eigenvectors of its Gram matrix. The Hessian is then close to diagonal,
   and directions without variance (a signature's redundant words) drop out. */
#define USE_FC_LEN_T
#include <R_ext/Lapack.h>
#include <string.h>

#include "regression.h"

/* Past this size the decomposition takes longer than an interrupt should have to wait. */
enum { LARGEST_ROTATION = 600 };
static const double NULL_DIRECTION = 1e-10;

typedef struct {
  const sg_design *design;
  const sg_kernels *kernels;
  int signals, padded, rank;
  const double *rotation;
  double *sums, *work; /* for each chunk */
} whitening;

static double *block_features(const whitening *job, int block) {
  return job->design->values + block * job->design->block_size + SG_BLOCK;
}

/* Only the lower triangle, in bands of rows. */
static void add_gram(void *context, int chunk, int block) {
  enum { BAND = 24 };
  const whitening *job = context;
  const size_t padded = job->padded;
  const double *features = block_features(job, block);
  double *by_row = job->work + chunk * padded * SG_BLOCK;
  for (size_t k = 0; k < (size_t)job->signals; k++)
    for (size_t i = 0; i < SG_BLOCK; i++)
      by_row[i * padded + k] = features[k * SG_BLOCK + i];
  for (int first = 0; first < job->signals; first += BAND) {
    const int rows = job->signals - first < BAND ? job->signals - first : BAND;
    job->kernels->multiply(&(sg_product){
        rows, sg_padded(first + rows), SG_BLOCK, features + (size_t)first * SG_BLOCK, SG_BLOCK, 1,
        by_row, padded, job->sums + (chunk * padded + first) * padded, padded, true});
  }
}

static void rotate_block(void *context, int chunk, int block) {
  const whitening *job = context;
  double *features = block_features(job, block);
  double *rotated = job->work + (size_t)chunk * job->padded * SG_BLOCK;
  job->kernels->multiply(&(sg_product){job->rank, SG_BLOCK, job->signals, job->rotation,
                                       job->signals, 1, features, SG_BLOCK, rotated, SG_BLOCK,
                                       false});
  memcpy(features, rotated, (size_t)job->rank * SG_BLOCK * sizeof(double));
}

static double *find_gram(whitening *job, const sg_host *host) {
  const size_t n = job->signals;
  const size_t padded = job->padded;
  double *gram = sg_doubles(host, n * n);
  job->sums = sg_doubles(host, SG_CHUNKS * padded * padded);
  sg_for_blocks(job->design->n_blocks, (double)(n * n) * SG_BLOCK / 4, add_gram, job, host);
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j <= i; j++) {
      double sum = 0;
      for (size_t chunk = 0; chunk < SG_CHUNKS; chunk++)
        sum += job->sums[(chunk * padded + i) * padded + j];
      gram[i * n + j] = gram[j * n + i] = sum / job->design->n_rows;
    }
  return gram;
}

static void find_energy(sg_design *design, int features) {
  for (size_t block = 0; block < (size_t)design->n_blocks; block++)
    for (size_t k = 0; k < (size_t)features; k++) {
      const double *x = design->values + block * design->block_size + k * SG_BLOCK;
      double sum = 0;
      for (int i = 0; i < SG_BLOCK; i++)
        sum += x[i] * x[i];
      design->energy[k] += sum / design->n_rows;
    }
}

sg_status sg_design_whiten(sg_design *design, bool rotate, sg_packing *packing,
                           const sg_host *host) {
  const int n = design->n_features - 1;
  whitening job = {design, sg_kernels_for(host), n, sg_padded(n), 0, NULL, NULL, NULL};
  job.work = sg_doubles(host, (size_t)SG_CHUNKS * job.padded * SG_BLOCK);
  design->energy = sg_doubles(host, design->n_features);
  if (!rotate || n == 0 || n > LARGEST_ROTATION) {
    find_energy(design, design->n_features);
    design->gram = rotate ? NULL : find_gram(&job, host);
    return SG_OK;
  }
  find_energy(design, 1);
  double *vectors = find_gram(&job, host);
  double *values = sg_doubles(host, n);
  const int n_work = 1 + 70 * n + 2 * n * n;
  const int n_integers = 3 + 5 * n;
  double *work = sg_doubles(host, n_work);
  int *integers = host->alloc(n_integers, sizeof(int));
  int info = 0;
  F77_CALL(dsyevd)
  ("V", "L", &n, vectors, &n, values, work, &n_work, integers, &n_integers, &info FCONE FCONE);
  if (info != 0)
    return SG_NUMERICAL;
  while (job.rank < n && values[n - 1 - job.rank] > NULL_DIRECTION * values[n - 1])
    job.rank++;
  job.rotation = packing->rotation = vectors + (size_t)(n - job.rank) * n;
  memcpy(design->energy + 1, values + n - job.rank, job.rank * sizeof(double));
  sg_for_blocks(design->n_blocks, (double)n * job.rank * SG_BLOCK / 2, rotate_block, &job, host);
  design->n_features = job.rank + 1;
  return SG_OK;
}

void sg_weights_to_signals(const sg_design *design, const sg_packing *packing, int n_signals,
                           const double *weights, sg_solution *solution) {
  const size_t pitch = design->pitch;
  const size_t n = n_signals;
  for (size_t term = 0; term < (size_t)design->loss.terms; term++) {
    double *result = solution->weights + term * (n + 1);
    result[n] = weights[term];
    for (size_t k = 0; k < n; k++) {
      double weight = packing->rotation ? 0 : weights[(k + 1) * pitch + term];
      for (size_t r = 1; packing->rotation && r < (size_t)design->n_features; r++)
        weight += packing->rotation[(r - 1) * n + k] * weights[r * pitch + term];
      result[k] = weight * packing->factor[k];
      result[n] -= result[k] * solution->centre[k];
    }
  }
}

void sg_weights_from_signals(const sg_design *design, const sg_packing *packing,
                             const sg_problem *problem, const sg_solution *solution,
                             double *weights) {
  const size_t pitch = design->pitch;
  const size_t n = problem->n_signals;
  for (size_t term = 0; term < (size_t)design->loss.terms; term++) {
    const double *given = problem->start + term * (n + 1);
    weights[term] = given[n];
    for (size_t k = 0; k < n; k++) {
      const double weight = packing->factor[k] > 0 ? given[k] / packing->factor[k] : 0;
      weights[term] += given[k] * solution->centre[k];
      if (!packing->rotation)
        weights[(k + 1) * pitch + term] = weight;
      for (size_t r = 1; packing->rotation && r < (size_t)design->n_features; r++)
        weights[r * pitch + term] += packing->rotation[(r - 1) * n + k] * weight;
    }
  }
}
