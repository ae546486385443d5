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

# Describe a figure. `panels`: list of results of `chart_panel()`. They fill a grid by rows, each
# with its own ranges. Their x values have one class: numbers, `Date` or `POSIXct`.
new_chart <- function(panels, x_label, y_label, title = NULL, subtitle = NULL, columns = NULL,
                      x_ticks = NULL, y_ticks = NULL) {
  count <- length(panels)
  list(
    panels = unname(panels), x_label = x_label, y_label = y_label, title = title,
    subtitle = subtitle, x_ticks = x_ticks, y_ticks = y_ticks,
    columns = min(count, columns %||% if (count <= 3) 1 else floor(sqrt(count)))
  )
}

chart_panel <- function(title, ...) {
  list(title = title, marks = Filter(function(mark) NROW(mark$data) > 0, list(...)))
}

# Times in a class that both back ends can draw.
chart_times <- function(time) {
  if (is_tsibble_period(time)) {
    return(.Date(as.double(unclass(time))))
  }
  if (is_dated(time)) time else as.double(time)
}

chart_marks <- function(chart) {
  unlist(lapply(chart$panels, `[[`, "marks"), recursive = FALSE)
}

# The entries of a chart's legend. Gives a data frame: `label`, `kind` (`"line"`, `"points"` or
# `"area"`), and the style's fields.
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

new_mark <- function(kind, style, label, ...) {
  columns <- list(...)
  rows <- if (all(lengths(columns) > 0)) max(lengths(columns)) else 0
  columns <- lapply(columns, function(column) unname(column[rep_len(seq_along(column), rows)]))
  list(kind = kind, style = style, label = label, data = list2DF(columns))
}

# A line through points, in their order, which breaks at a missing `y`.
chart_line <- function(x, y, style = "data", label = NULL, group = 1L) {
  new_mark("line", style, label, x = x, y = y, group = group)
}

chart_points <- function(x, y, style = "data", label = NULL) {
  new_mark("points", style, label, x = x, y = y)
}

# The area between two curves, which breaks where either is missing.
chart_band <- function(x, lower, upper, style = "outer", label = NULL) {
  known <- is.finite(lower + upper + as.double(x))
  mark <- new_mark("band", style, label, x = x, lower = lower, upper = upper)
  mark$data$group <- cumsum(!known)
  mark$data <- mark$data[known, ]
  mark
}

chart_boxes <- function(left, right, lower, upper, style = "outer", label = NULL) {
  new_mark("boxes", style, label, x = left, right = right, lower = lower, upper = upper)
}

# Reference lines across a panel: upright at `x`, or else level at `y`.
chart_rule <- function(x = NULL, y = NULL, style = "guide") {
  if (is.null(x)) new_mark("level", style, NULL, y = y) else new_mark("upright", style, NULL, x = x)
}

# Values that a panel's axes must reach, so that several can share a scale.
chart_extent <- function(y, x = NULL) {
  mark <- new_mark("extent", "guide", NULL, y = y)
  mark$data$x <- x
  mark
}

# The limits and named ticks of one axis.
chart_axis <- function(values, ticks, count, template = NULL) {
  limits <- if (any(is.finite(values))) range(values, finite = TRUE) else c(0, 1)
  if (diff(limits) <= 1e-12 * abs(limits[1])) {
    limits <- limits + c(-1, 1) * if (limits[1] == 0) 1 else abs(limits[1]) / 100
  }
  if (is.null(ticks) && is.null(template)) {
    at <- pretty(limits, count)
    ticks <- stats::setNames(at, tick_labels(at))
  } else if (is.null(ticks)) {
    at <- date_ticks(times_like(limits, template), count)
    ticks <- stats::setNames(as.double(at), date_labels(at))
  }
  list(limits = limits, ticks = ticks)
}

# Round times that keep clear of the right edge, where their long labels would be cut off.
date_ticks <- function(limits, count) {
  at <- pretty(limits, count)
  place <- (as.double(at) - as.double(limits[1])) / diff(as.double(limits))
  clear <- which(place >= -0.01 & place <= 1.06 - 0.5 / count)
  if (length(clear) > 1) at[clear] else at
}

# Labels of round times, each of which can be read without the others.
date_labels <- function(at) {
  all_at <- function(code, start) all(format(at, code) == start, na.rm = TRUE)
  code <- if (!all_at("%H%M%S", "000000")) {
    if (all_at("%S", "00")) "%d %b %H:%M" else "%H:%M:%S"
  } else if (all_at("%m%d", "0101")) {
    "%Y"
  } else if (all_at("%d", "01")) {
    "%b %Y"
  } else {
    "%d %b %Y"
  }
  format(at, code)
}

# Labels of numeric ticks: in full unless they are long. Years get no thousands mark.
tick_labels <- function(at) {
  large <- any(abs(at) >= 1e4, na.rm = TRUE)
  format(at, trim = TRUE, scientific = 3, digits = 12, big.mark = if (large) "," else "")
}
