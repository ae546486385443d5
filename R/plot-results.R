#' Plot simulations, or their comparison with the data
#'
#' Draws the paths from [simulate()][simulate.sigspline], or the statistics from [compare_paths()].
#' `plot()` uses base graphics, and `ggplot2::autoplot()` returns the same figure as a ggplot.
#'
#' # Simulations
#' Each series gets a fan of the median and the central 50, 80 and 95 % of its values at each step,
#' with the first three paths over it. Fewer than 20 paths are all drawn, with no fan, and paths of
#' one step are drawn as points. To see the history as well, [plot the model][plot.sigspline].
#'
#' # Comparisons
#' Each statistic has a row, with a point for the data's value in each series or pair. The shaded
#' band holds 95 % of the simulations, so a point outside it is something that they seldom
#' reproduce. Even the true model leaves about one point in twenty outside.
#'
#' Each point is scaled by its own band, so that all the bands line up. One that is more than three
#' times as far from the median as the band's end is drawn at the edge.
#'
#' @param x,object The result of [simulate()][simulate.sigspline] or [compare_paths()].
#' @param series Character vector: the series to show. By default, the first twelve of simulations
#'   and all of a comparison.
#' @param id Vector of labels, or a data frame of the id columns: the paths of a panel to show. By
#'   default, the first.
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
#' @method autoplot sigspline_paths
#' @exportS3Method ggplot2::autoplot sigspline_paths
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
#' @method autoplot sigspline_comparison
#' @exportS3Method ggplot2::autoplot sigspline_comparison
autoplot.sigspline_comparison <- function(object, ...) { # nolint: object_name_linter.
  ggplot_chart(comparison_chart(object, ...))
}

simulation_chart <- function(x, ..., series = NULL, id = NULL, main = NULL) {
  check_no_dots(...)
  values <- as.array(x)
  steps <- nrow(values)
  columns <- shown_columns(series, colnames(values))
  # Beside the series stand an id, which is constant along a path, and a time, which is not.
  labels <- as.list(x)[setdiff(names(x), c(colnames(values), result_columns))]
  moves <- vapply(labels, function(label) !anyDuplicated(label[seq_len(steps)]), NA) & steps > 1
  time <- labels[moves][1]
  id_names <- attr(x, "id") %||% utils::head(names(labels)[!moves], 1)
  labels <- lapply(labels[intersect(id_names, names(labels))], `[`, seq(1, nrow(x), by = steps))
  ids <- row_ids(labels, dim(values)[3])
  id <- chosen_ids(id, names(labels))
  chosen <- if (length(id) > 0) unique(ids)[known_positions(id, unique(ids), "id")] else ids[1]
  panels <- lapply(seq_len(max(1, length(chosen))), function(k) {
    paths <- if (is.null(ids)) seq_len(dim(values)[3]) else which(ids == chosen[k])
    at <- chart_times((time[[1]] %||% x$.step)[(paths[1] - 1) * steps + seq_len(steps)])
    lapply(columns, function(j) {
      draws <- matrix(values[, j, paths], steps)
      title <- path_title(lapply(labels, `[`, paths[1]), colnames(values)[j])
      do.call(chart_panel, c(title, simulation_marks(at, draws)))
    })
  })
  label <- if (any(moves)) time_label(time[[1]], names(time)) else "Step"
  note <- share_note(length(chosen), length(unique(ids)))
  panels <- unlist(panels, recursive = FALSE)
  retitled(new_chart(panels, label, "Value", "Simulated paths", note), main)
}

# The marks of one series' simulations: a fan if there are enough for one.
simulation_marks <- function(x, draws) {
  if (nrow(draws) == 1) {
    return(list(chart_points(x, c(draws), "faint")))
  }
  if (ncol(draws) < 20) {
    return(list(chart_line(x, c(draws), "draw", group = c(col(draws)))))
  }
  fan_marks(x, draws, examples = 3)
}

