# Shorthands that add nodes to a graph. They recycle their arguments, as R's arithmetic does.

#' Add an operation that has one output for each group of inputs and parameters
#' @inheritParams add_node
#' @param inputs,params Lists of vectors, recycled to one length.
#' @noRd
add_each <- function(graph, op, inputs, params = list()) {
  width <- max(lengths(inputs), lengths(params))
  add_node(
    graph, op, unlist(lapply(inputs, rep_len, width)), unlist(lapply(params, rep_len, width)), width
  )
}

#' Signals that hold one value each
#' @inheritParams add_node
#' @param value Numeric vector.
#' @noRd
constant_signal <- function(graph, value) {
  add_each(graph, "constant", list(), list(value))
}

#' The signal a x + b y + shift
#' @inheritParams add_node
#' @param x,y Whole numbers of signals.
#' @param a,b,shift Numeric vectors.
#' @noRd
mix_signal <- function(graph, x, y = x, a = 1, b = 0, shift = 0) {
  add_each(graph, "mix", list(x, y), list(a, b, shift))
}

#' The signal x - y
#' @inheritParams mix_signal
#' @noRd
difference_signal <- function(graph, x, y) {
  mix_signal(graph, x, y, 1, -1)
}

#' The signal x y
#' @inheritParams mix_signal
#' @noRd
product_signal <- function(graph, x, y) {
  add_each(graph, "multiply", list(x, y))
}

#' The signal x / y
#' @inheritParams mix_signal
#' @noRd
ratio_signal <- function(graph, x, y) {
  add_each(graph, "divide", list(x, y))
}

#' The signal log(x + shift)
#' @inheritParams mix_signal
#' @noRd
log_signal <- function(graph, x, shift = 0) {
  add_each(graph, "log", list(x), list(shift))
}

#' The signal exp(a x)
#' @inheritParams mix_signal
#' @noRd
exp_signal <- function(graph, x, a = 1) {
  add_each(graph, "exp", list(x), list(a))
}

#' A signal held within limits
#' @inheritParams mix_signal
#' @param lowest,highest Numeric vectors.
#' @noRd
held_signal <- function(graph, x, lowest, highest) {
  add_each(graph, "clamp", list(x), list(lowest, highest))
}

#' The signal x, or y where x is missing
#' @inheritParams mix_signal
#' @noRd
filled_signal <- function(graph, x, y) {
  add_each(graph, "fill", list(x, y))
}

#' Fading means of the earlier rows that were observed
#' @inheritParams mix_signal
#' @param half_life Numeric vector, in rows; 0 gives the last observed value.
#' @param initial Numeric vector: the mean before any row. `NA` waits for the first value.
#' @noRd
fading_signal <- function(graph, x, half_life, initial = 0) {
  add_each(graph, "fade", list(x), list(initial, 2^(-1 / half_life)))
}

#' Lags 1 to `count` of one signal. Each is added once, however many features use it.
#' @inheritParams fading_signal
#' @param count Whole number.
#' @noRd
lag_signals <- function(graph, x, count, initial = 0) {
  key <- as.character(x)
  lags <- graph$lags[[key]]
  while (length(lags) < count) {
    lags <- c(lags, fading_signal(graph, c(x, lags)[length(lags) + 1], 0, initial))
  }
  graph$lags[[key]] <- lags
  as.integer(lags[seq_len(count)])
}

#' Weighted sums of signals
#' @inheritParams mix_signal
#' @param weights Numeric matrix: a row for each signal and then the intercept, and a column for
#'   each result.
#' @param lowest,highest Numeric vectors: limits to which each signal is first held.
#' @param fill Numeric vector: what stands for a missing signal. `NA` makes the results missing.
#' @noRd
linear_signal <- function(graph, x, weights, lowest = -Inf, highest = Inf, fill = 0) {
  limits <- lapply(list(lowest, highest, fill), rep_len, length(x))
  add_node(graph, "linear", x, c(unlist(limits), weights), NCOL(weights))
}

#' A signal passed through a layer
#' @inheritParams mix_signal
#' @param layer List from `new_layer()`.
#' @noRd
layer_signal <- function(graph, x, layer) {
  add_node(graph, layer$op, c(x, layer$inputs[-1]), layer$params)
}
