#include "sample.h"

#include <math.h>

#include "column.h"

/* Paths advance in bundles that stay in cache; bundles are shared out among the threads. */
enum { BUNDLE = 32, MOST_BUNDLES = 256 };

typedef struct {
  const sg_flow *flow;
  const sg_sampling *job;
  const sg_kernels *kernels;
  sg_frame frame;
  size_t first_path;
  int paths;
  size_t origin_start[BUNDLE];
} bundle;

/* Moves the memories between the frame and `state`, which holds n_state for each path. */
static void move_state(const bundle *b, double *state, bool store) {
  for (int i = 0; i < b->flow->n_nodes; i++) {
    const sg_node *node = &b->flow->nodes[i];
    for (int k = 0; sg_is_memory(node->op) && k < node->width; k++, state++) {
      double *memory = sg_signal(&b->frame, node->first + k);
      for (int lane = 0; lane < b->frame.count; lane++) {
        double *kept = state + (size_t)(lane < b->paths ? lane : 0) * b->flow->n_state;
        if (!store)
          memory[lane] = *kept;
        else if (lane < b->paths)
          *kept = memory[lane];
      }
    }
  }
}

static void impose_given(const bundle *b, int j, int step) {
  double *value = sg_signal(&b->frame, j);
  bool fixed[BUNDLE] = {false};
  bool any = false;
  for (int lane = 0; lane < b->paths; lane++) {
    const double given = b->job->given[j][b->origin_start[lane] + step];
    fixed[lane] = !isnan(given);
    any = any || fixed[lane];
    value[lane] = fixed[lane] ? given : value[lane];
  }
  if (!any)
    return;
  double uniform[BUNDLE] = {0};
  double log_density[BUNDLE];
  sg_column_score(&b->flow->columns[j], b->kernels, &b->frame, value, uniform, log_density);
  for (int lane = 0; lane < b->paths; lane++)
    b->job->log_weight[b->first_path + lane] += fixed[lane] ? log_density[lane] : 0;
}

static bool advance(const bundle *b, int step) {
  const sg_flow *flow = b->flow;
  const size_t n_steps = b->job->n_steps;
  bool finite = true;
  for (int k = flow->n_columns; k < flow->n_inputs; k++)
    for (int lane = 0; lane < b->frame.count; lane++)
      sg_signal(&b->frame, k)[lane] =
          b->job->known[k - flow->n_columns][b->origin_start[lane] + step];
  sg_compute_stage(flow, b->kernels, &b->frame, 0);
  for (int j = 0; j < flow->n_columns; j++) {
    double *result = b->job->values[j] + b->first_path * n_steps + step;
    double *value = sg_signal(&b->frame, j);
    for (int lane = 0; lane < b->frame.count; lane++)
      value[lane] = lane < b->paths ? result[lane * n_steps] : 0.5;
    sg_column_invert(&flow->columns[j], b->kernels, &b->frame, value);
    if (b->job->given)
      impose_given(b, j, step);
    for (int lane = 0; lane < b->paths; lane++) {
      result[lane * n_steps] = value[lane];
      finite &= isfinite(value[lane]) != 0;
    }
    sg_compute_stage(flow, b->kernels, &b->frame, j + 1);
  }
  /* Backwards, so that a lag of a lag still reads the old value. */
  for (int i = flow->n_nodes - 1; i >= 0; i--)
    if (sg_is_memory(flow->nodes[i].op))
      b->kernels->remember_paths(&flow->nodes[i], &b->frame);
  return finite;
}

static bool run_bundle(bundle b, double *state, int first_step, int steps) {
  const sg_sampling *job = b.job;
  const size_t n_state = b.flow->n_state;
  b.paths = job->n_paths - b.first_path < BUNDLE ? (int)(job->n_paths - b.first_path) : BUNDLE;
  b.frame.count = sg_padded(b.paths);
  for (int lane = 0; lane < b.frame.count; lane++) {
    const size_t origin = (b.first_path + lane) % job->n_origins;
    b.origin_start[lane] = origin * job->n_steps;
    for (size_t k = 0; first_step == 0 && lane < b.paths && k < n_state; k++)
      state[lane * n_state + k] = job->state[origin * n_state + k];
  }
  move_state(&b, state, false);
  bool finite = true;
  for (int step = first_step; step < first_step + steps; step++)
    finite &= advance(&b, step);
  move_state(&b, state, true);
  return finite;
}

sg_status sg_sample(const sg_flow *flow, const sg_sampling *job, const sg_host *host) {
  const int bundles = (job->n_paths - 1) / BUNDLE + 1;
  const int threads = host->threads < bundles ? host->threads : bundles;
  /* A round is as many bundles and steps as fit between two polls for an interrupt. */
  const double budget = 4 * SG_WORK_BETWEEN_POLLS / ((flow->cost + 1) * BUNDLE);
  const int round_steps = (int)fmax(1, fmin(job->n_steps, budget));
  const int round_bundles =
      (int)fmin(bundles, threads * fmax(1, fmin(MOST_BUNDLES, budget / round_steps)));
  const size_t bundle_state = (size_t)BUNDLE * flow->n_state;
  double *state = sg_doubles(host, job->final_state ? 0 : round_bundles * bundle_state);
  bool *failed = host->alloc(round_bundles, sizeof(bool));
  sg_frame *frames = host->alloc(threads, sizeof(sg_frame));
  for (int thread = 0; thread < threads; thread++)
    frames[thread] = sg_frame_new(flow, BUNDLE, host);

  for (int first = 0; first < bundles; first += round_bundles) {
    const int count = bundles - first < round_bundles ? bundles - first : round_bundles;
    double *kept = job->final_state ? job->final_state + first * bundle_state : state;
    for (int step = 0, steps = 0; step < job->n_steps; step += steps) {
      steps = job->n_steps - step < round_steps ? job->n_steps - step : round_steps;
      SG_PARALLEL_FOR(threads)
      for (int k = 0; k < count; k++) {
        const bundle b = {flow,
                          job,
                          sg_kernels_for(host),
                          frames[sg_thread_index()],
                          (size_t)(first + k) * BUNDLE,
                          0,
                          {0}};
        failed[k] = !run_bundle(b, kept + k * bundle_state, step, steps);
      }
      for (int k = 0; k < count; k++)
        if (failed[k])
          return SG_NUMERICAL;
      host->poll();
    }
  }
  return SG_OK;
}
