# Limits lie well above real use. They are checked before anything large is allocated.

limits <- list(
  complete_rows = 30, columns = 1000, depth = 12, lags = 1000, bins = 1024,
  words = 20000, lasso_words = 1500, weights = 2e7, design = 5e8, window_words = 2e6,
  steps = 1e7, draws = 5e8, quantiles = 1e8, backtest_draws = 5e10
)

# Require enough observed rows in every column.
check_enough_rows <- function(values, least = 3, usable = TRUE, warm_up = 1) {
  seen <- colSums(!is.na(values) & usable)
  needed <- least - !isTRUE(usable)
  short <- which(seen < needed)[1]
  if (is.na(short)) {
    return(invisible())
  }
  history <- if (!isTRUE(usable) && warm_up > 0) paste(" after the first", warm_up, "of each path")
  fail(
    "too_short",
    paste0(
      "Column ", quoted(colnames(values)[short]), " has ", counted(seen[[short]], "observed row"),
      history, ", but at least ", needed, " are needed."
    ),
    paste0(
      "Give a longer series", if (warm_up > 1) ", use fewer `lags`",
      ", or leave the column out with `series`."
    ),
    column = colnames(values)[short], size = seen[[short]], limit = needed
  )
}

# A reduction is fitted on the rows that have every column.
check_complete_rows <- function(values) {
  complete <- sum(stats::complete.cases(values))
  if (complete < limits$complete_rows) {
    fail(
      "too_short",
      paste0(
        "`reduce` needs ", limits$complete_rows, " rows with no missing value, but the data have ",
        complete, "."
      ),
      "Fit without `reduce`, or leave out the columns with the most gaps.",
      argument = "reduce", size = complete, limit = limits$complete_rows
    )
  }
}

# Refuse a table that is too wide.
check_width <- function(count) {
  if (count > limits$columns) {
    fail(
      "too_large",
      paste0(
        "The data have ", counted(count, "series column"), "; the limit is ",
        with_commas(limits$columns), "."
      ),
      "Choose fewer with `series`. If rows and columns are swapped, transpose the table.",
      size = count, limit = limits$columns
    )
  }
}

# Refuse a spline that is too large to fit.
check_design_size <- function(context) {
  spec <- context$spec
  channels <- count_channels(context)
  shape <- first_shape(context)
  words <- if (spec$conditioner == "neural") {
    channels * (shape$lags + 1)
  } else {
    signature_size(channels, shape$depth)
  }
  terms <- shape$terms %||% (length(context$bins(NULL)$edges) - 1)
  # A window's signature is computed afresh on every row, one segment for each lag.
  segments <- if (spec$conditioner == "signature" && is.finite(shape$lags)) shape$lags else 1
  most <- min(
    limits$window_words / max(1, segments),
    if (spec$alpha > 0) limits$lasso_words else limits$words,
    limits$weights / (terms * length(context$names)), limits$design / context$graph$n
  )
  if (words > most) {
    fail(
      "too_large",
      paste0(
        "The spline would have ", counted(words, "feature"),
        " for each column; with these rows, lags, bins and penalty the limit is ",
        with_commas(floor(most)), "."
      ),
      "Lower `depth`, `lags` or `bins`, or model fewer columns with `series` or `reduce`.",
      size = words, limit = floor(most)
    )
  }
}

# Refuse a simulation that is too large to hold.
check_draws <- function(paths, steps, columns) {
  draws <- as.double(paths) * steps * columns
  if (draws > limits$draws) {
    fail(
      "too_large",
      paste0(
        counted(paths, "path"), " of ", counted(steps, "step"),
        " would hold ", counted(draws, "value"),
        "; the limit is ", with_commas(limits$draws), "."
      ),
      "Lower `nsim` or `h`, or give `simulate()` a `summarise` function to reduce each chunk.",
      size = draws, limit = limits$draws
    )
  }
}

# Refuse a forecast whose table is too large to hold.
check_quantiles <- function(rows, probs) {
  if (rows * length(probs) > limits$quantiles) {
    fail(
      "too_large",
      paste0(
        "The forecast would have ", counted(rows, "row"), " of ",
        counted(length(probs), "quantile"), "; the limit is ", with_commas(limits$quantiles),
        " values."
      ),
      "Give fewer `probs`, or lower `h`.",
      size = rows * length(probs), limit = limits$quantiles
    )
  }
}

# Refuse a backtest that draws too much for one forecast, or over all of them.
check_backtest_size <- function(forecasts, paths, steps, columns) {
  each <- as.double(paths) * steps * columns
  if (each > limits$draws || each * forecasts > limits$backtest_draws) {
    fail(
      "too_large",
      paste0(
        "The backtest would draw ", counted(each, "value"), " for each of ",
        counted(forecasts, "forecast"), "; the limits are ", with_commas(limits$draws),
        " for one and ", with_commas(limits$backtest_draws), " in all."
      ),
      "Lower `nsim` or `h`, or raise `step`. A very small `alpha` needs a large `nsim`.",
      size = c(each, each * forecasts), limit = c(limits$draws, limits$backtest_draws)
    )
  }
}
