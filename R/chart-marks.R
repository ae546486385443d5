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

#' Heights that a panel must reach, so that several can share a scale
#' @inheritParams chart_line
#' @noRd
chart_extent <- function(y) {
  new_mark("extent", "guide", NULL, y = y)
}
