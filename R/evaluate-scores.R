# Scores and figures of forecasts that are given as draws: a matrix with a row for each draw and a
# column for each forecast.

sort_columns <- function(draws) {
  draws[] <- draws[order(col(draws), draws, method = "radix")]
  draws
}

# Quantiles, with each draw standing at the middle of its share of probability. Gives a numeric
# matrix with a row for each forecast and a column for each probability.
sample_quantiles <- function(sorted, probs) {
  rank <- pmin(pmax(probs * nrow(sorted) + 0.5, 1), nrow(sorted))
  below <- sorted[floor(rank), , drop = FALSE]
  t(below + rank %% 1 * (sorted[ceiling(rank), , drop = FALSE] - below))
}

# The mean of the lowest draws that make up each probability, shaped like `sample_quantiles()`.
sample_shortfalls <- function(sorted, probs) {
  counts <- probs * nrow(sorted)
  tail <- seq_len(ceiling(max(counts)))
  shares <- outer(tail, counts, function(rank, count) pmin(pmax(count - rank + 1, 0), 1) / count)
  crossprod(sorted[tail, , drop = FALSE], shares)
}

# The continuous ranked probability score of each forecast.
sample_crps <- function(sorted, actual) {
  n <- nrow(sorted)
  2 * colMeans(quantile_loss(sorted, rep(actual, each = n), (seq_len(n) - 0.5) / n))
}

# The loss whose mean the true quantile makes least.
quantile_loss <- function(quantile, actual, probability) {
  (quantile - actual) * ((actual < quantile) - probability)
}

# The energy score of each forecast. Draws come in random order, so pairing each with the next few
# estimates the mean distance between all pairs, at a cost that is linear in their number.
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

# Kupiec's and Christoffersen's tests of forecasts that may overlap. Each set of forecasts that do
# not overlap is tested alone, and Bonferroni's bound joins the sets. Gives a named list of each
# test's statistic and p-value.
coverage_tests <- function(missed, probability, path = rep(1L, length(missed)), overlap = 1) {
  set <- (seq_along(path) - match(path, path)) %% overlap
  scored <- which(!is.na(missed))
  ratios <- vapply(split(scored, set[scored]), function(rows) {
    coverage_ratios(missed[rows], probability, path[rows])
  }, numeric(3))
  largest <- if (length(scored) > 0) apply(ratios, 1, max) else rep(NA_real_, 3)
  p <- pmin(1, ncol(ratios) * stats::pchisq(largest, c(1, 1, 2), lower.tail = FALSE))
  tests <- rep(c("kupiec", "independence", "christoffersen"), each = 2)
  stats::setNames(as.list(rbind(largest, p)), paste0(tests, c("", "_p")))
}

# The likelihood ratios for frequency, for independence, and for both.
coverage_ratios <- function(missed, probability, path) {
  later <- which(diff(path) == 0) + 1
  now <- missed[later]
  before <- missed[later - 1]
  frequency <- bernoulli_fit(missed) - bernoulli_fit(missed, probability)
  memory <- bernoulli_fit(now[before]) + bernoulli_fit(now[!before]) - bernoulli_fit(now)
  pmax(2 * c(frequency, memory, frequency + memory), 0)
}

# The log likelihood of independent misses; by default, at its maximum.
bernoulli_fit <- function(missed, probability = mean(missed)) {
  sum(stats::dbinom(missed, 1, probability, log = TRUE))
}

# The Diebold-Mariano test, with Bartlett's weights and a correction for small samples. Gives an
# `htest` without its `data.name`.
diebold_mariano <- function(differences, lags, alternative = "two.sided") {
  n <- length(differences)
  if (all(differences == differences[1])) {
    fail(
      "constant", "The two losses differ by the same amount at every time, so there is no test.",
      "Compare backtests of different models."
    )
  }
  unit <- max(abs(differences))
  covariances <- c(stats::acf(differences / unit, lags, "covariance", plot = FALSE)$acf)
  span <- lags + 1
  variance <- sum(c(1, 2 * (1 - seq_len(lags) / span)) * covariances)
  error <- unit * sqrt(variance / (n + 1 - 2 * span + span * lags / n))
  statistic <- mean(differences) / error
  p <- switch(alternative,
    two.sided = 2 * stats::pt(-abs(statistic), n - 1),
    less = stats::pt(statistic, n - 1),
    greater = stats::pt(-statistic, n - 1)
  )
  structure(
    list(
      statistic = c(DM = statistic), parameter = c(df = n - 1, lags = lags), p.value = p,
      estimate = c("difference in mean loss" = mean(differences)), stderr = error,
      null.value = c("difference in mean loss" = 0), alternative = alternative,
      method = "Diebold-Mariano test"
    ),
    class = "htest"
  )
}