comparison_chart <- function(x, ..., series = NULL, main = NULL) {
  check_no_dots(...)
  if (!is.null(series)) {
    shown_columns(series, unique(stats::na.omit(x$series)))
    x <- x[x$series %in% c(series, NA) & x$partner %in% c(series, NA), ]
  }
  x <- x[!is.na(x$inside), ]
  if (nrow(x) == 0) {
    fail(
      "argument", "`x` holds no statistic to draw.", "Give a table from `compare_paths()`.",
      argument = "x"
    )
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

#' Plot a backtest with its exceedances
#'
#' Draws each outcome at the time of its last row, with the value at risk and expected shortfall
#' that were forecast for it. An outcome below its value at risk is an *exceedance*, and is marked.
#' Each panel's title gives the number of them that were seen and the number expected.
#'
#' Under a good model the two numbers are close, and the marks are scattered. Too many mean that the
#' model understates the risk. Clusters mean that it is slow to follow the volatility, unless the
#' forecasts overlap (`step` below `h`). [summary()][summary.sigspline_backtest] tests both.
#'
#' @param x,object A result of [backtest()].
#' @param targets Character vector: the columns and portfolios to draw. By default the portfolios
#'   and then the columns, up to twelve panels.
#' @param alpha Number: one of the backtest's tail probabilities. By default the smallest.
#' @param id Vector of labels, or a data frame of the id columns: the paths of a panel to draw. By
#'   default, as many as fit in twelve panels, from those with the most forecasts.
#' @param ... Must be empty.
#' @return `plot()` returns `x` invisibly, and `autoplot()` a ggplot.
#' @examples
#' prices <- EuStockMarkets[, c("DAX", "FTSE")]
#' result <- backtest(sigspline_spec(), prices, initial = 1500, refit_every = Inf)
#' plot(result, alpha = 0.05)
#' @export
plot.sigspline_backtest <- function(x, targets = NULL, alpha = NULL, id = NULL, ...) {
  check_no_dots(...)
  draw_chart(backtest_chart(x, targets, alpha, id))
  invisible(x)
}

#' @rdname plot.sigspline_backtest
#' @method autoplot sigspline_backtest
#' @exportS3Method ggplot2::autoplot sigspline_backtest
autoplot.sigspline_backtest <- function(object, targets = NULL, # nolint: object_name_linter.
                                        alpha = NULL, id = NULL, ...) {
  check_no_dots(...)
  ggplot_chart(backtest_chart(object, targets, alpha, id))
}

backtest_chart <- function(x, targets = NULL, alpha = NULL, id = NULL) {
  settings <- x$settings
  alpha <- alpha %||% settings$alpha[1]
  if (!is_number(alpha) || !alpha %in% settings$alpha) {
    fail_argument("alpha", paste("one of", toString(settings$alpha)), alpha)
  }
  risk <- x$risk[x$risk$alpha == alpha, ]
  all_targets <- c(colnames(settings$weights), settings$series)
  targets <- shown_labels(targets, all_targets, "targets", most_panels)
  id <- chosen_ids(id, settings[["id"]])
  paths <- unique(risk[["id"]])
  most <- max(1, most_panels %/% length(targets))
  if (length(paths) > most) {
    paths <- paths[order(-tabulate(first_seen(risk$id)))]
  }
  paths <- shown_labels(id, paths, "id", most)
  panels <- lapply(targets, function(target) {
    own <- risk[risk$target == target, ]
    if (length(paths) == 0) {
      return(list(exceedance_panel(own, target)))
    }
    lapply(paths, function(path) {
      rows <- own[own$id == path, ]
      # Several id columns follow the `id` that joins them.
      labels <- rows[1, if (is.null(settings[["id"]])) 1 else 1 + seq_along(settings[["id"]])]
      exceedance_panel(rows, path_title(as.list(labels), target))
    })
  })
  label <- outcome_label(settings)
  new_chart(
    unlist(panels, recursive = FALSE),
    x_label = time_label(if (!is.null(settings$time)) risk$time, settings$time),
    y_label = paste0(toupper(substr(label, 1, 1)), substring(label, 2)),
    title = paste0("Backtest of the ", format(100 * alpha), "% value at risk"),
    subtitle = if (forecast_overlap(settings) > 1) "Forecasts overlap, so exceedances come in runs"
  )
}

# The labels to draw: the user's, or else the first few.
shown_labels <- function(chosen, labels, name, most) {
  if (is.null(chosen)) {
    if (length(labels) > most) {
      text <- paste0("Drawing ", most, " of ", with_commas(length(labels)), "; choose others with ")
      notify("panels", paste0(text, quoted(name), "."), size = length(labels), limit = most)
    }
    return(utils::head(labels, most))
  }
  if (length(chosen) == 0 || !all(chosen %in% labels)) {
    wanted <- if (length(labels) > 0) paste("among", quoted(labels)) else "NULL without a panel"
    fail_argument(name, wanted, chosen)
  }
  labels[match(unique(chosen), labels)]
}

# The panel of one target on one path.
exceedance_panel <- function(risk, name) {
  time <- chart_times(risk$time)
  hit <- which(risk$exceeded)
  expected <- sum(!is.na(risk$exceeded)) * risk$alpha[1]
  # A line needs two forecasts.
  forecast_mark <- function(y, style, label) {
    if (length(y) > 1) chart_line(time, y, style, label) else chart_points(time, y, style)
  }
  chart_panel(
    sprintf("%s: %d seen, %.1f expected", name, length(hit), expected),
    chart_points(time, risk$actual, "muted", "Outcome"),
    forecast_mark(risk$expected_shortfall, "faint", "Expected shortfall"),
    forecast_mark(risk$value_at_risk, "model", "Value at risk"),
    chart_points(time[hit], risk$actual[hit], "alert", "Exceedance")
  )
}
