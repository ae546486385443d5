# The contest. Within a seed every model sees the same codes, continues the same histories with the
# same uniforms, and is decoded by the same map. That needs the package's internal sampler.

paper_models <- list(
  sig1 = list(preset = "paper", depth = 1), sig2 = list(preset = "paper", depth = 2),
  sig3 = list(preset = "paper", depth = 3), sig4 = list(preset = "paper", depth = 4),
  neural = list(conditioner = "neural"), default = list()
)

#' A model's memory after each starting history
#' @param model A `sigspline` of one path.
#' @param ends Increasing whole numbers: the last row of each history.
history_origins <- function(model, ends) {
  rows <- sigsplines:::flow_rows(model, sigsplines:::model_series(model))
  list(state = sigsplines:::origin_states(model, rows, ends, rep(1L, length(ends))), rows = ends)
}

#' Fit one model, and sample from it twice
#' @param trial List from `new_trial()`.
#' @param settings List of arguments for `sigspline()`.
#' @param real List from `real_statistics()`.
#' @return List: the first sample's `distance` from the data, and its sampling `noise`.
model_result <- function(trial, settings, real) {
  model <- do.call(sigsplines::sigspline, c(list(trial$table, seed = trial$seed), settings))
  horizon <- sigsplines:::new_horizon(model, history_origins(model, trial$ends), path_length)
  samples <- lapply(trial$uniforms, function(uniforms) {
    drawn <- sigsplines:::run_horizon(model, horizon, ncol(uniforms), uniforms)
    trial_statistics(trial, do.call(cbind, drawn$values))
  })
  # Two samples differ by the root of two times as much as one differs from the model's law.
  noise <- distances(samples[[1]], samples[[2]]) / sqrt(2)
  list(distance = distances(samples[[1]], real), noise = noise)
}

#' One seed of one experiment
#' @inheritParams new_trial
#' @return Numeric matrix: a row for each model and each yardstick, a column for each metric.
trial_results <- function(run, experiment, seed) {
  trial <- new_trial(run, experiment, seed)
  real <- real_statistics(trial)
  results <- Map(names(paper_models), paper_models, f = function(name, settings) {
    if (name == "default") {
      attempt(run, paste(trial$name, name), model_result(trial, settings, real))
    } else {
      cached(run, trial, name, model_result(trial, settings, real))
    }
  })
  stop_if_failed(run)
  rbind(
    t(sapply(results, `[[`, "distance")),
    sampling = rowMeans(sapply(results, `[[`, "noise")),
    data = cached(run, trial, "bootstrap", data_noise(trial, real)),
    decoding = distances(trial_statistics(trial, trial$table[rows_after(trial$ends), ]), real)
  )
}

#' An experiment with the `mean` and `sd` over seeds of `trial_results()`
#' @inheritParams new_trial
#' @param seeds Whole numbers.
run_experiment <- function(run, experiment, seeds) {
  trials <- simplify2array(lapply(seeds, trial_results, run = run, experiment = experiment))
  c(experiment, list(mean = apply(trials, 1:2, mean), sd = apply(trials, 1:2, sd)))
}

#' Stop if anything has failed, since a contest without one of its models is another contest
#' @inheritParams new_trial
stop_if_failed <- function(run) {
  if (length(run$failures) > 0) {
    stop(paste(c("Failed:", run$failures), collapse = "\n"), call. = FALSE)
  }
}
