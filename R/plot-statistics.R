#' A panel of the data's statistics within the band of the simulations'
#' @param title String.
#' @param x Numeric vector.
#' @param figures Numeric matrix: a row for the data and each simulation, a column for each `x`.
#' @param ... Marks to draw over the band.
#' @noRd
band_panel <- function(title, x, figures, ...) {
  band <- apply(figures[-1, , drop = FALSE], 2, stats::quantile, c(0.025, 0.5, 0.975), na.rm = TRUE)
  data <- figures[1, ]
  # Changes of rounded values differ in their last digits.
  outside <- (pmax(band[1, ] - data, data - band[3, ]) > 1e-9 * abs(data)) %in% TRUE
  chart_panel(
    title, chart_band(x, band[1, ], band[3, ], "outer", "95 % of simulations"), ...,
    chart_line(x, band[2, ], "draw", "Simulated median"),
    chart_points(x[!outside], data[!outside], "data", "Data"),
    chart_points(x[outside], data[outside], "alert", "Data outside the band")
  )
}

#' The lags that a plot of correlations shows
#' @inheritParams shown_paths
#' @inheritParams steady_sample
#' @param most Whole number to take for long paths.
#' @noRd
shown_lags <- function(view, path, most) {
  longest <- max(tabulate(path))
  seq_len(max(1, min(view$lags %||% min(most, max(2, longest %/% 4)), longest - 1)))
}

#' Whole-numbered ticks for an axis of lags
#' @param lags Whole numbers.
#' @noRd
lag_ticks <- function(lags) {
  at <- unique(round(pretty(lags)))
  stats::setNames(at, at)
}

#' Correlations of each column with a later value: a row for each column, a column for each lag
#' @inheritParams lagged_correlation
#' @param lags Whole numbers; at a negative one, `late` comes first.
#' @noRd
correlations_at <- function(early, late, path, lags) {
  do.call(cbind, lapply(lags, function(lag) {
    pair <- if (lag < 0) list(late, early) else list(early, late)
    lagged_correlation(pair[[1]], pair[[2]], path, abs(lag))
  }))
}

#' Autocorrelation within simulated bands
#' @inheritParams shown_paths
#' @param scores Function that gives the standard scores to correlate, from a matrix.
#' @param title String.
#' @noRd
acf_chart <- function(view, scores = standard_scores, title = "Autocorrelation") {
  samples <- replayed_samples(view)
  lags <- shown_lags(view, samples$path, 30)
  panels <- Map(function(values, name) {
    values <- scores(values)
    band_panel(name, lags, correlations_at(values, values, samples$path, lags), chart_rule(y = 0))
  }, samples$values, samples$titles)
  new_chart(panels, "Lag, in rows", "Correlation", title, samples$note, x_ticks = lag_ticks(lags))
}

#' Autocorrelation of absolute deviations within simulated bands
#' @inheritParams shown_paths
#' @noRd
volatility_chart <- function(view) {
  acf_chart(view, size_scores, "Autocorrelation of absolute deviations")
}

#' The standard scores of each column's absolute deviations
#' @inheritParams steady_sample
#' @noRd
size_scores <- function(values) {
  standard_scores(abs(standard_scores(values)))
}

#' Cross-correlation within simulated bands
#' @inheritParams shown_paths
#' @noRd
ccf_chart <- function(view) {
  samples <- replayed_samples(view)
  count <- length(samples$values)
  if (count < 2) {
    fail("argument", "A cross-correlation needs two series.", "For one, use `type = \"acf\"`.")
  }
  pairs <- if (count <= 5) utils::combn(count, 2) else rbind(seq_len(count - 1), 2:count)
  scores <- lapply(samples$values, standard_scores)
  lags <- shown_lags(view, samples$path, 10)
  lags <- c(-rev(lags), 0, lags)
  panels <- lapply(matrix_columns(pairs), function(pair) {
    figures <- correlations_at(scores[[pair[1]]], scores[[pair[2]]], samples$path, lags)
    band_panel(paste(samples$titles[pair], collapse = ", "), lags, figures, chart_rule(y = 0))
  })
  new_chart(
    panels, "Rows by which the first series leads", "Correlation", "Cross-correlation",
    samples$note,
    x_ticks = lag_ticks(lags)
  )
}

#' Quantiles within simulated bands
#' @inheritParams shown_paths
#' @noRd
quantile_chart <- function(view) {
  samples <- replayed_samples(view)
  reach <- -stats::qnorm(max(0.001, 2 / length(samples$path)))
  scores <- seq(-reach, reach, length.out = 25)
  panels <- Map(function(values, name) {
    figures <- apply(values, 2, stats::quantile, stats::pnorm(scores), na.rm = TRUE, type = 1)
    band_panel(name, scores, t(figures))
  }, samples$values, samples$titles)
  ticks <- c(0.1, 1, 10, 50, 90, 99, 99.9)
  new_chart(
    panels, "Probability, %", "Quantile", "Quantiles", samples$note,
    x_ticks = stats::setNames(stats::qnorm(ticks / 100), ticks)
  )
}
