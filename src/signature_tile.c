#include "signature_tile.h"

sg_status sg_levels_init(sg_levels *levels, int channels, int depth) {
  if (channels < 1 || depth < 1 || depth > SG_SIGNATURE_MAX_DEPTH)
    return SG_INVALID;
  *levels = (sg_levels){.channels = channels, .depth = depth, .words = {1}};
  for (int k = 1; k <= depth; k++) {
    if (levels->words[k - 1] > (SG_SIGNATURE_MAX_TERMS - levels->size) / channels)
      return SG_INVALID;
    levels->words[k] = levels->words[k - 1] * channels;
    levels->start[k] = levels->size;
    levels->size += levels->words[k];
  }
  return SG_OK;
}

const sg_tile_kernels *sg_tile_kernels_for(const sg_host *host) {
#if SG_HAVE_AVX
  if (host->simd >= SG_SIMD_AVX2)
    return &sg_tile_kernels_avx2;
#endif
  (void)host;
  return &sg_tile_kernels_portable;
}

int sg_tile_affordable(const sg_levels *levels, size_t wanted) {
  const size_t count = sg_fewer(wanted, SG_SIGNATURE_MAX_TERMS / levels->size);
  return count > 0 ? (int)count : 1;
}

sg_tile_worker *sg_tile_workers(const sg_signature_job *job, int count, int tiles,
                                const sg_host *host) {
  const sg_tile_kernels *kernels = sg_tile_kernels_for(host);
  const size_t block = (size_t)SG_TILE_SEGMENTS * kernels->lanes;
  const size_t tile_size = job->levels.size * kernels->lanes;
  sg_tile_worker *workers = host->alloc(count, sizeof *workers);
  for (int i = 0; i < count; i++)
    workers[i] =
        (sg_tile_worker){.job = job,
                         .kernels = kernels,
                         .tile_size = tile_size,
                         .tiles = sg_doubles(host, tile_size * tiles),
                         .logarithms = job->basis ? sg_doubles(host, tile_size * tiles) : NULL,
                         .steps = sg_doubles(host, block * job->levels.channels),
                         .work = sg_doubles(host, block * job->levels.depth * job->levels.depth)};
  return workers;
}

sg_status sg_tile_status(const sg_tile_worker *workers, int count) {
  for (int i = 0; i < count; i++)
    if (workers[i].overflowed)
      return SG_NUMERICAL;
  return SG_OK;
}

void sg_tile_write(sg_tile_worker *worker, size_t row, size_t count) {
  const sg_signature_job *job = worker->job;
  const sg_tile_kernels *kernels = worker->kernels;
  const double *tiles = worker->tiles;
  size_t terms = job->levels.size;
  if (job->basis) {
    for (size_t tile = 0; tile * kernels->lanes < count; tile++) {
      const size_t at = tile * worker->tile_size;
      kernels->logarithm(tiles + at, worker->logarithms + at, &job->levels, job->basis);
    }
    tiles = worker->logarithms;
    terms = job->basis->count;
  }
  if (!kernels->store(tiles, worker->tile_size, terms, count, job->out + row, job->rows))
    worker->overflowed = true;
}
