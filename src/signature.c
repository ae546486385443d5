/* A signature for each span. Spans share a tile; a long one is cut into pieces that do. How the
   work is cut never depends on the number of threads, so neither does the result. */
#include "signature_tile.h"

#include <string.h>

enum {
  SHORTEST_CUT = 32,   /* segments that repay the joining of one tile's pieces */
  SHORTEST_TILE = 512, /* segments that repay a further tile */
  MOST_CUT_TILES = 8,
  CACHED_TERMS = 1024, /* a run of tiles this large stays in the first cache */
  MOST_RUN_TILES = 8
};

static size_t segments_of(const sg_signature_job *job, size_t span) {
  return sg_segments_through(&job->augmentation, job->spans[span].points);
}

/* Segments that a tile can take between two polls. */
static size_t stretch_of(const sg_levels *levels) {
  return SG_TILE_POLL_WORK / (levels->size + 32) + SG_TILE_SEGMENTS;
}

static bool is_cut(const sg_signature_job *job, size_t segments, size_t stretch) {
  return segments > stretch || (job->count < SG_TILE_MAX_LANES && segments >= SHORTEST_CUT);
}

static int cut_tiles(const sg_levels *levels, size_t segments) {
  /* Doubling keeps two threads evenly loaded; few tiles keep the joins cheap. */
  size_t tiles = 1;
  for (size_t next = SHORTEST_TILE; segments >= next && tiles < MOST_CUT_TILES; next *= 8)
    tiles *= 2;
  return sg_tile_affordable(levels, tiles);
}

/* Joins piece `lane * tiles + tile` for all lanes and tiles, into lane 0 of the first tile. */
static void join_pieces(const sg_tile_worker *workers, int tiles, double *spare) {
  const sg_tile_kernels *kernels = workers->kernels;
  const sg_levels *levels = &workers->job->levels;
  double *joined = workers[tiles - 1].tiles;
  for (int tile = tiles - 2; tile >= 0; tile--)
    kernels->join(workers[tile].tiles, joined, levels);
  for (size_t shift = 1; shift < (size_t)kernels->lanes; shift *= 2) {
    memmove(spare, joined + shift, (workers->tile_size - shift) * sizeof(double));
    kernels->join(joined, spare, levels);
    joined = workers->tiles;
    memcpy(joined, spare, workers->tile_size * sizeof(double));
  }
}

/* One stretch of every piece of a span. */
typedef struct {
  sg_tile_worker *workers;
  const sg_span *span;
  int tiles;
  size_t segments, length; /* of the span, and of a piece */
  size_t from, to;         /* within each piece */
} cut_span;

static void advance_pieces(void *context, int tile, int thread) {
  const cut_span *cut = context;
  const sg_tile_worker *worker = &cut->workers[tile];
  sg_piece pieces[SG_TILE_MAX_LANES];
  (void)thread;
  for (int lane = 0; lane < worker->kernels->lanes; lane++) {
    const size_t start = ((size_t)lane * cut->tiles + tile) * cut->length;
    const size_t end = sg_fewer(start + cut->to, cut->segments);
    pieces[lane] = (sg_piece){cut->span, start + cut->from, end, cut->segments};
  }
  if (cut->from == 0)
    memset(worker->tiles, 0, worker->tile_size * sizeof(double));
  sg_tile_advance(worker, worker->tiles, pieces);
}

static void sign_in_pieces(sg_tile_worker *workers, size_t span, double *spare,
                           const sg_host *host) {
  const sg_signature_job *job = workers->job;
  const size_t segments = segments_of(job, span), stretch = stretch_of(&job->levels);
  const int tiles = cut_tiles(&job->levels, segments), lanes = workers->kernels->lanes;
  const size_t length = (segments - 1) / ((size_t)tiles * lanes) + 1;
  for (size_t done = 0; done < length; done += stretch) {
    const size_t to = sg_fewer(done + stretch, length);
    cut_span cut = {workers, &job->spans[span], tiles, segments, length, done, to};
    host->poll();
    sg_parallel(host->threads, tiles, advance_pieces, &cut);
  }
  join_pieces(workers, tiles, spare);
  sg_tile_write(workers, span, 1);
}

/* Writes `count` rows from `first`; those of spans to be cut get zeros for now. */
static void sign_run(sg_tile_worker *worker, size_t first, size_t count, size_t stretch) {
  const sg_signature_job *job = worker->job;
  const size_t lanes = worker->kernels->lanes;
  double *tile = worker->tiles;
  for (size_t done = 0; done < count; done += lanes, tile += worker->tile_size) {
    sg_piece pieces[SG_TILE_MAX_LANES] = {{NULL, 0, 0, 0}};
    for (size_t lane = 0; lane < sg_fewer(lanes, count - done); lane++) {
      const size_t span = first + done + lane, segments = segments_of(job, span);
      if (!is_cut(job, segments, stretch))
        pieces[lane] = (sg_piece){&job->spans[span], 0, segments, segments};
    }
    memset(tile, 0, worker->tile_size * sizeof(double));
    sg_tile_advance(worker, tile, pieces);
  }
  sg_tile_write(worker, first, count);
}

typedef struct {
  sg_tile_worker *workers;
  size_t first_run, run_length, stretch;
} whole_spans;

static void sign_whole_run(void *context, int index, int thread) {
  const whole_spans *round = context;
  const size_t first = (round->first_run + index) * round->run_length;
  const size_t count = sg_fewer(round->run_length, round->workers->job->count - first);
  sign_run(&round->workers[thread], first, count, round->stretch);
}

static sg_status sign_whole(const sg_signature_job *job, size_t longest, const sg_host *host) {
  const size_t stretch = stretch_of(&job->levels);
  /* Several tiles are written together, so that the result is filled by whole cache lines. */
  const size_t tiles = sg_fewer(
      sg_fewer(CACHED_TERMS / job->levels.size, stretch / (longest + 1)) + 1, MOST_RUN_TILES);
  const size_t run = tiles * sg_tile_kernels_for(host)->lanes, runs = (job->count - 1) / run + 1;
  const int threads = sg_tile_affordable(&job->levels, sg_fewer(host->threads, runs));
  const size_t round = threads * (stretch / (tiles * (longest + SG_TILE_SEGMENTS)) + 1);
  sg_tile_worker *workers = sg_tile_workers(job, threads, (int)tiles, host);
  for (size_t from = 0; from < runs; from += round) {
    whole_spans spans = {workers, from, run, stretch};
    host->poll();
    sg_parallel(threads, (int)sg_fewer(round, runs - from), sign_whole_run, &spans);
  }
  return sg_tile_status(workers, threads);
}

sg_status sg_signatures(const sg_signature_job *job, const sg_host *host) {
  const size_t stretch = stretch_of(&job->levels);
  size_t longest[2] = {0, 0}, cut = 0; /* of the whole spans, and of the cut ones */
  for (size_t span = 0; span < job->count; span++) {
    const size_t segments = segments_of(job, span), kind = is_cut(job, segments, stretch);
    longest[kind] = segments > longest[kind] ? segments : longest[kind];
    cut += kind;
  }
  const sg_status status = cut < job->count ? sign_whole(job, longest[0], host) : SG_OK;
  if (status != SG_OK || cut == 0)
    return status;
  sg_tile_worker *workers = sg_tile_workers(job, cut_tiles(&job->levels, longest[1]), 1, host);
  double *spare = sg_doubles(host, workers->tile_size);
  for (size_t span = 0; span < job->count; span++)
    if (is_cut(job, segments_of(job, span), stretch))
      sign_in_pieces(workers, span, spare, host);
  return sg_tile_status(workers, 1);
}
