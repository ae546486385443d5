#' The limits and named ticks of one axis
#' @param values Numeric vector of all that is drawn along it.
#' @param ticks Named numeric vector, or `NULL` to choose them.
#' @param count Whole number of ticks to aim for.
#' @param template Vector of dates or date-times if the axis holds those, or else `NULL`.
#' @noRd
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

#' Round times that keep clear of the right edge, where their long labels would be cut off
#' @param limits Two dates or date-times.
#' @inheritParams chart_axis
#' @noRd
date_ticks <- function(limits, count) {
  at <- pretty(limits, count)
  place <- (as.double(at) - as.double(limits[1])) / diff(as.double(limits))
  clear <- which(place >= -0.01 & place <= 1.06 - 0.5 / count)
  if (length(clear) > 1) at[clear] else at
}

#' Labels of round times, each of which can be read without the others
#' @param at Vector of dates or date-times.
#' @noRd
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

#' Labels of numeric ticks: in full unless they are long. Years get no thousands mark.
#' @param at Numeric vector.
#' @noRd
tick_labels <- function(at) {
  large <- any(abs(at) >= 1e4, na.rm = TRUE)
  format(at, trim = TRUE, scientific = 3, digits = 12, big.mark = if (large) "," else "")
}
