# While a model is fitted, its features form a graph of numbered signals. R only says what each
# node is. The C core computes it, with the same code that later scores and samples.

# `owner` gives each signal's node, or 0 for an input, and `values` holds the signals that are
# stored. The core grows these and `nodes` in place, so all three have room to spare.
new_graph <- function(n, starts = 1L) {
  list2env(list(
    n = as.integer(n), starts = as.integer(starts), n_nodes = 0L, nodes = list(), n_signals = 0L,
    owner = integer(), values = list(), lags = new.env(parent = emptyenv()),
    node_names = c("op", "inputs", "params", "width")
  ), parent = emptyenv())
}

add_input <- function(graph, values) {
  .Call(ffi_add_input, graph, as.double(values))
}

# One operation, as the core reads it; docs/format.md lists them.
new_node <- function(op, inputs, params = numeric(), width = 1L) {
  list(op = op, inputs = as.integer(inputs), params = as.double(params), width = as.integer(width))
}

# A layer of a column's flow. Its first input stands for the value that it maps.
new_layer <- function(op, params = numeric(), inputs = integer()) {
  new_node(op, c(1L, inputs), params)
}

# Add a node. Gives the numbers of its outputs.
add_node <- function(graph, op, inputs, params = numeric(), width = 1L) {
  .Call(ffi_add_node, graph, op, as.integer(inputs), as.double(params), as.integer(width))
}

# The `flow` that computes some signals from the graph's `inputs`, and the new numbers of those
# `wanted`.
extract_flow <- function(graph, wanted) {
  .Call(ffi_extract_flow, graph, as.integer(wanted))
}

# Layers that read their signals by new `numbers`.
renumber_layers <- function(layers, numbers) {
  lapply(layers, function(layer) {
    layer$inputs <- c(1L, numbers[layer$inputs[-1]])
    layer
  })
}

# The values of some signals, in all rows or in some that increase: as a list of vectors, and as a
# matrix.
signal_columns <- function(graph, signals, rows = NULL) {
  .Call(ffi_signal_columns, graph, as.integer(signals), rows)
}

signal_values <- function(graph, signals) {
  values <- as.double(unlist(signal_columns(graph, signals)))
  dim(values) <- c(graph$n, length(signals))
  values
}

# The `mean`, `lowest` and `highest` of each signal. One that is never seen has limits of zero.
signal_summaries <- function(graph, signals) {
  .Call(ffi_signal_summaries, graph, as.integer(signals))
}

# Compute signals once and store them, so that what they need is not run again.
store_signals <- function(graph, signals) {
  invisible(.Call(ffi_store_signals, graph, as.integer(signals)))
}

# Free the stored values of all signals after some number, but for those `kept`.
forget_signals <- function(graph, after, kept) {
  later <- after + seq_len(graph$n_signals - after)
  invisible(.Call(ffi_forget_signals, graph, later[!later %in% kept]))
}

stored_values <- function(graph, signal) {
  # Computing the argument may add to the graph, so that comes first.
  signal <- as.integer(signal)
  values <- graph$values[[signal]]
  if (is.null(values)) .Call(ffi_store_signals, graph, signal)[[1]] else values
}

# Shorthands that add nodes to a graph. They recycle their arguments, as R's arithmetic does.

# Add an operation that has one output for each group of inputs and parameters.
add_each <- function(graph, op, inputs, params = list()) {
  .Call(ffi_add_each, graph, op, inputs, params)
}

abs_signal <- function(graph, x) {
  .Call(ffi_add_each, graph, "abs", list(x), list())
}

constant_signal <- function(graph, value) {
  .Call(ffi_add_each, graph, "constant", list(), list(value))
}

mix_signal <- function(graph, x, y = x, a = 1, b = 0, shift = 0) {
  .Call(ffi_add_each, graph, "mix", list(x, y), list(a, b, shift))
}

difference_signal <- function(graph, x, y) {
  mix_signal(graph, x, y, 1, -1)
}

product_signal <- function(graph, x, y) {
  .Call(ffi_add_each, graph, "multiply", list(x, y), list())
}

ratio_signal <- function(graph, x, y) {
  .Call(ffi_add_each, graph, "divide", list(x, y), list())
}

log_signal <- function(graph, x, shift = 0) {
  .Call(ffi_add_each, graph, "log", list(x), list(shift))
}

exp_signal <- function(graph, x, a = 1) {
  .Call(ffi_add_each, graph, "exp", list(x), list(a))
}

root_signal <- function(graph, x) {
  exp_signal(graph, log_signal(graph, x), 0.5)
}

clamp_signal <- function(graph, x, lowest, highest) {
  .Call(ffi_add_each, graph, "clamp", list(x), list(lowest, highest))
}

filled_signal <- function(graph, x, y) {
  .Call(ffi_add_each, graph, "fill", list(x, y), list())
}

# Fading means of the earlier rows that were observed.
ewma_signal <- function(graph, x, half_life, initial = 0) {
  .Call(ffi_add_each, graph, "fade", list(x), list(initial, 2^(-1 / half_life)))
}

# Lags 1 to `count` of one signal. Each is added once, however many features use it.
lag_signals <- function(graph, x, count, initial = 0) {
  key <- as.character(x)
  lags <- graph$lags[[key]]
  while (length(lags) < count) {
    lags <- c(lags, ewma_signal(graph, c(x, lags)[length(lags) + 1], 0, initial))
    assign(key, lags, graph$lags)
  }
  as.integer(lags[seq_len(count)])
}

linear_signal <- function(graph, x, weights, lowest = -Inf, highest = Inf, fill = 0) {
  count <- length(x)
  limits <- c(rep_len(lowest, count), rep_len(highest, count), rep_len(fill, count))
  add_node(graph, "linear", x, c(limits, weights), if (is.matrix(weights)) dim(weights)[2] else 1L)
}

layer_signal <- function(graph, x, layer) {
  add_node(graph, layer$op, c(x, layer$inputs[-1]), layer$params)
}
