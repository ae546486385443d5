#include <math.h>

#include "design.h"

/* Less work than this is over before a second thread could join in. */
static const double WORTH_A_THREAD = 1e5;

void sg_for_blocks(int n_blocks, double block_cost, sg_block_task task, void *context,
                   const sg_host *host) {
  const int threads = block_cost * n_blocks < WORTH_A_THREAD ? 1 : host->threads;
  const int slab =
      (int)fmin(n_blocks, fmax(SG_CHUNKS, 4 * SG_WORK_BETWEEN_POLLS / (block_cost + 1)));
  for (int first = 0; first < n_blocks; first += slab) {
    const long long count = n_blocks - first < slab ? n_blocks - first : slab;
    SG_PARALLEL_FOR(threads)
    for (int chunk = 0; chunk < SG_CHUNKS; chunk++)
      for (long long k = count * chunk / SG_CHUNKS; k < count * (chunk + 1) / SG_CHUNKS; k++)
        task(context, chunk, first + (int)k);
    host->poll();
  }
}
