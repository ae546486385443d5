# The samples behind a plot of statistics. Each series is a matrix whose first column is the data
# and whose others are simulations, so one call gives a statistic of all.

# A series wanders when its first autocorrelation is above this.
wandering_correlation <- 0.9

#' The data and simulations of the same rows, with the same values missing
#' @inheritParams shown_paths
#' @return List: the matrices `values` and the `titles` of the series, the `path` of each row, and
#'   a `note` on what was taken of them all.
#' @noRd
replayed_samples <- function(view) {
  model <- view$model
  columns <- shown_columns(view$series, model$layout$names)
  data <- view$data
  paths <- lapply(path_rows(data), series_rows, series = data, path = path_of_rows(data))
  rows <- lapply(paths, replay_rows, model = model, most = view$history %||% 2500)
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
  list(
    values = lapply(samples, `[[`, "values"), path = path,
    titles = ifelse(mixed & forms != "values", paste0(names, " (", forms, ")"), names),
    note = if (!mixed && forms[1] != "values") paste("Of", forms[1])
  )
}

#' A series' samples, in changes if it wanders, with the `form` that they take
#' @param values Numeric matrix.
#' @param path Integer vector: the path of each row.
#' @param changes Logical, or `NULL` to decide from the data.
#' @noRd
steady_sample <- function(values, path, changes) {
  scores <- standard_scores(values[, 1, drop = FALSE])
  if (!(changes %||% isTRUE(lagged_correlation(scores, scores, path, 1) > wandering_correlation))) {
    return(list(values = values, form = "values"))
  }
  positive <- all(values > 0, na.rm = TRUE)
  values <- if (positive) log(values) else values
  values <- rbind(NA, diff(values))
  values[!duplicated(path), ] <- NA
  list(values = values, form = if (positive) "log changes" else "changes")
}
