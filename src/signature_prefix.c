/* The signature up to every point. Each lane runs one point ahead of the lane before it, so that
   a tile holds consecutive rows of the result. */
#include "signature_tile.h"

#include <string.h>

static void fade_tile(const sg_tile_worker *worker, const sg_piece *pieces, size_t count) {
  double left[SG_TILE_MAX_LANES] = {0};
  for (size_t lane = 0; lane < count; lane++)
    left[lane] = sg_fading(worker->job, pieces[lane].span, pieces[lane].from, pieces[lane].now);
  worker->kernels->dilate(worker->tiles, left, &worker->job->levels);
}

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
    sg_piece pieces[SG_TILE_MAX_LANES] = {{NULL, 0, 0, 0}};
    for (size_t lane = 0; lane < count; lane++) {
      const size_t points = first + lane + 1, now = sg_segments_through(with, points);
      pieces[lane] =
          (sg_piece){span, first ? sg_segments_through(with, points - lanes) : 0, now, now};
    }
    if (worker->job->half_life > 0)
      fade_tile(worker, pieces, count);
    sg_tile_advance(worker, worker->tiles, pieces);
    sg_tile_write(worker, row + first, count);
  }
}

typedef struct {
  sg_tile_worker *workers;
  const sg_span *spans;
  const size_t *rows; /* the first of each span */
} short_spans;

static void sign_short_span(void *context, int index, int thread) {
  const short_spans *round = context;
  const sg_span *span = &round->spans[index];
  sign_prefixes(&round->workers[thread], span, round->rows[index], 0, span->points);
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
      short_spans round = {workers, job->spans + from, row + from};
      sg_parallel(threads, (int)(to - from), sign_short_span, &round);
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
