#' Forecast means and quantiles
#'
#' Gives the mean and the quantiles of each series at each future step, in the data's units.
#'
#' One step ahead, the first column's quantiles are exact. The others have no closed form, since
#' they average over values not yet seen, and come from simulated paths. The draws are seeded, so a
#' forecast is repeatable and leaves the session's generator alone.
#'
#' @inheritParams simulate.sigspline
#' @param h Whole number of steps. By default as many as `times` or `xreg` have, or else 20.
#' @param probs Numeric vector of probabilities strictly between 0 and 1.
#' @param nsim Whole number of simulated futures. By default 10,000, and fewer (but at least 500)
#'   where that would draw over five million values.
#' @param seed Whole number.
#' @return A data frame with a row for each step and series: `.step`, the id and time if the data
#'   had them, `.series`, `.mean`, and a column for each quantile, named by its percentage (`q5`,
#'   `q50`, `q95`).
#' @examples
#' model <- sigspline(cbind(mdeaths, fdeaths))
#' predict(model, h = 3, probs = c(0.1, 0.9))
#' @importFrom stats predict
#' @export
predict.sigspline <- function(object, newdata = NULL, h = NULL,
                              probs = c(0.05, 0.25, 0.5, 0.75, 0.95), ..., xreg = NULL,
                              times = NULL, nsim = NULL, seed = 1) {
  object <- open_model(object)
  check_no_dots(...)
  probs <- unique(check_probabilities(probs, "probs"))
  origin <- forecast_origin(object, newdata)
  paths <- length(origin$rows)
  steps <- horizon_steps(h, xreg, times, paths = paths, id = object$layout$id)
  names <- object$layout$names
  nsim <- nsim %||% min(10000, max(500, floor(5e6 / steps / paths / length(names))))
  check_draws(as.double(check_whole(nsim, "nsim")) * paths, steps, length(names))
  check_quantiles(as.double(steps) * paths * length(names), probs)
  horizon <- new_horizon(object, origin, steps, xreg, times)
  columns <- with_seed(seed, stratified_columns(object, horizon, nsim))
  figures <- lapply(columns, function(draws) draw_figures(matrix(draws, ncol = nsim), probs))
  if (!is_reduced(object$coding)) {
    exact <- first_quantiles(object, horizon, probs)
    for (j in which(source_columns(object$coding) == 1)) {
      figures[[j]][seq(1, by = steps, length.out = paths), -1] <- exact
    }
  }
  cells <- steps * paths
  cell <- rep(seq_len(cells), each = length(names))
  figures <- do.call(rbind, figures)[cell + cells * (seq_along(names) - 1), , drop = FALSE]
  list2DF(c(
    list(.step = (cell - 1L) %% steps + 1L),
    lapply(horizon_labels(object$layout, horizon, cells), `[`, cell),
    list(.series = rep(names, cells)),
    stats::setNames(matrix_columns(figures), c(".mean", quantile_names(probs)))
  ))
}

quantile_names <- function(probs) {
  paste0("q", formatC(100 * probs, format = "fg", digits = 10, width = 1, decimal.mark = "."))
}

# Simulated columns whose first step covers the unit interval evenly, which steadies its figures.
stratified_columns <- function(model, horizon, nsim) {
  paths <- ncol(horizon$state)
  uniforms <- stratified_uniforms(horizon$steps, paths, nsim, length(model$flow$columns))
  values <- run_horizon(model, horizon, nsim * paths, uniforms)$values
  decode_columns(model$coding, values, restoring_noise(model, length(values[[1]])))
}

# The mean and quantiles of each row of draws. Quantiles are draws, so counts stay counts.
draw_figures <- function(draws, probs) {
  ranks <- pmax(1, ceiling(probs * ncol(draws) - 1e-9))
  quantiles <- apply(draws, 1, function(row) sort.int(row, partial = unique(ranks))[ranks])
  cbind(rowMeans(draws), matrix(quantiles, nrow(draws), byrow = TRUE))
}

# The exact quantiles of the flow's first column, one step ahead. Gives a numeric matrix: a row for
# each path of the origin.
first_quantiles <- function(model, horizon, probs) {
  paths <- ncol(horizon$state)
  horizon$known <- lapply(horizon$known, `[`, seq(1, by = horizon$steps, length.out = paths))
  horizon$steps <- 1L
  uniforms <- level_uniforms(probs, paths, length(model$flow$columns))
  matrix(run_horizon(model, horizon, paths * length(probs), uniforms)$values[[1]], paths)
}
