# Plots that need no simulation: of the residuals, and of validation.

# The uniform residuals to show. Constants have none worth seeing.
shown_uniforms <- function(view) {
  uniforms <- series_uniforms(view$model, view$data)
  if (!is_reduced(view$model$coding)) {
    uniforms <- uniforms[, has_uniforms(view$model$coding), drop = FALSE]
  }
  check_replay(which(rowSums(!is.na(uniforms)) > 0), 2)
  uniforms[, shown_columns(view$series, colnames(uniforms)), drop = FALSE]
}

# Histograms of the uniform residuals.
calibration_chart <- function(view) {
  uniforms <- shown_uniforms(view)
  panels <- Map(function(u, name) {
    count <- max(1, sum(!is.na(u)))
    bins <- if (count >= 400) 20 else 10
    edges <- seq(0, 1, length.out = bins + 1)
    heights <- tabulate(bin_of(u, edges) + 1, bins) * bins / count
    limits <- stats::qbinom(c(0.025, 0.975), count, 1 / bins) * bins / count
    outside <- heights < limits[1] | heights > limits[2]
    bars <- function(which, ...) {
      left <- edges[which(which)]
      chart_boxes(left + 0.05 / bins, left + 0.95 / bins, 0, heights[which], ...)
    }
    chart_panel(
      name, bars(!outside, "middle", "Within the limits"), bars(outside, "accent", "Outside"),
      limit_lines(0:1, limits)
    )
  }, matrix_columns(uniforms), colnames(uniforms))
  new_chart(
    panels, "Forecast probability of a smaller value", "Density", "Calibration",
    subtitle = "Flat if the one-step forecasts are right"
  )
}

# Two level lines that a statistic should stay between.
limit_lines <- function(ends, limits) {
  chart_line(rep(ends, 2), rep(limits, each = 2), "guide", "95 % limits", rep(1:2, each = 2))
}

# Autocorrelation of the normal residuals and of their absolute values.
residual_chart <- function(view) {
  normal <- stats::qnorm(shown_uniforms(view))
  path <- path_of_rows(view$data)
  lags <- shown_lags(view, path, 30)
  figures <- lapply(list(standard_scores(normal), size_scores(normal)), function(scores) {
    correlations_at(scores, scores, path, lags)
  })
  panels <- lapply(seq_len(ncol(normal)), function(j) {
    seen <- !is.na(normal[, j])
    pairs <- vapply(lags, function(lag) {
      rows <- rows_with_lead(path, lag)
      sum(seen[rows] & seen[rows + lag])
    }, 0)
    limit <- stats::qnorm(0.975) * sqrt(pairs) / (pairs + lags)
    chart_panel(
      colnames(normal)[j], chart_band(lags, -limit, limit, "outer", "95 % limits"),
      chart_rule(y = 0), chart_points(lags, figures[[1]][j, ], "data", "Residuals"),
      chart_points(lags, figures[[2]][j, ], "accent", "Absolute residuals")
    )
  })
  new_chart(
    panels, "Lag, in rows", "Correlation", "Autocorrelation of the residuals",
    x_ticks = lag_ticks(lags)
  )
}

# A bar for the gain of each component.
gains_chart <- function(view) {
  table <- summary(view$model)$gains
  table <- table[shown_columns(view$series, table$series), ]
  gains <- as.matrix(table[!names(table) %in% c("series", "total")])
  if (all(is.na(gains) | gains == 0)) {
    fail(
      "no_curve", "This model has no gains to plot: none of its components was cross-validated.",
      "Fit the default model, or give the paper's preset several values of `lambda`."
    )
  }
  # As in the summary, atoms are shown only if a column has some.
  gains <- gains[, colnames(gains) != "atoms" | colSums(gains != 0, na.rm = TRUE) > 0, drop = FALSE]
  at <- rev(seq_len(ncol(gains)))
  panels <- lapply(seq_len(nrow(gains)), function(i) {
    bars <- function(shown, ...) {
      ends <- gains[i, shown]
      chart_boxes(pmin(ends, 0), pmax(ends, 0), at[shown] - 0.35, at[shown] + 0.35, ...)
    }
    chart_panel(
      sprintf("%s: %.3f in all", table$series[i], table$total[i]),
      chart_extent(c(0.5, ncol(gains) + 0.5), x = range(0, gains, finite = TRUE)),
      bars(which(gains[i, ] >= 0), "inner"), bars(which(gains[i, ] < 0), "accent"),
      chart_rule(x = 0)
    )
  })
  labels <- sub("_", " ", sub("same_step", "contemporaneous", colnames(gains)))
  new_chart(
    panels, "Cross-validated gain in log score per row", NULL, "What each component gains",
    subtitle = "Over a model of independent rows", y_ticks = stats::setNames(at, labels)
  )
}

# Each spline's held-out gain along its penalties, or along a network's epochs.
validation_chart <- function(view) {
  columns <- lapply(view$model$columns, function(column) {
    c(column["name"], column$components$spline$choices)
  })
  has_curve <- function(column) length(column$curve$score) + length(column$losses) > 0
  columns <- Filter(has_curve, columns)
  if (length(columns) == 0) {
    fail(
      "no_curve", "This model has no validation curve: it did not choose a spline's penalty.",
      "To get one, fit with several values of `lambda`, such as `10^(1:-3)`."
    )
  }
  columns <- columns[shown_columns(view$series, vapply(columns, `[[`, "", "name"))]
  neural <- view$model$spec$conditioner == "neural"
  ticks <- if (!neural) penalty_ticks(lapply(columns, function(column) column$curve$lambda))
  new_chart(
    lapply(columns, validation_panel), if (neural) "Epoch" else "Penalty (lambda)",
    "Held-out gain in log score", "Validation of the spline",
    x_ticks = ticks
  )
}

# Ticks for a log axis of penalties, close enough that the shortest curve has two.
penalty_ticks <- function(lambdas) {
  powers <- lapply(lambdas, function(lambda) log10(lambda[lambda > 0]))
  step <- if (min(vapply(powers, function(power) diff(range(power)), 0)) < 2) 0.5 else 1
  at <- seq(floor(min(unlist(powers))), ceiling(max(unlist(powers))), by = step)
  stats::setNames(at, vapply(signif(10^at, 1), tick_labels, ""))
}

validation_panel <- function(column) {
  losses <- column$losses
  x <- if (is.null(losses)) log10(column$curve$lambda) else seq_along(losses) - 1
  gain <- if (is.null(losses)) column$curve$score else losses[1] - losses
  best <- which.max(gain)
  chart_panel(
    paste0(column$name, if (is.null(column$shape)) " (spline left out)"), chart_rule(y = 0),
    chart_line(x, gain, "model"), if (is.null(losses)) chart_points(x, gain, "model", "Tried"),
    chart_points(x[best], gain[best], "alert", "Best")
  )
}
