# A chart is a plain description of a figure. `draw_chart()` draws it with base graphics and
# `ggplot_chart()` with ggplot2, so each plot is written once.

# Blues, greys, and Okabe and Ito's vermilion and orange, which colour-blind readers tell apart.
chart_styles <- list(
  data = list(colour = "#22262B", width = 1.2, dash = "solid", shape = 16, size = 0.7),
  model = list(colour = "#08519C", width = 1.8, dash = "solid", shape = 16, size = 0.7),
  faint = list(colour = "#2171B5A0", width = 0.8, dash = "solid", shape = 16, size = 0.4),
  muted = list(colour = "#8A9099", width = 0.8, dash = "solid", shape = 16, size = 0.4),
  accent = list(colour = "#E69F00", width = 1.2, dash = "solid", shape = 15, size = 0.8),
  alert = list(colour = "#D55E00", width = 1.6, dash = "solid", shape = 17, size = 0.9),
  guide = list(colour = "#6B7280", width = 0.9, dash = "dashed", shape = 1, size = 0.7),
  outer = list(colour = "#D6E6F4", width = 6, dash = "solid", shape = 15, size = 1),
  middle = list(colour = "#ABCFE8", width = 6, dash = "solid", shape = 15, size = 1),
  inner = list(colour = "#74B0D8", width = 6, dash = "solid", shape = 15, size = 1)
)
chart_ink <- c(title = "#22262B", text = "#4B5563", grid = "#E8EAED")

#' Describe a figure
#' @param panels List of results of `chart_panel()`. They fill a grid by rows, each with its own
#'   ranges. Their x values have one class: numbers, `Date` or `POSIXct`.
#' @param x_label,y_label Strings.
#' @param title,subtitle Strings or `NULL`.
#' @param columns Whole number of panels in a row; `NULL` stacks up to three.
#' @param x_ticks,y_ticks Numeric vectors named by their labels, or `NULL` for round values.
#' @noRd
new_chart <- function(panels, x_label, y_label, title = NULL, subtitle = NULL, columns = NULL,
                      x_ticks = NULL, y_ticks = NULL) {
  count <- length(panels)
  list(
    panels = unname(panels), x_label = x_label, y_label = y_label, title = title,
    subtitle = subtitle, x_ticks = x_ticks, y_ticks = y_ticks,
    columns = min(count, columns %||% if (count <= 3) 1 else floor(sqrt(count)))
  )
}

#' Describe one panel
#' @param title String.
#' @param ... Marks, drawn in order. `NULL` and empty marks are skipped.
#' @noRd
chart_panel <- function(title, ...) {
  list(title = title, marks = Filter(function(mark) NROW(mark$data) > 0, list(...)))
}

#' Describe a mark
#' @param kind String.
#' @param style String: a name in `chart_styles`.
#' @param label String for the legend, or `NULL` to stay out of it.
#' @param ... Named vectors of coordinates. Single values are repeated.
#' @noRd
new_mark <- function(kind, style, label, ...) {
  columns <- list(...)
  rows <- if (all(lengths(columns) > 0)) max(lengths(columns)) else 0
  columns <- lapply(columns, function(column) unname(column[rep_len(seq_along(column), rows)]))
  list(kind = kind, style = style, label = label, data = list2DF(columns))
}

#' A line through points, in their order, which breaks at a missing `y`
#' @param x Vector of numbers or times.
#' @param y Numeric vector.
#' @param group Vector: each of its values has a line of its own.
#' @inheritParams new_mark
#' @noRd
chart_line <- function(x, y, style = "data", label = NULL, group = 1L) {
  new_mark("line", style, label, x = x, y = y, group = group)
}

#' Points
#' @inheritParams chart_line
#' @noRd
chart_points <- function(x, y, style = "data", label = NULL) {
  new_mark("points", style, label, x = x, y = y)
}

#' The area between two curves, which breaks where either is missing
#' @inheritParams chart_line
#' @param lower,upper Numeric vectors.
#' @noRd
chart_band <- function(x, lower, upper, style = "outer", label = NULL) {
  known <- is.finite(lower + upper + as.double(x))
  mark <- new_mark("band", style, label, x = x, lower = lower, upper = upper)
  mark$data$group <- cumsum(!known)
  mark$data <- mark$data[known, ]
  mark
}

#' Filled rectangles
#' @param left,right Vectors of numbers or times.
#' @inheritParams chart_band
#' @noRd
chart_boxes <- function(left, right, lower, upper, style = "outer", label = NULL) {
  new_mark("boxes", style, label, x = left, right = right, lower = lower, upper = upper)
}

#' Reference lines across a panel: upright at `x`, or else level at `y`
#' @inheritParams chart_line
#' @noRd
chart_rule <- function(x = NULL, y = NULL, style = "guide") {
  if (is.null(x)) new_mark("level", style, NULL, y = y) else new_mark("upright", style, NULL, x = x)
}

#' Times in a class that both back ends can draw
#' @param time Vector of times of any class.
#' @noRd
chart_times <- function(time) {
  if (is_dated(time)) time else as.double(time)
}

#' The marks of all panels, in one list
#' @param chart List from `new_chart()`.
#' @noRd
chart_marks <- function(chart) {
  unlist(lapply(chart$panels, `[[`, "marks"), recursive = FALSE)
}

#' The entries of a chart's legend
#' @inheritParams chart_marks
#' @return Data frame: `label`, `kind` (`"line"`, `"points"` or `"area"`), and the style's fields.
#' @noRd
chart_keys <- function(chart) {
  marks <- Filter(function(mark) !is.null(mark$label), chart_marks(chart))
  keys <- do.call(rbind, lapply(marks, function(mark) {
    kind <- if (mark$kind %in% c("band", "boxes")) "area" else mark$kind
    data.frame(label = mark$label, kind = kind, chart_styles[[mark$style]])
  }))
  if (!is.null(keys)) {
    keys <- unique(keys)
    keys[order(match(keys$kind, c("line", "points", "area"))), ]
  }
}

#' Labels of numeric ticks: in full unless they are long. Years get no thousands mark.
#' @param at Numeric vector.
#' @noRd
tick_labels <- function(at) {
  large <- any(abs(at) >= 1e4, na.rm = TRUE)
  format(at, trim = TRUE, scientific = 3, digits = 12, big.mark = if (large) "," else "")
}
