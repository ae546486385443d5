#' Plot simulations, or their comparison with the data
#'
#' Simulations are drawn as a fan of their quantiles at each step, under the first few paths.
#'
#' A comparison has a row for each statistic, and in it a point for each series or pair. Each point
#' is placed by its own band, so that all bands line up. Points far outside are drawn at the edge.
#'
#' @param x,object The result of [simulate()][simulate.sigspline] or [compare_paths()].
#' @param series Character vector: the series to show. By default, the first twelve of simulations
#'   and all of a comparison.
#' @param id Vector: the paths of a panel to show, by default the first.
#' @inheritParams plot.sigspline
#' @inherit plot.sigspline return
#' @examples
#' returns <- diff(log(EuStockMarkets[1:501, c("DAX", "FTSE")]))
#' paths <- simulate(sigspline(returns), nsim = 50, seed = 1, h = 500)
#' plot(paths[paths$.step <= 30, ])
#' plot(compare_paths(returns, paths, extras = FALSE))
#' @export
plot.sigspline_paths <- function(x, ..., series = NULL, id = NULL, main = NULL) {
  draw_chart(simulation_chart(x, ..., series = series, id = id, main = main))
  invisible(x)
}

#' @rdname plot.sigspline_paths
#' @exportS3Method ggplot2::autoplot
autoplot.sigspline_paths <- function(object, ...) { # nolint: object_name_linter.
  ggplot_chart(simulation_chart(object, ...))
}

#' @rdname plot.sigspline_paths
#' @export
plot.sigspline_comparison <- function(x, ..., series = NULL, main = NULL) {
  draw_chart(comparison_chart(x, ..., series = series, main = main))
  invisible(x)
}

#' @rdname plot.sigspline_paths
#' @exportS3Method ggplot2::autoplot
autoplot.sigspline_comparison <- function(object, ...) { # nolint: object_name_linter.
  ggplot_chart(comparison_chart(object, ...))
}

#' The chart of simulated paths
#' @inheritParams plot.sigspline_paths
#' @noRd
simulation_chart <- function(x, ..., series = NULL, id = NULL, main = NULL) {
  check_no_dots(...)
  values <- as.array(x)
  steps <- nrow(values)
  columns <- shown_columns(series, colnames(values))
  # Beside the series stand an id, which is constant along a path, and a time, which is not.
  labels <- as.list(x)[setdiff(names(x), c(colnames(values), result_columns))]
  moves <- vapply(labels, function(label) !anyDuplicated(label[seq_len(steps)]), NA) & steps > 1
  time <- labels[moves][1]
  ids <- labels[!moves][1][[1]][seq(1, nrow(x), by = steps)]
  chosen <- if (length(id) > 0) unique(ids)[known_positions(id, unique(ids), "id")] else ids[1]
  panels <- lapply(seq_len(max(1, length(chosen))), function(k) {
    paths <- if (is.null(ids)) seq_len(dim(values)[3]) else which(ids == chosen[k])
    at <- chart_times((time[[1]] %||% x$.step)[(paths[1] - 1) * steps + seq_len(steps)])
    lapply(columns, function(j) {
      draws <- matrix(values[, j, paths], steps)
      title <- paste(c(as.character(chosen[k]), colnames(values)[j]), collapse = ": ")
      do.call(chart_panel, c(title, simulation_marks(at, draws)))
    })
  })
  label <- if (any(moves)) time_label(time[[1]], names(time)) else "Step"
  retitled(new_chart(unlist(panels, recursive = FALSE), label, "Value", "Simulated paths"), main)
}

#' The marks of one series' simulations: a fan if there are enough for one
#' @inheritParams fan_marks
#' @noRd
simulation_marks <- function(x, draws) {
  if (nrow(draws) == 1) {
    return(list(chart_points(x, c(draws), "faint")))
  }
  if (ncol(draws) < 20) {
    return(list(chart_line(x, c(draws), "draw", group = c(col(draws)))))
  }
  fan_marks(x, draws, examples = 3)
}

#' The chart of a comparison
#' @inheritParams plot.sigspline_paths
#' @noRd
comparison_chart <- function(x, ..., series = NULL, main = NULL) {
  check_no_dots(...)
  if (!is.null(series)) {
    shown_columns(series, unique(stats::na.omit(x$series)))
    x <- x[x$series %in% c(series, NA) & x$partner %in% c(series, NA), ]
  }
  x <- x[!is.na(x$inside), ]
  if (nrow(x) == 0) {
    fail("argument", "`x` holds no statistic to draw.", "Give a table from `compare_paths()`.")
  }
  reach <- abs(ifelse(x$data > x$median, x$upper, x$lower) - x$median)
  place <- pmin(pmax((x$data - x$median) / reach, -3), 3)
  place[is.nan(place)] <- 0
  # The `copies` row has a test of its own, which decides the side of the band's edge.
  place <- ifelse(x$inside, pmin(pmax(place, -1), 1), sign(place) * pmax(abs(place), 1))
  statistics <- rev(unique(x$statistic))
  row <- match(x$statistic, statistics)
  panel <- chart_panel(
    paste(sum(x$inside), "of", nrow(x), "inside"),
    chart_boxes(-1, 1, 0.5, length(statistics) + 0.5, "outer", "95 % of simulations"),
    chart_rule(x = c(-3, 0, 3)),
    chart_points(place[x$inside], row[x$inside], "data", "Data"),
    chart_points(place[!x$inside], row[!x$inside], "alert", "Data outside the band")
  )
  retitled(main = main, new_chart(
    list(panel), "Place of the data among the simulations", "Statistic", "Data against simulations",
    x_ticks = c("far below" = -3, "2.5 %" = -1, median = 0, "97.5 %" = 1, "far above" = 3),
    y_ticks = stats::setNames(seq_along(statistics), statistics)
  ))
}
