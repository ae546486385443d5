#include "sample.h"

#include <math.h>

#include "column.h"

/* Paths advance in bundles that stay in cache; bundles are shared out among the threads. */
enum { BUNDLE = BANK_LANES, MOST_BUNDLES = 256 };

/* What one thread works in. */
typedef struct {
  sg_frame frame;
  sg_bank_paths *banks; /* in the order of the flow's nodes */
} workspace;

typedef struct {
  const sg_flow *flow;
  const sg_sampling *job;
  const sg_kernels *kernels;
  sg_frame frame;
  sg_bank_paths *banks;
  int paths;
  size_t path[BUNDLE], origin[BUNDLE];
} bundle;

static workspace new_workspace(const sg_flow *flow, const sg_host *host) {
  size_t count = 0;
  for (int i = 0; i < flow->n_nodes; i++)
    count += flow->nodes[i].op == OP_FILTERS;
  const workspace space = {sg_frame_new(flow, BUNDLE, host),
                           host->alloc(count, sizeof(sg_bank_paths))};
  for (int i = 0, bank = 0; i < flow->n_nodes; i++)
    if (flow->nodes[i].op == OP_FILTERS)
      space.banks[bank++] = sg_bank_paths_new(&flow->nodes[i], host);
  return space;
}

/* Paths of one origin go together where they can, since their filters share covariances. */
static void choose_paths(bundle *b, size_t first) {
  const size_t n_paths = b->job->n_paths;
  const size_t n_origins = b->job->n_origins;
  const size_t each = n_paths % n_origins == 0 ? n_paths / n_origins : 0;
  b->paths = n_paths - first < BUNDLE ? (int)(n_paths - first) : BUNDLE;
  b->frame.count = sg_padded(b->paths);
  for (int lane = 0; lane < b->frame.count; lane++) {
    const size_t place = first + (lane < b->paths ? lane : 0);
    b->path[lane] = each > 0 ? place % each * n_origins + place / each : place;
    b->origin[lane] = b->path[lane] % n_origins;
  }
}

static void load_state(const bundle *b, const double *const *state) {
  for (int i = 0, bank = 0; i < b->flow->n_nodes; i++) {
    const sg_node *node = &b->flow->nodes[i];
    if (node->op == OP_FILTERS)
      sg_bank_paths_load(&b->banks[bank++], state, node->state, b->paths);
    for (int k = 0; sg_is_memory(node->op) && k < node->width; k++)
      for (int lane = 0; lane < b->frame.count; lane++)
        sg_signal(&b->frame, node->first + k)[lane] =
            state[lane < b->paths ? lane : 0][node->state + k];
  }
}

static void store_state(const bundle *b, double *const *state) {
  for (int i = 0, bank = 0; i < b->flow->n_nodes; i++) {
    const sg_node *node = &b->flow->nodes[i];
    if (node->op == OP_FILTERS)
      sg_bank_paths_store(&b->banks[bank++], state, node->state);
    for (int k = 0; sg_is_memory(node->op) && k < node->width; k++)
      for (int lane = 0; lane < b->paths; lane++)
        state[lane][node->state + k] = sg_signal(&b->frame, node->first + k)[lane];
  }
}

