# A backtest's clock counts ticks: the distinct times of the series, or else positions in a path.

#' When to fit, and from which rows to forecast
#' @param series List from `as_series()`.
#' @inheritParams backtest
#' @return List: the checked arguments; each row's `tick`; the last tick of each fit in `cuts`; and
#'   for each fit the rows that are its forecasts' `origins`.
#' @noRd
backtest_plan <- function(series, h, initial, window, refit_every, step) {
  check_whole(h, "h")
  check_whole(step, "step")
  check_choice(window, "window", c("expanding", "rolling"))
  lengths <- path_lengths(series)
  times <- as.double(row_times(series))
  tick <- match(times, sort(unique(times)))
  initial <- check_whole(initial %||% ceiling(max(tick) / 2), "initial")
  origins <- which(tick >= initial & sequence(lengths) + as.double(h) <= rep(lengths, lengths))
  if (length(origins) == 0) {
    fail(
      "too_short",
      paste0(
        "No path has ", counted(h, "row"), " left to forecast after the first ",
        with_commas(initial), "."
      ),
      "Lower `initial` or `h`, or give a longer series."
    )
  }
  path <- path_of_rows(series)[origins]
  origins <- origins[(origins - origins[match(path, path)]) %% step == 0]
  elapsed <- tick[origins] - initial
  refit_every <- check_interval(refit_every %||% ceiling((max(elapsed) + 1) / 10), "refit_every")
  stride <- min(refit_every, max(tick))
  cuts <- initial + elapsed %/% stride * stride
  list(
    h = h, step = step, initial = initial, window = window, refit_every = refit_every, tick = tick,
    cuts = sort(unique(cuts)), origins = unname(split(origins, cuts))
  )
}

#' The time of each row, or its position in its path if there are no times
#' @inheritParams backtest_plan
#' @noRd
row_times <- function(series) {
  series$time %||% sequence(path_lengths(series))
}

#' Require a positive whole number or `Inf`
#' @inheritParams fail_argument
#' @noRd
check_interval <- function(value, name) {
  if (identical(value, Inf)) value else check_whole(value, name)
}

#' The outcome to forecast
#' @inheritParams backtest
#' @param first List from `as_series()`: the rows of the first fit.
#' @noRd
backtest_outcome <- function(outcome, first) {
  if (!is.null(outcome)) {
    return(check_choice(outcome, "outcome", names(outcome_words)))
  }
  if (any(first$values <= 0, na.rm = TRUE)) {
    return("value")
  }
  # A random walk of n steps spreads over about n / 6 squared steps; this allows an eighth of that.
  logs <- log(first$values)
  steps <- diff(logs)[!seq_len(nrow(logs))[-1] %in% first$starts, , drop = FALSE]
  spread <- apply(logs, 2, stats::var, na.rm = TRUE) / colMeans(steps^2, na.rm = TRUE)
  if (isTRUE(all(spread > max(2, mean(path_lengths(first)) / 48)))) "return" else "value"
}

#' The user's portfolios as a matrix with a row for each series and a named column for each
#' @inheritParams backtest
#' @param names Character vector: the series.
#' @noRd
portfolio_weights <- function(weights, names) {
  if (is.null(weights)) {
    return(matrix(0, length(names), 0, dimnames = list(names, NULL)))
  }
  if (!is.list(weights)) {
    name <- make.unique(c(names, "portfolio"))[-seq_along(names)]
    weights <- rlang::set_names(list(weights), name)
  }
  if (!rlang::is_named(weights) || anyDuplicated(c(names, names(weights)))) {
    fail(
      "argument", "Each portfolio in `weights` needs a name of its own.",
      "Name the list's elements, differently from each other and from the series."
    )
  }
  columns <- vapply(weights, full_weights, numeric(length(names)), names = names)
  matrix(columns, length(names), dimnames = list(names, names(weights)))
}

#' One portfolio's weight for every series
#' @param weights Numeric vector.
#' @inheritParams portfolio_weights
#' @noRd
full_weights <- function(weights, names) {
  if (!is.numeric(weights) || !all(is.finite(weights)) || all(weights == 0)) {
    fail_argument("weights", "finite numbers that are not all zero", weights)
  }
  held <- names(weights) %||% names
  if (length(held) != length(weights) || !all(held %in% names) || anyDuplicated(held)) {
    fail(
      "argument", paste0("`weights` does not match the series ", quoted(names), "."),
      "Give one weight for each, in order, or name each weight by a different series."
    )
  }
  replace(numeric(length(names)), match(held, names), weights)
}

#' The checked probabilities of a backtest, and enough draws to see its tails
#' @inheritParams backtest
#' @noRd
backtest_tails <- function(alpha, levels, nsim) {
  alpha <- sort(unique(check_probabilities(alpha, "alpha")))
  levels <- sort(unique(check_probabilities(levels, "levels")))
  if (any(alpha > 0.5)) {
    fail(
      "argument", "`alpha` is a tail probability, and must be at most 0.5.",
      "For a 99% value at risk, give 0.01."
    )
  }
  least <- ceiling(1 / min(alpha, (1 - levels) / 2) - 1e-6)
  nsim <- check_whole(nsim %||% max(2000, 20 * least), "nsim", lowest = least)
  list(alpha = alpha, levels = levels, nsim = nsim)
}
