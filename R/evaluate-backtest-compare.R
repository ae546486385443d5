#' Test whether one backtest forecast better than another
#'
#' The Diebold-Mariano test of equal mean loss, on the forecasts that both backtests scored.
#' A small p-value says that the difference is more than chance, and a negative estimate that `x`
#' did better. A large p-value does not show that the two are equally good: few forecasts can
#' tell only a large difference.
#'
#' The variance allows for autocorrelation by Bartlett's weights, and the statistic has Harvey,
#' Leybourne and Newbold's correction for small samples and a Student-t reference. In a panel, the
#' differences at one origin time are averaged first.
#'
#' @param x,y Results of [backtest()] on the same data, with the same `series`, `h` and `outcome`.
#' @param score String: one of [the scores][summary.sigspline_backtest] `"log"`, `"crps"` and
#'   `"energy"`, or `"quantile"` for the quantile loss of the value at risk. The loss of a log score
#'   is its negative.
#' @param target String: the column or portfolio, for `"crps"` and `"quantile"`. By default the loss
#'   is the mean over the columns.
#' @param alpha Number: a tail probability of both backtests, for `"quantile"`. By default the
#'   smallest in `x`.
#' @param alternative String: `"two.sided"`, `"less"` (`x` has less loss, so is better) or
#'   `"greater"`.
#' @param lags Whole number of autocovariances in the variance. By default the cube root of the
#'   number of origin times, plus three for each later forecast that a forecast overlaps, and at
#'   most half that number.
#' @return An `htest`. Its `estimate` is the mean loss of `x` less that of `y`.
#' @examples
#' # Does the past help to forecast returns? With `lags = 0`, rows are independent.
#' returns <- diff(log(EuStockMarkets[, c("DAX", "FTSE")]))
#' default <- backtest(sigspline_spec(), returns, initial = 1500, refit_every = Inf)
#' static <- backtest(sigspline_spec(lags = 0), returns, initial = 1500, refit_every = Inf)
#' compare_backtests(default, static)
#'
#' # Does it improve the 5 % value at risk of the DAX?
#' compare_backtests(default, static, "quantile", target = "DAX", alpha = 0.05)
#' @export
compare_backtests <- function(x, y, score = "log", target = NULL, alpha = NULL,
                              alternative = "two.sided", lags = NULL) {
  label <- paste(rlang::as_label(substitute(x)), "and", rlang::as_label(substitute(y)))
  shared <- shared_forecasts(x, y)
  names <- c(log = "log score", crps = "CRPS", energy = "energy score", quantile = "quantile loss")
  check_choice(score, "score", names(names))
  check_choice(alternative, "alternative", c("two.sided", "less", "greater"))
  check_score_options(score, target, alpha)
  if (!is.null(target)) {
    check_same_target(x, y, target)
  }
  alpha <- alpha %||% x$settings$alpha[1]
  losses <- cbind(
    forecast_losses(x, score, target, alpha)[shared$x],
    forecast_losses(y, score, target, alpha)[shared$y]
  )
  differences <- loss_differences(losses, x$scores$origin[shared$x], names[[score]])
  count <- length(differences)
  overlap <- min(forecast_overlap(x$settings), forecast_overlap(y$settings))
  lags <- lags %||% min(floor(count^(1 / 3)) + 3 * (overlap - 1), count %/% 2)
  check_whole(lags, "lags", 0, count - 2)
  test <- diebold_mariano(differences, lags, alternative)
  about <- paste(c(names[[score]], if (score == "quantile") c("at", alpha)), collapse = " ")
  test$data.name <- paste0(label, ", by ", about, if (!is.null(target)) paste(" of", target))
  test
}

