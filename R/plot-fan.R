# The central shares that a fan shades, named by their styles.
fan_levels <- c(outer = 0.95, middle = 0.8, inner = 0.5)
fan_labels <- paste(100 * fan_levels, "%")

#' The fan chart
#' @inheritParams shown_paths
#' @noRd
fan_chart <- function(view) {
  grid <- panels_by_path(view, function(path, columns) {
    span <- forecast_span(view, path, min(60, max(12, length(path$gap) %/% 10)))
    steps <- length(span$x)
    draws <- horizon_draws(view$model, span$horizon, draw_count(view, steps, 10000))
    shown <- c(utils::tail(seq_len(span$last), view$history %||% max(2 * steps, 36)), span$rows)
    x <- path_times(path)
    # The fan opens from the last row.
    ahead <- times_like(c(as.double(x[span$last]), as.double(span$x)), x)
    lapply(columns, function(j) {
      y <- path$values[, j]
      marks <- c(
        fan_marks(ahead, draws[[j]], y[span$last], examples = as.integer(is.null(span$rows))),
        list(chart_rule(x = x[span$last])), observed_marks(x[shown], y[shown])
      )
      do.call(chart_panel, c(panel_title(path, j), marks))
    })
  })
  new_chart(
    grid$panels, time_label(view$data$time, view$model$layout$time), "Value",
    title = "Forecast", subtitle = looking_back_note(view), columns = grid$columns
  )
}

#' What a forecast inside the data is given, in words; `NULL` for one that follows the data
#' @inheritParams shown_paths
#' @noRd
looking_back_note <- function(view) {
  if (looks_back(view) && is.null(view$at)) {
    "Of the end of the data, with its own covariates; give `xreg` to look ahead"
  }
}

#' The bands and the median of some draws, and a few of the draws themselves
#' @param x Vector of times: the start's if there is one, then one for each step.
#' @param draws Numeric matrix: a row for each step, a column for each simulation.
#' @param start Number from which all begin, or `NULL`.
#' @param examples Whole number of simulations to draw.
#' @noRd
fan_marks <- function(x, draws, start = NULL, examples = 1) {
  count <- length(fan_levels)
  figures <- draw_figures(draws, c(0.5, (1 - fan_levels) / 2, (1 + fan_levels) / 2))
  figures <- rbind(start, figures[, -1, drop = FALSE])
  paths <- rbind(start, draws)[, seq_len(min(examples, ncol(draws))), drop = FALSE]
  bands <- lapply(seq_len(count), function(k) {
    chart_band(x, figures[, 1 + k], figures[, 1 + count + k], names(fan_levels)[k], fan_labels[k])
  })
  label <- if (ncol(paths) == 1) "One simulation" else "Some simulations"
  c(bands, list(
    chart_line(x, c(paths), "faint", label, group = c(col(paths))),
    chart_line(x, figures[, 1], "model", "Median")
  ))
}

#' The data beside simulations of the same times
#' @inheritParams shown_paths
#' @noRd
paths_chart <- function(view) {
  columns <- shown_columns(view$series, view$model$layout$names)
  paths <- shown_paths(view, min(3, 4 %/% length(columns)))
  count <- length(columns) * length(paths)
  nsim <- view$nsim %||% if (count == 1) 3 else if (count <= 4) 2 else 1
  check_whole(nsim, "nsim", 1, most_panels - 1)
  panels <- lapply(paths, function(path) {
    rows <- check_replay(replay_rows(view$model, path, view$history %||% 500), 2)
    draws <- horizon_draws(view$model, replay_horizon(view$model, path, rows), nsim)
    x <- path_times(path)[rows]
    unlist(recursive = FALSE, lapply(columns, function(j) {
      y <- path$values[rows, j]
      title <- panel_title(path, j)
      extent <- chart_extent(range(y, draws[[j]], finite = TRUE))
      simulated <- lapply(matrix_columns(draws[[j]]), function(values) {
        line <- chart_line(x, values, "draw", "Simulated")
        chart_panel(paste0(title, ", simulated"), extent, line)
      })
      c(list(do.call(chart_panel, c(title, list(extent), observed_marks(x, y)))), simulated)
    }))
  })
  new_chart(
    unlist(panels, recursive = FALSE), time_label(view$data$time, view$model$layout$time), "Value",
    title = "Real and simulated paths",
    columns = if (count > 1) (nsim + 1) * if (count > 6 && nsim == 1) 2 else 1
  )
}
