#include "signature_tile.h"

/* Copies `count` rows of a matrix into the lanes of a tile, or its only row into each. */
static void load_rows(double *tile, size_t lanes, size_t terms, const double *matrix, size_t rows,
                      size_t row, size_t count) {
  for (size_t term = 0; term < terms; term++)
    for (size_t lane = 0; lane < count; lane++)
      tile[term * lanes + lane] = matrix[term * rows + (rows > 1 ? row + lane : 0)];
}

sg_status sg_signature_products(const sg_signature_job *job, const double *first, size_t first_rows,
                                const double *second, size_t second_rows, const sg_host *host) {
  sg_tile_worker *worker = sg_tile_workers(job, 1, 2, host);
  const size_t lanes = worker->kernels->lanes, terms = job->levels.size;
  const size_t stretch = lanes * (SG_TILE_POLL_WORK / 64 / terms + 1);
  double *later = worker->tiles, *earlier = later + worker->tile_size;
  for (size_t row = 0; row < job->rows; row += lanes) {
    const size_t count = sg_fewer(lanes, job->rows - row);
    if (row % stretch == 0)
      host->poll();
    load_rows(earlier, lanes, terms, first, first_rows, row, count);
    load_rows(later, lanes, terms, second, second_rows, row, count);
    worker->kernels->join(earlier, later, &job->levels);
    sg_tile_write(worker, row, count);
  }
  return sg_tile_status(worker, 1);
}