# The forecasts that two backtests share. Gives a list of their rows in the `scores` of `x` and `y`.
shared_forecasts <- function(x, y) {
  if (!inherits(x, "sigspline_backtest")) fail_argument("x", "a result of `backtest()`", x)
  if (!inherits(y, "sigspline_backtest")) fail_argument("y", "a result of `backtest()`", y)
  refuse <- function(what) {
    fail(
      "mismatch", paste0("The backtests differ in their ", what, "."),
      "Run both on the same data, with the same `series`, `h` and `outcome`.",
      argument = c("x", "y")
    )
  }
  series <- x$settings$series
  if (!setequal(series, y$settings$series)) refuse("series")
  if (x$settings$h != y$settings$h) refuse("horizon")
  if (x$settings$outcome != y$settings$outcome) refuse("outcome")
  key <- function(scores) paste(scores[["id"]], sprintf("%.14g", as.double(scores$origin)))
  other <- match(key(x$scores), key(y$scores))
  shared <- list(x = which(!is.na(other)), y = other[!is.na(other)])
  actual <- function(z, rows) target_columns(z$forecasts, z$forecasts$actual, series)[rows, ]
  if (!isTRUE(all.equal(actual(x, shared$x), actual(y, shared$y)))) refuse("observed values")
  shared
}

check_score_options <- function(score, target, alpha) {
  if (!is.null(target) && score %in% c("log", "energy")) {
    fail(
      "argument", paste0("The ", score, " score covers all columns, so it takes no `target`."),
      "Set `score` to \"crps\" or \"quantile\".",
      argument = "target"
    )
  }
  if (!is.null(alpha) && score != "quantile") {
    fail(
      "argument", "`alpha` is for the quantile loss alone.", "Set `score = \"quantile\"`.",
      argument = "alpha"
    )
  }
}

# Require a target that means the same in two backtests.
check_same_target <- function(x, y, target) {
  check_choice(target, "target", intersect(x$forecasts$target, y$forecasts$target))
  weights <- function(z) {
    all <- z$settings$weights
    all[match(x$settings$series, rownames(all)), colnames(all) %in% target]
  }
  if (!isTRUE(all.equal(weights(x), weights(y)))) {
    fail(
      "mismatch", paste0("The backtests differ in the weights of ", quoted(target), "."),
      "Run both with the same `weights`.",
      argument = "target", value = target
    )
  }
}

target_columns <- function(table, values, targets) {
  do.call(cbind, lapply(targets, function(target) values[table$target == target]))
}

forecast_losses <- function(x, score, target, alpha) {
  over_targets <- function(table, losses) {
    rowMeans(target_columns(table, losses, target %||% x$settings$series))
  }
  if (score == "quantile") {
    if (!is_number(alpha) || !alpha %in% x$settings$alpha) {
      fail_argument("alpha", "a tail that both backtests have", alpha)
    }
    risk <- x$risk[x$risk$alpha == alpha, ]
    return(over_targets(risk, quantile_loss(risk$value_at_risk, risk$actual, alpha)))
  }
  switch(score,
    log = -x$scores$log_score,
    energy = x$scores$energy_score,
    crps = over_targets(x$forecasts, x$forecasts$crps)
  )
}

# The mean difference in loss at each origin time.
loss_differences <- function(losses, origins, name) {
  if (any(is.infinite(losses))) {
    fail(
      "support", paste0("The ", name, " is infinite where values lie outside a fit's support."),
      "Compare by another `score`, or backtest with wider `bounds`.",
      argument = "score"
    )
  }
  scored <- stats::complete.cases(losses)
  differences <- losses[scored, 1] - losses[scored, 2]
  sums <- rowsum(cbind(differences, rep(1, sum(scored))), as.double(origins[scored]))
  if (nrow(sums) < 4) {
    fail(
      "too_short",
      paste0("Both have a ", name, " at ", counted(nrow(sums), "time"), ", but 4 are needed."),
      "Test both on the same period. With a lossy `reduce`, choose another `score` than \"log\".",
      size = nrow(sums), limit = 4
    )
  }
  unname(sums[, 1] / sums[, 2])
}