static void impose_given(const bundle *b, int j, int step) {
  double *value = sg_signal(&b->frame, j);
  bool fixed[BUNDLE] = {false};
  bool any = false;
  for (int lane = 0; lane < b->paths; lane++) {
    const double given = b->job->given[j][b->origin[lane] * b->job->n_steps + step];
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
    b->job->log_weight[b->path[lane]] += fixed[lane] ? log_density[lane] : 0;
}

/* All that is known before the row's first value. */
static void start_row(const bundle *b, int step) {
  const sg_flow *flow = b->flow;
  for (int k = flow->n_columns; k < flow->n_inputs; k++)
    for (int lane = 0; lane < b->frame.count; lane++)
      sg_signal(&b->frame, k)[lane] =
          b->job->known[k - flow->n_columns][b->origin[lane] * b->job->n_steps + step];
  for (int k = 0, bank = 0; k < flow->stage_start[1]; k++) {
    const sg_node *node = &flow->nodes[flow->by_stage[k]];
    if (node->op == OP_FILTERS)
      b->kernels->predict_paths(node, &b->frame, &b->banks[bank++]);
    else
      b->kernels->compute(node, &b->frame);
  }
}

static void end_row(const bundle *b) {
  const sg_flow *flow = b->flow;
  for (int i = 0, bank = 0; i < flow->n_nodes; i++)
    if (flow->nodes[i].op == OP_FILTERS)
      b->kernels->observe_paths(&flow->nodes[i], &b->frame, &b->banks[bank++]);
  /* Backwards, so that a lag of a lag still reads the old value. */
  for (int i = flow->n_nodes - 1; i >= 0; i--)
    if (sg_is_memory(flow->nodes[i].op))
      b->kernels->remember_paths(&flow->nodes[i], &b->frame);
}

static bool advance(const bundle *b, int step) {
  const sg_flow *flow = b->flow;
  const size_t n_steps = b->job->n_steps;
  bool finite = true;
  start_row(b, step);
  for (int j = 0; j < flow->n_columns; j++) {
    double *result = b->job->values[j] + step;
    double *value = sg_signal(&b->frame, j);
    for (int lane = 0; lane < b->frame.count; lane++)
      value[lane] = lane < b->paths ? result[b->path[lane] * n_steps] : 0.5;
    sg_column_invert(&flow->columns[j], b->kernels, &b->frame, value);
    if (b->job->given)
      impose_given(b, j, step);
    for (int lane = 0; lane < b->paths; lane++) {
      result[b->path[lane] * n_steps] = value[lane];
      finite &= isfinite(value[lane]) != 0;
    }
    sg_compute_stage(flow, b->kernels, &b->frame, j + 1);
  }
  if (step + 1 < b->job->n_steps || b->job->final_state)
    end_row(b);
  return finite;
}

/* Between rounds, the bundle's states wait in `paused` or in the job's final states. */
static bool run_bundle(const bundle *b, double *paused, int first_step, int steps) {
  const sg_sampling *job = b->job;
  const size_t n_state = b->flow->n_state;
  const double *from[BUNDLE] = {NULL};
  double *to[BUNDLE] = {NULL};
  for (int lane = 0; lane < b->paths; lane++) {
    if (job->final_state)
      to[lane] = job->final_state + b->path[lane] * n_state;
    else if (paused)
      to[lane] = paused + lane * n_state;
    from[lane] = first_step > 0 && to[lane] ? to[lane] : job->state + b->origin[lane] * n_state;
  }
  load_state(b, from);
  bool finite = true;
  for (int step = first_step; step < first_step + steps; step++)
    finite &= advance(b, step);
  if (to[0])
    store_state(b, to);
  return finite;
}

typedef struct {
  const sg_flow *flow;
  const sg_sampling *job;
  const sg_kernels *kernels;
  const workspace *spaces;
  double *paused;
  bool *failed;
  int first_bundle, first_step, steps;
} sampling_round;

static void run_task(void *context, int index, int thread) {
  const sampling_round *round = context;
  const workspace *space = &round->spaces[thread];
  bundle b = {round->flow, round->job, round->kernels, space->frame, space->banks, 0, {0}, {0}};
  choose_paths(&b, (size_t)(round->first_bundle + index) * BUNDLE);
  const size_t place = (size_t)index * BUNDLE * round->flow->n_state;
  round->failed[index] = !run_bundle(&b, round->paused ? round->paused + place : NULL,
                                     round->first_step, round->steps);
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
  const bool pauses = round_steps < job->n_steps && !job->final_state;
  double *paused = pauses ? sg_doubles(host, round_bundles * bundle_state) : NULL;
  bool *failed = host->alloc(round_bundles, sizeof(bool));
  workspace *spaces = host->alloc(threads, sizeof(workspace));
  for (int thread = 0; thread < threads; thread++)
    spaces[thread] = new_workspace(flow, host);
  for (int first = 0; first < bundles; first += round_bundles) {
    const int count = bundles - first < round_bundles ? bundles - first : round_bundles;
    for (int step = 0, steps = 0; step < job->n_steps; step += steps) {
      steps = job->n_steps - step < round_steps ? job->n_steps - step : round_steps;
      sampling_round round = {flow, job,  sg_kernels_for(host), spaces, paused, failed, first,
                              step, steps};
      sg_parallel(threads, count, run_task, &round);
      for (int k = 0; k < count; k++)
        if (failed[k])
          return SG_NUMERICAL;
      host->poll();
    }
  }
  return SG_OK;
}
