#include "regression.h"

#include <math.h>
#include <string.h>

#include "solver.h"

/* To rank penalties, a fold's objective need only be within so many nats of its minimum over all
   the rows. The tolerance that this implies is kept between two bounds. */
static const double UNSOLVED_NATS = 0.2;
static const double FINEST_VALIDATION = 4e-3;
static const double COARSEST_VALIDATION = 1e-2;
/* A lambda that gains more than so many nats for each weight will hardly be the last to gain, so
   its solve may leave a share of the excess to the next. */
static const double OVERFIT_MARGIN = 2;
static const double UNSOLVED_SHARE = 0.02;
/* Floats halve a solve's time. They can reach such a tolerance, if the responses are no larger than
   this. Where they have not after so many steps, doubles start again. */
static const double LEAST_SINGLE_TOLERANCE = 1e-5;
static const double LARGEST_SINGLE_RESPONSE = 300;
enum { MOST_SINGLE_ITERATIONS = 100 };
/* Past this many features, their Gram matrix costs more than the iterations that it saves. */
enum { LARGEST_ROTATION = 600 };

static bool is_finished(const sg_solver *solver, double tolerance, int max_iterations) {
  return solver->gradient_norm <= tolerance || solver->stalled ||
         solver->iterations >= max_iterations;
}

/* Takes a step of every unfinished solver, and gives whether there was any. Ridges share a pass. */
static bool step_solvers(sg_solver *solvers, int count, double tolerance, int max_iterations) {
  sg_query queries[SG_MAX_FOLDS];
  sg_solver *stepping[SG_MAX_FOLDS];
  const bool ridge = solvers->alpha == 0;
  int n_stepping = 0;
  for (sg_solver *solver = solvers; solver < solvers + count; solver++) {
    if (ridge && solver->gradient_norm > tolerance)
      sg_lbfgs_propose(solver);
    if (is_finished(solver, tolerance, max_iterations))
      continue;
    queries[n_stepping] = sg_trial_query(solver);
    stepping[n_stepping++] = solver;
  }
  if (ridge && n_stepping > 0)
    sg_evaluate(solvers->objective, queries, n_stepping);
  for (int k = 0; k < n_stepping; k++) {
    if (ridge)
      sg_lbfgs_review(stepping[k]);
    else
      sg_proximal_step(stepping[k], tolerance);
  }
  return n_stepping > 0;
}

static double mean_held_loss(const sg_solver *folds) {
  double total = 0;
  for (int k = 0; k < folds->design->n_folds; k++)
    total += folds[k].held_loss;
  return total / folds->design->n_rows;
}

static void evaluate_held_out(sg_solver *folds) {
  sg_query queries[SG_MAX_FOLDS];
  for (int k = 0; k < folds->design->n_folds; k++)
    queries[k] = (sg_query){folds[k].weights, k, NULL, NULL, &folds[k].held_loss};
  sg_evaluate(folds->objective, queries, folds->design->n_folds);
}

static double fold_tolerance(const sg_problem *problem, const sg_design *design) {
  return fmax(
      problem->tolerance,
      fmax(FINEST_VALIDATION, fmin(sqrt(2 * UNSOLVED_NATS / design->n_rows), COARSEST_VALIDATION)));
}

/* Solves every fold at one lambda, and gives the mean held-out loss. With the `best` such loss so
   far to compare with, it may stop short. */
static double solve_folds(const sg_problem *problem, sg_solver *folds, double lambda, double best) {
  const sg_design *design = folds->design;
  const double finest = fold_tolerance(problem, design);
  const double overfit = OVERFIT_MARGIN * design->n_features * design->loss.terms / design->n_rows;
  const bool compared = isfinite(best);
  const bool watched = compared || design->loss.kind != LOSS_SOFTMAX;
  double tolerance = finest;
  for (int k = 0; k < design->n_folds; k++) {
    sg_solver_set_lambda(folds + k, lambda);
    folds[k].watched = watched;
  }
  while (step_solvers(folds, design->n_folds, tolerance, problem->max_iterations)) {
    const double gain = compared ? best - mean_held_loss(folds) : 0;
    /* Steps lead away from the solution at a larger lambda, so more would not win this back. */
    if (gain < -problem->give_up)
      return mean_held_loss(folds);
    tolerance = fmax(finest, sqrt(2 * UNSOLVED_SHARE * fmax(gain - overfit, 0)));
  }
  /* A solver that stalled last saw its held-out rows at a trial that it refused. */
  bool stale = !watched;
  for (int k = 0; k < design->n_folds; k++)
    stale = stale || folds[k].stalled;
  if (stale)
    evaluate_held_out(folds);
  return mean_held_loss(folds);
}

static void report_held_out(const sg_problem *problem, const sg_objective *objective,
                            const sg_packing *packing, const sg_solution *solution) {
  const int first_fold = problem->patience > 0 ? problem->n_folds : 1;
  for (int row = 0; row < packing->n_rows; row++) {
    if (problem->fold[row] < first_fold)
      continue;
    const size_t slot = packing->slot[row];
    solution->held_loss[row] = objective->held_losses[slot];
    solution->held_predictor[row] =
        objective->held_predictors[slot] / (problem->multiplier ? problem->multiplier[row] : 1);
  }
}

/* Leaves the mean of the folds' weights in `whole`. Gives whether they were solved in full. */
static bool choose_folds(const sg_problem *problem, const sg_packing *packing,
                         const sg_solver *folds, sg_solver *whole, const sg_solution *solution) {
  bool solved = true;
  report_held_out(problem, whole->objective, packing, solution);
  memset(whole->weights, 0, whole->size * sizeof(double));
  for (int k = 0; k < problem->n_folds; k++) {
    whole->kernels->add_multiple(whole->weights, 1.0 / problem->n_folds, folds[k].weights,
                                 whole->size);
    solved = solved && is_finished(folds + k, fold_tolerance(problem, whole->design),
                                   problem->max_iterations);
  }
  return solved;
}

