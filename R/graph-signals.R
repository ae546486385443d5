# While a model is fitted, its features form a graph of numbered signals. R only says what each
# node is. The C core computes it, with the same code that later scores and samples.

new_graph <- function(n, starts = 1L) {
  list2env(list(
    n = as.integer(n), starts = as.integer(starts), nodes = list(), outputs = list(),
    owner = integer(), values = list(), lags = list()
  ), parent = emptyenv())
}

add_input <- function(graph, values) {
  signal <- length(graph$owner) + 1L
  graph$owner[signal] <- 0L
  graph$values[[signal]] <- as.double(values)
  signal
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
  # Arguments may add nodes of their own, which must come first.
  node <- new_node(op, inputs, params, width)
  index <- length(graph$nodes) + 1L
  signals <- length(graph$owner) + seq_len(width)
  set_in_place(graph, "nodes", index, list(node))
  set_in_place(graph, "outputs", index, list(signals))
  set_in_place(graph, "owner", signals, index)
  set_in_place(graph, "values", signals, list(NULL))
  signals
}

# Change elements of a vector in a graph. `graph$name[at] <- value` copies the whole vector, which
# would make a wide fit quadratic.
set_in_place <- function(graph, name, at, value) {
  elements <- graph[[name]]
  graph[[name]] <- NULL
  elements[at] <- value
  graph[[name]] <- elements
}

# The nodes that some signals need, and the signals at which they start: those that are stored, or
# with `stored = FALSE` the graph's inputs.
needed_nodes <- function(graph, wanted, stored = TRUE) {
  force(wanted)
  nodes <- integer()
  inputs <- integer()
  while (length(wanted) > 0) {
    known <- if (stored) lengths(graph$values[wanted]) > 0 else graph$owner[wanted] == 0
    inputs <- c(inputs, wanted[known])
    fresh <- unique(graph$owner[wanted[!known]])
    fresh <- fresh[match(fresh, nodes, 0L) == 0L]
    nodes <- c(nodes, fresh)
    wanted <- unlist(lapply(graph$nodes[fresh], `[[`, "inputs"))
  }
  list(nodes = sort.int(nodes, method = "quick"), inputs = inputs)
}

# Those nodes as a flow, with its `inputs` and the new `number` of each signal.
extract_flow <- function(graph, wanted, inputs = integer(), stored = TRUE) {
  needed <- needed_nodes(graph, wanted, stored)
  inputs <- unique(c(inputs, needed$inputs))
  outputs <- unlist(graph$outputs[needed$nodes])
  number <- integer(length(graph$owner))
  number[outputs] <- length(inputs) + seq_along(outputs)
  number[inputs] <- seq_along(inputs)
  nodes <- renumber_nodes(graph$nodes[needed$nodes], number)
  list(
    flow = list(n_inputs = length(inputs), nodes = nodes, columns = list()),
    inputs = inputs, number = number
  )
}

renumber_nodes <- function(nodes, number) {
  lapply(nodes, function(node) {
    node$inputs <- number[node$inputs]
    node
  })
}

graph_rows <- function(graph, inputs) {
  list(n = graph$n, inputs = graph$values[inputs], starts = graph$starts)
}

signal_values <- function(graph, signals) {
  part <- extract_flow(graph, signals)
  inputs <- graph_rows(graph, part$inputs)
  .Call(ffi_signals, part$flow, inputs, part$number[signals], host_settings())
}

# Compute a signal once and store it, so that what it needs is not run again. Gives its values.
stored_values <- function(graph, signal) {
  force(signal)
  if (is.null(graph$values[[signal]])) {
    values <- signal_values(graph, signal)
    dim(values) <- NULL
    set_in_place(graph, "values", signal, list(values))
  }
  graph$values[[signal]]
}

store_signals <- function(graph, signals) {
  values <- matrix_columns(signal_values(graph, signals))
  set_in_place(graph, "values", signals, values)
}

# Shorthands that add nodes to a graph. They recycle their arguments, as R's arithmetic does.

# Add an operation that has one output for each group of inputs and parameters.
add_each <- function(graph, op, inputs, params = list()) {
  width <- max(lengths(inputs), lengths(params))
  add_node(
    graph, op, unlist(lapply(inputs, rep_len, width)), unlist(lapply(params, rep_len, width)), width
  )
}

constant_signal <- function(graph, value) {
  add_each(graph, "constant", list(), list(value))
}

mix_signal <- function(graph, x, y = x, a = 1, b = 0, shift = 0) {
  add_each(graph, "mix", list(x, y), list(a, b, shift))
}

difference_signal <- function(graph, x, y) {
  mix_signal(graph, x, y, 1, -1)
}

product_signal <- function(graph, x, y) {
  add_each(graph, "multiply", list(x, y))
}

ratio_signal <- function(graph, x, y) {
  add_each(graph, "divide", list(x, y))
}

log_signal <- function(graph, x, shift = 0) {
  add_each(graph, "log", list(x), list(shift))
}

exp_signal <- function(graph, x, a = 1) {
  add_each(graph, "exp", list(x), list(a))
}

root_signal <- function(graph, x) {
  exp_signal(graph, log_signal(graph, x), 0.5)
}

clamp_signal <- function(graph, x, lowest, highest) {
  add_each(graph, "clamp", list(x), list(lowest, highest))
}

filled_signal <- function(graph, x, y) {
  add_each(graph, "fill", list(x, y))
}

# Fading means of the earlier rows that were observed.
ewma_signal <- function(graph, x, half_life, initial = 0) {
  add_each(graph, "fade", list(x), list(initial, 2^(-1 / half_life)))
}

# Lags 1 to `count` of one signal. Each is added once, however many features use it.
lag_signals <- function(graph, x, count, initial = 0) {
  key <- as.character(x)
  lags <- graph$lags[[key]]
  while (length(lags) < count) {
    lags <- c(lags, ewma_signal(graph, c(x, lags)[length(lags) + 1], 0, initial))
  }
  graph$lags[[key]] <- lags
  as.integer(lags[seq_len(count)])
}

linear_signal <- function(graph, x, weights, lowest = -Inf, highest = Inf, fill = 0) {
  limits <- lapply(list(lowest, highest, fill), rep_len, length(x))
  add_node(graph, "linear", x, c(unlist(limits), weights), NCOL(weights))
}

layer_signal <- function(graph, x, layer) {
  add_node(graph, layer$op, c(x, layer$inputs[-1]), layer$params)
}
