#include "objective.h"

#include <string.h>

/* A query's sums in a chunk are its gradient, its loss and its held-out loss. The rest keeps
   chunks off each other's cache lines. */
static size_t query_size(const sg_objective *objective) {
  return (objective->model_size / SG_PAD + 2) * SG_PAD;
}

sg_objective sg_objective_new(const sg_design *design, const sg_host *host) {
  const int threads = host->threads < design->n_chunks ? host->threads : design->n_chunks;
  sg_objective objective = {.design = design,
                            .kernels = sg_kernels_for(host),
                            .host = host,
                            .size = (size_t)design->n_features * design->pitch,
                            .model_size = (size_t)design->padded * design->loss.terms};
  objective.sums_size = design->n_folds * query_size(&objective);
  objective.work_size = (sg_loss_work(design, design->n_folds) / SG_PAD + 1) * SG_PAD;
  objective.rotated = sg_doubles(host, objective.size);
  objective.weights = sg_doubles(host, design->n_folds * objective.model_size);
  objective.sums = sg_doubles(host, design->n_chunks * objective.sums_size);
  objective.work = sg_doubles(host, threads * objective.work_size);
  const size_t slots = design->n_folds > 1 ? (size_t)design->n_blocks * SG_BLOCK : 0;
  objective.held_losses = sg_doubles(host, slots);
  objective.held_predictors = sg_doubles(host, slots);
  return objective;
}

typedef struct {
  const sg_objective *objective;
  const sg_query *queries;
  int count;
} pass;

static void add_run(void *context, const sg_run *run, int chunk, int thread) {
  const pass *job = context;
  const sg_objective *objective = job->objective;
  const sg_design *design = objective->design;
  sg_model models[SG_MAX_FOLDS];
  int n_models = 0;
  for (int with_gradient = 1; with_gradient >= 0; with_gradient--)
    for (int k = 0; k < job->count; k++) {
      const sg_query *query = job->queries + k;
      const bool held = query->held_out == run->fold;
      if (!(held ? query->held_loss : query->loss) || with_gradient != (!held && query->gradient))
        continue;
      double *sums = objective->sums + chunk * objective->sums_size + k * query_size(objective);
      models[n_models++] = (sg_model){
          objective->weights + k * objective->model_size, sums + objective->model_size + held,
          with_gradient ? sums : NULL, held ? objective->held_losses : NULL,
          held ? objective->held_predictors : NULL};
    }
  if (n_models > 0)
    sg_design_kernels_for(design, objective->host)
        ->add_losses(design, run, models, n_models,
                     objective->work + thread * objective->work_size);
}

static void load_weights(const sg_objective *objective, const double *weights, double *by_term) {
  const sg_design *design = objective->design;
  memcpy(objective->rotated, weights, objective->size * sizeof(double));
  sg_to_features(design, objective->kernels, objective->rotated);
  for (size_t term = 0; term < (size_t)design->loss.terms; term++)
    for (size_t k = 0; k < (size_t)design->n_features; k++)
      by_term[term * design->padded + k] = objective->rotated[k * design->pitch + term];
}

static void store_gradient(const sg_objective *objective, const double *by_term, double share,
                           double *gradient) {
  const sg_design *design = objective->design;
  for (size_t term = 0; term < (size_t)design->loss.terms; term++)
    for (size_t k = 0; k < (size_t)design->n_features; k++)
      gradient[k * design->pitch + term] = by_term[term * design->padded + k] * share;
  sg_to_solver(design, objective->kernels, gradient);
}

static double row_cost(const sg_objective *objective) {
  const sg_loss *loss = &objective->design->loss;
  const double bin_cost = 30 + (loss->basis ? 4.0 * loss->terms : 0);
  return 4.0 * (double)objective->model_size + 100 + loss->bins * bin_cost;
}

/* Leaves so many sets of sums in the first chunk. */
static void sum_over_runs(const sg_objective *objective, sg_run_task task, pass job, int sets) {
  const sg_design *design = objective->design;
  const size_t used = sets * query_size(objective);
  for (int k = 0; k < job.count; k++)
    load_weights(objective, job.queries[k].weights, objective->weights + k * objective->model_size);
  for (int chunk = 0; chunk < design->n_chunks; chunk++)
    memset(objective->sums + chunk * objective->sums_size, 0, used * sizeof(double));
  sg_for_runs(design, row_cost(objective) * job.count, task, &job, objective->host);
  for (int chunk = 1; chunk < design->n_chunks; chunk++)
    objective->kernels->add_multiple(objective->sums, 1,
                                     objective->sums + chunk * objective->sums_size, used);
}

static void answer(const sg_objective *objective, const sg_query *query, const double *sums) {
  const sg_design *design = objective->design;
  const int held_rows = query->held_out == SG_NO_FOLD ? 0 : design->fold_rows[query->held_out];
  const double share = 1.0 / (design->n_rows - held_rows);
  if (query->loss)
    *query->loss = sums[objective->model_size] * share;
  if (query->gradient)
    store_gradient(objective, sums, share, query->gradient);
  if (query->held_loss)
    *query->held_loss = sums[objective->model_size + 1];
}

void sg_evaluate(const sg_objective *objective, const sg_query *queries, int count) {
  sum_over_runs(objective, add_run, (pass){objective, queries, count}, count);
  for (int k = 0; k < count; k++)
    answer(objective, queries + k, objective->sums + k * query_size(objective));
}

static void add_run_to_fold(void *context, const sg_run *run, int chunk, int thread) {
  const sg_objective *objective = ((const pass *)context)->objective;
  double *sums = objective->sums + chunk * objective->sums_size + run->fold * query_size(objective);
  const sg_model model = {objective->weights, sums + objective->model_size, sums,
                          objective->held_losses, objective->held_predictors};
  sg_design_kernels_for(objective->design, objective->host)
      ->add_losses(objective->design, run, &model, 1,
                   objective->work + thread * objective->work_size);
}

void sg_evaluate_alike(const sg_objective *objective, const sg_query *queries) {
  const int folds = objective->design->n_folds;
  const size_t size = query_size(objective);
  double *others = sg_doubles(objective->host, size);
  sum_over_runs(objective, add_run_to_fold, (pass){objective, queries, 1}, folds);
  for (int k = 0; k < folds; k++) {
    memset(others, 0, size * sizeof(double));
    for (int fold = 0; fold < folds; fold++)
      if (fold != k)
        objective->kernels->add_multiple(others, 1, objective->sums + fold * size, size);
    others[objective->model_size + 1] = objective->sums[k * size + objective->model_size];
    answer(objective, queries + k, others);
  }
}
