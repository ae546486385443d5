# The simulations behind a plot. Draws are a list with a matrix for each series: a row for each
# step, a column for each simulation.

#' Simulate over a horizon of one path
#' @param model A `sigspline`.
#' @param horizon List from `new_horizon()`.
#' @param nsim Whole number.
#' @noRd
horizon_draws <- function(model, horizon, nsim) {
  check_draws(nsim, horizon$steps, length(model$layout$names))
  lapply(stratified_columns(model, horizon, nsim), matrix, ncol = nsim)
}

#' How many simulations a plot takes
#' @inheritParams shown_paths
#' @param steps Whole number of steps in each.
#' @param most Whole number to take if they are cheap.
#' @noRd
draw_count <- function(view, steps, most) {
  view$nsim %||% min(most, max(100, floor(3e6 / steps / length(view$model$layout$names))))
}

#' The horizon over some observed rows, with their own times and covariates
#' @inheritParams horizon_draws
#' @param path A series of one path.
#' @param rows Consecutive whole numbers, after the first row.
#' @noRd
replay_horizon <- function(model, path, rows) {
  before <- series_rows(path, seq_len(rows[1] - 1))
  check_history(model, before)
  known <- known_inputs(series_rows(path, rows), model$seasons[model$seasons_used], rows - 1)
  list(steps = length(rows), state = series_origin(model, before)$state, known = known)
}

#' The first row after which a simulation can start, or `NA`
#' @inheritParams horizon_draws
#' @param values Numeric matrix: the rows of one path.
#' @noRd
settled_row <- function(model, values) {
  max(1L, model$warm_up, apply(!is.na(values), 2, match, x = TRUE))
}

#' The last rows of a path that can be simulated; there may be none
#' @inheritParams replay_horizon
#' @param most Whole number.
#' @noRd
replay_rows <- function(model, path, most) {
  utils::tail(which(seq_along(path$gap) > settled_row(model, path$values)), most)
}

#' Refuse data that leave nothing to simulate
#' @param rows Whole numbers: the rows that can be simulated.
#' @param least Whole number.
#' @noRd
check_replay <- function(rows, least = 1) {
  if (length(rows) < least) {
    fail(
      "history", "Too few rows follow the first value of every series to draw this plot.",
      "Give a longer `newdata` or `history`, or another `id`."
    )
  }
  rows
}

#' Where a forecast starts, and the steps that it covers
#' @inheritParams shown_paths
#' @inheritParams replay_horizon
#' @param steps Whole number to take unless the view asks for another.
#' @return List: the `horizon`; the `x` of its steps; the `last` row before it; and the `rows` of
#'   the path that it covers, if it lies inside the data.
#' @noRd
forecast_span <- function(view, path, steps) {
  model <- view$model
  last <- length(path$gap)
  if (looks_back(view)) {
    rows <- rows_from(view, path, view$h %||% steps)
    horizon <- replay_horizon(model, path, rows)
    return(list(horizon = horizon, x = path_times(path)[rows], last = rows[1] - 1, rows = rows))
  }
  xreg <- view$xreg
  id <- model$layout$id
  if (is.data.frame(xreg) && !is.null(path$id) && id %in% names(xreg)) {
    xreg <- xreg[xreg[[id]] %in% path$id[1], , drop = FALSE]
  }
  implied <- horizon_steps(view$h, xreg, view$times)
  if (!is.null(view$h) || !is.null(view$times) || NROW(as.data.frame(xreg)) > 1) {
    steps <- implied
  }
  check_draws(1, steps, model$flow$n_inputs)
  check_history(model, path)
  horizon <- new_horizon(model, series_origin(model, path), steps, xreg, view$times)
  list(horizon = horizon, x = chart_times(horizon$time %||% (last + seq_len(steps))), last = last)
}

#' Does a view's forecast lie inside the data?
#' @inheritParams shown_paths
#' @noRd
looks_back <- function(view) {
  ahead <- !is.null(view$xreg) || !is.null(view$times)
  if (ahead && !is.null(view$at)) {
    fail("argument", "`at` takes times and covariates from the data.", "Drop `xreg` and `times`.")
  }
  !is.null(view$at) || (!ahead && length(view$model$layout$xreg) > 0)
}

#' The observed rows that a forecast covers: from `at`, or else the last ones
#' @inheritParams forecast_span
#' @noRd
rows_from <- function(view, path, steps) {
  rows <- check_replay(replay_rows(view$model, path, Inf))
  at <- view$at
  if (is.null(at)) {
    return(utils::tail(rows, steps))
  }
  if (length(at) != 1) {
    fail_argument("at", "one time", at)
  }
  at <- if (is.null(path$time)) {
    check_whole(at, "at")
  } else {
    conform_times(at, path$layout$calendar, "at")
  }
  time <- (path$time %||% seq_along(path$gap))[rows]
  # The times of a ts are sums of fractions, so they match typed ones only to rounding.
  offsets <- round(as.double(time) - as.double(at), 8)
  if (offsets[1] > 0 || max(offsets) < 0) {
    fail(
      "time", paste0("`at` is ", show_time(at), ", outside the rows that can be forecast."),
      paste0("Choose from ", show_time(time[1]), " to ", show_time(max(time)), ".")
    )
  }
  utils::head(rows[offsets >= 0], steps)
}
