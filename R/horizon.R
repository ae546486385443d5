# A horizon is the steps ahead of an origin, with all that is known of them in advance.

default_steps <- 20L

#' The number of steps that the arguments ask for
#' @param h Whole number, or `NULL` to take it from the others.
#' @param xreg,times As in `simulate()`.
#' @param least Whole number of steps that a scenario reaches.
#' @param paths Whole number of paths in the origin.
#' @param id String: the model's id column, or `NULL`.
#' @noRd
horizon_steps <- function(h, xreg, times, least = 0L, paths = 1L, id = NULL) {
  steps <- check_whole(h %||% implied_steps(xreg, times, least, paths, id), "h", 1, limits$steps)
  if (steps < least) {
    fail(
      "scenario",
      paste0("`given` reaches step ", with_commas(least), ", but the paths end at ", steps, "."),
      "Raise `h`, with `times` and `xreg` to match, or drop the later rows of `given`."
    )
  }
  as.integer(steps)
}

#' The number of steps when `h` is left out
#' @inheritParams horizon_steps
#' @noRd
implied_steps <- function(xreg, times, least, paths, id) {
  rows <- if (is.list(xreg) && !is.data.frame(xreg)) max(0, lengths(xreg)) else NROW(xreg)
  if (isTRUE(id %in% names(xreg))) {
    rows <- rows %/% paths
  }
  # One row of covariates serves for all the steps of a scenario.
  implied <- c(length(times), if (rows == 1) max(1, least) else rows, max(default_steps, least))
  implied[implied > 0][1]
}

#' Lay out the steps ahead
#' @param model A `sigspline`.
#' @param origin List from `series_origin()`.
#' @param steps Whole number.
#' @inheritParams horizon_steps
#' @return List: `steps`, the origin's `state` and `id`, and for each step of each of its paths
#'   (step fastest) the `time` and the flow's `known` inputs.
#' @noRd
new_horizon <- function(model, origin, steps, xreg = NULL, times = NULL) {
  paths <- length(origin$rows)
  ahead <- horizon_times(model$layout$calendar, origin, steps, times)
  ahead$xreg <- horizon_covariates(model$layout, origin, steps, xreg)
  index <- rep(origin$rows, each = steps) + rep(seq_len(steps) - 1, paths)
  list(
    steps = steps, state = origin$state, id = origin$id, time = ahead$time,
    known = known_inputs(ahead, model$seasons[model$seasons_used], index)
  )
}

#' Some origins and steps of a horizon
#' @param horizon List from `new_horizon()`, or some of its parts with `steps`.
#' @param origins,steps Whole numbers.
#' @noRd
horizon_part <- function(horizon, origins, steps = seq_len(horizon$steps)) {
  each <- rep.int(length(steps), length(origins))
  cells <- rep.int((as.integer(origins) - 1L) * horizon$steps, each) + as.integer(steps)
  list(
    steps = length(steps), state = horizon$state[, origins, drop = FALSE],
    time = horizon$time[cells], known = lapply(horizon$known, `[`, cells),
    given = if (!is.null(horizon$given)) lapply(horizon$given, `[`, cells)
  )
}

#' Run a model's flow over a horizon
#' @inheritParams new_horizon
#' @param horizon List from `new_horizon()`.
#' @param paths Whole number; path p continues the origin's path (p - 1) %% (its paths) + 1.
#' @param uniforms Numeric array, step x path x the flow's column; `NULL` draws them.
#' @param given List of numeric vectors laid out like `horizon$known`, one for each of the flow's
#'   columns, with `NA` where a value is free; or `NULL`.
#' @param keep_state Logical.
#' @return List: `values`, a vector (step fastest) for each of the flow's columns; `log_weight`,
#'   each path's log density of the given values; and if kept, each path's final `state`.
#' @noRd
run_horizon <- function(model, horizon, paths, uniforms = NULL, given = NULL,
                        keep_state = FALSE) {
  job <- list(
    steps = as.integer(horizon$steps), paths = as.integer(paths), state = horizon$state,
    known = horizon$known, uniforms = uniforms, given = given, keep_state = as.integer(keep_state)
  )
  .Call(ffi_sample, model$flow, job, host_settings())
}
