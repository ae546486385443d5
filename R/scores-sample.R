# Scores and figures of forecasts that are given as draws: a matrix with a row for each draw and a
# column for each forecast.

#' Sort each column of a matrix
#' @param draws Numeric matrix.
#' @noRd
sort_columns <- function(draws) {
  draws[] <- draws[order(col(draws), draws, method = "radix")]
  draws
}

#' Quantiles, with each draw standing at the middle of its share of probability
#' @param sorted Numeric matrix from `sort_columns()`.
#' @param probs Numeric vector.
#' @return Numeric matrix with a row for each forecast and a column for each probability.
#' @noRd
sample_quantiles <- function(sorted, probs) {
  rank <- pmin(pmax(probs * nrow(sorted) + 0.5, 1), nrow(sorted))
  below <- sorted[floor(rank), , drop = FALSE]
  t(below + rank %% 1 * (sorted[ceiling(rank), , drop = FALSE] - below))
}

#' The mean of the lowest draws that make up each probability, shaped like `sample_quantiles()`
#' @inheritParams sample_quantiles
#' @noRd
sample_shortfalls <- function(sorted, probs) {
  counts <- probs * nrow(sorted)
  tail <- seq_len(ceiling(max(counts)))
  shares <- outer(tail, counts, function(rank, count) pmin(pmax(count - rank + 1, 0), 1) / count)
  crossprod(sorted[tail, , drop = FALSE], shares)
}

#' The continuous ranked probability score of each forecast
#' @inheritParams sample_quantiles
#' @param actual Numeric vector with an element for each forecast.
#' @noRd
sample_crps <- function(sorted, actual) {
  n <- nrow(sorted)
  2 * colMeans(quantile_loss(sorted, rep(actual, each = n), (seq_len(n) - 0.5) / n))
}

#' The loss whose mean the true quantile makes least
#' @param quantile,actual,probability Numeric vectors.
#' @noRd
quantile_loss <- function(quantile, actual, probability) {
  (quantile - actual) * ((actual < quantile) - probability)
}

#' The energy score of each forecast
#'
#' Draws come in random order, so pairing each with the next few estimates the mean distance between
#' all pairs, at a cost that is linear in their number.
#' @param draws List with a numeric matrix for each variable.
#' @param actual List with a numeric vector for each variable.
#' @param partners Whole number of draws to pair each with; one less than all is exact.
#' @noRd
sample_energy <- function(draws, actual, partners = 2) {
  n <- nrow(draws[[1]])
  # Squares of very large or very small outcomes would leave the range of a double.
  unit <- Reduce(pmax, lapply(draws, function(x) colMeans(abs(x))), .Machine$double.xmin)
  units <- rep(unit, each = n)
  draws <- lapply(draws, `/`, units)
  distance <- function(others) {
    colMeans(sqrt(Reduce(`+`, Map(function(x, y) (x - y)^2, draws, others))))
  }
  between <- lapply(seq_len(partners), function(shift) {
    distance(lapply(draws, function(x) x[(seq_len(n) + shift - 1) %% n + 1, , drop = FALSE]))
  })
  errors <- distance(lapply(actual, function(y) rep(y / unit, each = n)))
  unit * (errors - Reduce(`+`, between) / partners * (n - 1) / (2 * n))
}
