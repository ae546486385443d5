#' Kupiec's and Christoffersen's tests of forecasts that may overlap
#'
#' Each set of forecasts that do not overlap is tested alone, and Bonferroni's bound joins the sets.
#' @param missed Logical vector, in order of path and time; `NA` where there was no outcome.
#' @param probability Number: the chance of a miss under the model.
#' @param path Integer vector: the path of each forecast.
#' @param overlap Whole number: forecasts this far apart share no row.
#' @return Named list of each test's statistic and p-value.
#' @noRd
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

#' The likelihood ratios for frequency, for independence, and for both
#' @inheritParams coverage_tests
#' @noRd
coverage_ratios <- function(missed, probability, path) {
  later <- which(diff(path) == 0) + 1
  now <- missed[later]
  before <- missed[later - 1]
  frequency <- bernoulli_fit(missed) - bernoulli_fit(missed, probability)
  memory <- bernoulli_fit(now[before]) + bernoulli_fit(now[!before]) - bernoulli_fit(now)
  pmax(2 * c(frequency, memory, frequency + memory), 0)
}

#' The log likelihood of independent misses; by default, at its maximum
#' @inheritParams coverage_tests
#' @noRd
bernoulli_fit <- function(missed, probability = mean(missed)) {
  sum(stats::dbinom(missed, 1, probability, log = TRUE))
}

#' The Diebold-Mariano test, with Bartlett's weights and a correction for small samples
#' @param differences Numeric vector of differences in loss, in time order.
#' @inheritParams compare_backtests
#' @return An `htest` without its `data.name`.
#' @noRd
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