static void validate(const sg_problem *problem, const sg_packing *packing, sg_solver *whole,
                     sg_solution *solution) {
  double *curve = solution->curve;
  sg_query queries[SG_MAX_FOLDS];
  sg_solver *folds = whole->objective->host->alloc(problem->n_folds, sizeof(sg_solver));
  for (int k = 0; k < problem->n_folds; k++) {
    folds[k] = sg_solver_new(whole->objective, k, whole->alpha);
    memcpy(folds[k].weights, whole->weights, whole->size * sizeof(double));
    queries[k] = sg_current_query(folds + k);
  }
  sg_evaluate_alike(whole->objective, queries);
  double best = INFINITY;
  bool solved = true;
  for (int i = 0; i < problem->n_lambdas; i++) {
    curve[i] = solve_folds(problem, folds, problem->lambdas[i], best);
    if (i == 0 || curve[i] < best) {
      best = curve[i];
      solution->chosen = i;
      solved = choose_folds(problem, packing, folds, whole, solution);
    } else if (!(curve[i] <= best + problem->give_up)) {
      break;
    }
  }
  if (!solved) {
    curve[solution->chosen] =
        solve_folds(problem, folds, problem->lambdas[solution->chosen], INFINITY);
    choose_folds(problem, packing, folds, whole, solution);
  }
}

/* Solves on all rows, at each of the lambdas from `first` to `last`. */
static void solve_whole(const sg_problem *problem, sg_solver *whole, int first, int last,
                        sg_solution *solution) {
  const bool hasty = whole->design->single && problem->max_iterations > MOST_SINGLE_ITERATIONS;
  const int most = hasty ? MOST_SINGLE_ITERATIONS : problem->max_iterations;
  sg_evaluate_one(whole, sg_current_query(whole));
  solution->iterations = 0;
  for (int i = first; i <= last; i++) {
    sg_solver_set_lambda(whole, problem->lambdas[i]);
    while (step_solvers(whole, 1, problem->tolerance, most))
      continue;
    solution->iterations += whole->iterations;
    if (problem->n_folds == 1)
      solution->curve[i] = whole->loss + sg_penalty(whole, whole->weights);
    if (whole->design->single && !(whole->gradient_norm <= problem->tolerance))
      break;
  }
  solution->chosen = last;
  solution->converged = whole->gradient_norm <= problem->tolerance;
}

static bool solves_whole(const sg_problem *problem) {
  return problem->patience == 0 && (problem->n_folds == 1 || problem->refit);
}

static bool suits_single_precision(const sg_problem *problem, int n_rows) {
  if (problem->alpha > 0 || (solves_whole(problem) && problem->tolerance < LEAST_SINGLE_TOLERANCE))
    return false;
  bool modest = true;
  for (int row = 0; problem->loss.kind != LOSS_SOFTMAX && row < n_rows; row++) {
    const double size =
        problem->response[row] * (problem->multiplier ? problem->multiplier[row] : 1);
    modest &= problem->fold[row] == 0 || fabs(size) <= LARGEST_SINGLE_RESPONSE;
  }
  return modest;
}

static sg_status regress(const sg_flow *flow, const sg_rows *rows, const sg_problem *problem,
                         bool single, sg_solution *solution, const sg_host *host) {
  const bool early = problem->patience > 0;
  const bool rotated =
      problem->alpha == 0 && problem->collinear && problem->n_signals <= LARGEST_ROTATION;
  sg_packing packing = {.single = single, .with_gram = rotated || problem->alpha > 0};
  sg_design design = sg_design_pack(flow, rows, problem, &packing, solution, host);
  for (int k = 0; k < design.n_folds; k++)
    if (design.fold_rows[k] == 0)
      return SG_INVALID;
  if (rotated)
    sg_design_rotate(&design, host);
  const sg_objective objective = sg_objective_new(&design, host);
  sg_solver whole =
      sg_solver_new(&objective, early ? design.n_folds - 1 : SG_NO_FOLD, problem->alpha);
  if (problem->start) {
    sg_weights_from_signals(&design, &packing, problem->start, solution, whole.weights);
    sg_to_solver(&design, whole.kernels, whole.weights);
  }

  if (early) {
    solution->converged = sg_descend(&whole, problem->patience, problem->max_iterations);
    solution->iterations = whole.iterations;
    report_held_out(problem, &objective, &packing, solution);
  } else if (design.n_folds > 1) {
    validate(problem, &packing, &whole, solution);
    if (problem->refit)
      solve_whole(problem, &whole, solution->chosen, solution->chosen, solution);
  } else {
    solve_whole(problem, &whole, 0, problem->n_lambdas - 1, solution);
  }
  solution->gradient_norm = whole.gradient_norm;
  solution->objective = whole.loss + sg_penalty(&whole, whole.weights);
  sg_to_features(&design, whole.kernels, whole.weights);
  sg_weights_to_signals(&design, &packing, whole.weights, solution);
  return isfinite(solution->objective) ? SG_OK : SG_NUMERICAL;
}

sg_status sg_regress(const sg_flow *flow, const sg_rows *rows, const sg_problem *problem,
                     sg_solution *solution, const sg_host *host) {
  if (suits_single_precision(problem, rows->n_rows)) {
    const sg_status status = regress(flow, rows, problem, true, solution, host);
    if (status == SG_OK && (solution->converged || !solves_whole(problem)))
      return status;
  }
  return regress(flow, rows, problem, false, solution, host);
}
