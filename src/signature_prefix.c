/* The signature up to every point. Each lane runs one point ahead of the lane before it, so that
   a tile holds consecutive rows of the result. */
#include "signature_tile.h"

#include <string.h>

/* Writes the rows of the points [from, to) of a span whose rows start at `row`. The worker's
   tile carries on from the previous call, which ended on a whole tile. */
static void sign_prefixes(sg_tile_worker *worker, const sg_span *span, size_t row, size_t from,
                          size_t to) {
  const sg_augmentation *with = &worker->job->augmentation;
  const size_t lanes = worker->kernels->lanes;
  if (from == 0)
    memset(worker->tiles, 0, worker->tile_size * sizeof(double));
  for (size_t first = from; first < to; first += lanes) {
    const size_t count = sg_fewer(lanes, to - first);
    sg_piece pieces[SG_TILE_MAX_LANES] = {{NULL, 0, 0}};
    for (size_t lane = 0; lane < count; lane++) {
      const size_t points = first + lane + 1;
      pieces[lane] = (sg_piece){span, first ? sg_segments_through(with, points - lanes) : 0,
                                sg_segments_through(with, points)};
    }
    sg_tile_advance(worker, worker->tiles, pieces);
    sg_tile_write(worker, row + first, count);
  }
}

sg_status sg_signature_prefixes(const sg_signature_job *job, const sg_host *host) {
  const size_t stretch = SG_TILE_MAX_LANES * (SG_TILE_POLL_WORK / 64 / (job->levels.size + 8) + 1);
  const int threads = sg_tile_affordable(&job->levels, sg_fewer(host->threads, job->count));
  sg_tile_worker *workers = sg_tile_workers(job, threads, 1, host);
  size_t *row = host->alloc(job->count + 1, sizeof *row);
  for (size_t span = 0; span < job->count; span++)
    row[span + 1] = row[span] + job->spans[span].points;

  /* Short spans that fit between two polls go together; a longer one goes alone, in stretches. */
  for (size_t from = 0, to = 0; from < job->count; from = to) {
    while (to < job->count && row[to + 1] - row[from] <= stretch * threads)
      to++;
    if (to > from) {
      host->poll();
      SG_PARALLEL_FOR(threads)
      for (size_t span = from; span < to; span++)
        sign_prefixes(&workers[sg_thread_index()], &job->spans[span], row[span], 0,
                      job->spans[span].points);
      continue;
    }
    const size_t points = job->spans[to++].points;
    for (size_t done = 0; done < points; done += stretch) {
      host->poll();
      sign_prefixes(workers, &job->spans[from], row[from], done, sg_fewer(done + stretch, points));
    }
  }
  return sg_tile_status(workers, threads);
}
