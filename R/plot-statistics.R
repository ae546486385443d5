# A panel of the data's statistics within the band of the simulations'.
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

shown_lags <- function(view, path, most) {
  longest <- max(tabulate(path))
  seq_len(max(1, min(view$lags %||% min(most, max(2, longest %/% 4)), longest - 1)))
}

lag_ticks <- function(lags) {
  at <- unique(round(pretty(lags)))
  stats::setNames(at, at)
}

correlations_at <- function(early, late, path, lags) {
  do.call(cbind, lapply(lags, function(lag) {
    pair <- if (lag < 0) list(late, early) else list(early, late)
    lagged_correlation(pair[[1]], pair[[2]], path, abs(lag))
  }))
}

acf_chart <- function(view, scores = standard_scores, title = "Autocorrelation") {
  samples <- replayed_samples(view)
  lags <- shown_lags(view, samples$path, 30)
  panels <- Map(function(values, name) {
    values <- scores(values)
    band_panel(name, lags, correlations_at(values, values, samples$path, lags), chart_rule(y = 0))
  }, samples$values, samples$titles)
  new_chart(panels, "Lag, in rows", "Correlation", title, samples$note, x_ticks = lag_ticks(lags))
}

volatility_chart <- function(view) {
  acf_chart(view, size_scores, "Autocorrelation of absolute deviations")
}

size_scores <- function(values) {
  standard_scores(abs(standard_scores(values)))
}

ccf_chart <- function(view) {
  samples <- replayed_samples(view)
  count <- length(samples$values)
  if (count < 2) {
    fail(
      "argument", "A cross-correlation needs two series.", "For one, use `type = \"acf\"`.",
      argument = "type"
    )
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

# The samples behind a plot of statistics. Each series is a matrix whose first column is the data
# and whose others are simulations, so one call gives a statistic of all.

# A series is taken as a random walk when its first autocorrelation is above this.
random_walk_correlation <- 0.9
# More rows would narrow the bands by less than a plot shows, and each is simulated many times.
pooled_rows <- 20000

# The data and simulations of the same rows, with the same values missing. Gives a list: the
# matrices `values` and the `titles` of the series, the `path` of each row, and a `note` on what was
# taken of them all.
replayed_samples <- function(view) {
  model <- view$model
  columns <- shown_columns(view$series, model$layout$names)
  data <- view$data
  most <- view$history %||% 2500
  pooled <- pooled_paths(view, most)
  paths <- lapply(path_rows(data)[pooled], series_rows, series = data, path = path_of_rows(data))
  rows <- lapply(paths, replay_rows, view = view, usual = most)
  path <- check_replay(rep(seq_along(rows), lengths(rows)), 10)
  nsim <- draw_count(view, length(path), 200)
  check_draws(nsim, length(path), length(model$layout$names))
  parts <- lapply(unique(path), function(p) {
    draws <- horizon_draws(model, replay_horizon(model, paths[[p]], rows[[p]]), nsim)
    lapply(columns, function(j) cbind(paths[[p]]$values[rows[[p]], j], draws[[j]]))
  })
  samples <- lapply(seq_along(columns), function(k) {
    values <- do.call(rbind, lapply(parts, `[[`, k))
    values[is.na(values[, 1]), ] <- NA
    steady_sample(values, path, view$changes)
  })
  names <- model$layout$names[columns]
  forms <- vapply(samples, `[[`, "", "form")
  mixed <- length(unique(forms)) > 1
  count <- length(data$starts)
  note <- c(
    if (!mixed && forms[1] != "values") forms[1],
    if (length(paths) < count) paste(with_commas(length(paths)), "of", counted(count, "path"))
  )
  list(
    values = lapply(samples, `[[`, "values"), path = path,
    titles = ifelse(mixed & forms != "values", paste0(names, " (", forms, ")"), names),
    note = if (length(note) > 0) paste("Of", paste(note, collapse = " in "))
  )
}

# The paths whose statistics are pooled: all that the user chose, or else an even selection.
pooled_paths <- function(view, most) {
  lengths <- path_lengths(view$data)
  share <- if (length(view$id) > 0) 1 else min(1, pooled_rows / sum(pmin(lengths, most)))
  round(seq(1, length(lengths), length.out = ceiling(share * length(lengths))))
}

# A series' samples, in changes if it is a random walk, with the `form` that they take.
steady_sample <- function(values, path, changes) {
  scores <- standard_scores(values[, 1, drop = FALSE])
  correlation <- lagged_correlation(scores, scores, path, 1)
  if (!(changes %||% isTRUE(correlation > random_walk_correlation))) {
    return(list(values = values, form = "values"))
  }
  positive <- all(values > 0, na.rm = TRUE)
  values <- if (positive) log(values) else values
  values <- rbind(NA, diff(values))
  values[!duplicated(path), ] <- NA
  list(values = values, form = if (positive) "log changes" else "changes")
}
