/* Cuts a design into runs of rows, and shares them among the threads. */
#include <math.h>

#include "design.h"

const sg_design_kernels *sg_design_kernels_for(const sg_design *design, const sg_host *host) {
#if SG_HAVE_AVX
  if (host->simd == SG_SIMD_AVX512)
    return design->single ? &sg_design_avx512_single : &sg_design_avx512_double;
  if (host->simd == SG_SIMD_AVX2)
    return design->single ? &sg_design_avx2_single : &sg_design_avx2_double;
#endif
  (void)host;
  return design->single ? &sg_design_portable_single : &sg_design_portable_double;
}

/* The runs between two polls. */
typedef struct {
  sg_run_task task;
  void *context;
  const sg_run *runs;
  long long count;
  int chunks;
} slab;

static void run_chunk(void *context, int chunk, int thread) {
  const slab *part = context;
  const long long end = part->count * (chunk + 1) / part->chunks;
  for (long long k = part->count * chunk / part->chunks; k < end; k++)
    part->task(part->context, part->runs + k, chunk, thread);
}

void sg_for_runs(const sg_design *design, double row_cost, sg_run_task task, void *context,
                 const sg_host *host) {
  const int threads = row_cost * design->n_rows < SG_WORTH_A_THREAD ? 1 : host->threads;
  const double affordable = 4 * SG_WORK_BETWEEN_POLLS / (row_cost * SG_RUN * SG_BLOCK + 1);
  const int most = (int)fmin(design->n_runs, fmax(design->n_chunks, affordable));
  for (int first = 0; first < design->n_runs; first += most) {
    const int count = design->n_runs - first < most ? design->n_runs - first : most;
    slab part = {task, context, design->runs + first, count, design->n_chunks};
    sg_parallel(threads, design->n_chunks, run_chunk, &part);
    host->poll();
  }
}
