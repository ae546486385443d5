#' Plot a backtest with its exceedances
#'
#' Draws each outcome at the time of its last row, with the value at risk and expected shortfall
#' that were forecast for it. Outcomes below the value at risk are marked, and each panel's title
#' counts them.
#'
#' @param x,object A result of [backtest()].
#' @param targets Character vector: the columns and portfolios to draw. By default the portfolios
#'   and then the columns, up to twelve panels.
#' @param alpha Number: one of the backtest's tails. By default the smallest.
#' @param id Vector: the paths of a panel to draw. By default as many as fit in twelve panels.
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
#' @exportS3Method ggplot2::autoplot
autoplot.sigspline_backtest <- function(object, targets = NULL, # nolint: object_name_linter.
                                        alpha = NULL, id = NULL, ...) {
  check_no_dots(...)
  ggplot_chart(backtest_chart(object, targets, alpha, id))
}

#' The chart of a backtest
#' @inheritParams plot.sigspline_backtest
#' @noRd
backtest_chart <- function(x, targets = NULL, alpha = NULL, id = NULL) {
  settings <- x$settings
  alpha <- alpha %||% settings$alpha[1]
  if (!is_number(alpha) || !alpha %in% settings$alpha) {
    fail_argument("alpha", paste("one of", toString(settings$alpha)), alpha)
  }
  risk <- x$risk[x$risk$alpha == alpha, ]
  all_targets <- c(colnames(settings$weights), settings$series)
  targets <- shown_labels(targets, all_targets, "targets", 12)
  paths <- shown_labels(id, unique(risk[["id"]]), "id", max(1, 12 %/% length(targets)))
  panels <- lapply(targets, function(target) {
    own <- risk[risk$target == target, ]
    if (length(paths) == 0) {
      return(list(exceedance_panel(own, target)))
    }
    lapply(paths, function(path) exceedance_panel(own[own$id == path, ], paste(target, path)))
  })
  label <- outcome_label(settings)
  new_chart(
    unlist(panels, recursive = FALSE),
    x_label = if (is.null(settings$time)) "Row" else settings$time,
    y_label = paste0(toupper(substr(label, 1, 1)), substring(label, 2)),
    title = paste0("Backtest of the ", format(100 * alpha), "% value at risk"),
    subtitle = if (forecast_overlap(settings) > 1) "Forecasts overlap, so exceedances come in runs"
  )
}

#' The labels to draw: the user's, or else the first few
#' @param chosen Vector or `NULL`.
#' @param labels Vector of all there are.
#' @param name String: the argument's name.
#' @param most Whole number to draw by default.
#' @noRd
shown_labels <- function(chosen, labels, name, most) {
  if (is.null(chosen)) {
    if (length(labels) > most) {
      notify("panels", paste0(
        "Drawing ", most, " of ", length(labels), "; choose others with `", name, "`."
      ))
    }
    return(utils::head(labels, most))
  }
  if (length(chosen) == 0 || !all(chosen %in% labels)) {
    wanted <- if (length(labels) > 0) paste("among", quoted(labels)) else "NULL without a panel"
    fail_argument(name, wanted, chosen)
  }
  labels[match(unique(chosen), labels)]
}

#' The panel of one target on one path
#' @param risk Data frame: its rows of a backtest's `risk`.
#' @param name String.
#' @noRd
exceedance_panel <- function(risk, name) {
  time <- chart_times(risk$time)
  hit <- which(risk$exceeded)
  expected <- sum(!is.na(risk$exceeded)) * risk$alpha[1]
  chart_panel(
    sprintf("%s: %d seen, %.1f expected", name, length(hit), expected),
    chart_points(time, risk$actual, "muted", "Outcome"),
    chart_line(time, risk$expected_shortfall, "faint", "Expected shortfall"),
    chart_line(time, risk$value_at_risk, "model", "Value at risk"),
    chart_points(time[hit], risk$actual[hit], "alert", "Exceedance")
  )
}
