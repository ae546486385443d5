#include <math.h>

#include "design.h"

/* Less work than this is over before a second thread could wake up. */
static const double WORTH_A_THREAD = 2e6;

typedef struct {
  sg_block_task task;
  void *context;
  long long first, count;
} slab;

static void run_chunk(void *context, int chunk, int thread) {
  const slab *blocks = context;
  const long long end = blocks->count * (chunk + 1) / SG_CHUNKS;
  (void)thread;
  for (long long k = blocks->count * chunk / SG_CHUNKS; k < end; k++)
    blocks->task(blocks->context, chunk, (int)(blocks->first + k));
}

void sg_for_blocks(int n_blocks, double block_cost, sg_block_task task, void *context,
                   const sg_host *host) {
  const int threads = block_cost * n_blocks < WORTH_A_THREAD ? 1 : host->threads;
  const int most =
      (int)fmin(n_blocks, fmax(SG_CHUNKS, 4 * SG_WORK_BETWEEN_POLLS / (block_cost + 1)));
  for (int first = 0; first < n_blocks; first += most) {
    slab blocks = {task, context, first, n_blocks - first < most ? n_blocks - first : most};
    sg_parallel(threads, SG_CHUNKS, run_chunk, &blocks);
    host->poll();
  }
}
