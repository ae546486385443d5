# A chart is a plain description of a figure. `draw_chart()` draws it with base graphics and
# `ggplot_chart()` with ggplot2, so each plot is written once.

# Blues, greys, and Okabe and Ito's vermilion and orange, which colour-blind readers tell apart.
chart_styles <- list(
  data = list(colour = "#22262B", width = 1.2, dash = "solid", shape = 16, size = 0.7),
  model = list(colour = "#08519C", width = 1.8, dash = "solid", shape = 16, size = 0.7),
  draw = list(colour = "#2171B5", width = 1.1, dash = "solid", shape = 16, size = 0.4),
  faint = list(colour = "#2171B5A0", width = 0.8, dash = "solid", shape = 16, size = 0.4),
  muted = list(colour = "#8A9099", width = 0.8, dash = "solid", shape = 16, size = 0.4),
  accent = list(colour = "#E69F00", width = 1.2, dash = "solid", shape = 15, size = 0.8),
  alert = list(colour = "#D55E00", width = 1.6, dash = "solid", shape = 17, size = 0.9),
  guide = list(colour = "#6B7280", width = 0.9, dash = "dashed", shape = 1, size = 0.7),
  beyond = list(colour = "#E4E6EA", width = 6, dash = "solid", shape = 15, size = 1),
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
    keys[order(match(keys$kind, c("line", "points", "area")), keys$label != "Data"), ]
  }
}
