# While a model is fitted, its features form a graph of numbered signals. R only says what each
# node is. The C core computes it, with the same code that later scores and samples.

#' An empty graph over some rows
#' @param n Whole number of rows.
#' @param starts Integer vector: the first row of each independent path.
#' @return An environment, which the functions below change in place.
#' @noRd
new_graph <- function(n, starts = 1L) {
  list2env(list(
    n = as.integer(n), starts = as.integer(starts), nodes = list(), outputs = list(),
    owner = integer(), values = list(), lags = list()
  ), parent = emptyenv())
}

#' Add a signal whose values are given
#' @param graph Environment from `new_graph()`.
#' @param values Numeric vector, one for each row.
#' @return The number of the signal.
#' @noRd
add_input <- function(graph, values) {
  signal <- length(graph$owner) + 1L
  graph$owner[signal] <- 0L
  graph$values[[signal]] <- as.double(values)
  signal
}

#' One operation, as the core reads it; docs/format.md lists them
#' @param op String.
#' @param inputs Whole numbers of signals.
#' @param params Numeric vector.
#' @param width Whole number of outputs.
#' @noRd
new_node <- function(op, inputs, params = numeric(), width = 1L) {
  list(op = op, inputs = as.integer(inputs), params = as.double(params), width = as.integer(width))
}

#' A layer of a column's flow. Its first input stands for the value that it maps.
#' @inheritParams new_node
#' @noRd
new_layer <- function(op, params = numeric(), inputs = integer()) {
  new_node(op, c(1L, inputs), params)
}

#' Add a node
#' @inheritParams add_input
#' @inheritParams new_node
#' @return The numbers of its outputs.
#' @noRd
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

#' Change elements of a vector in a graph
#'
#' `graph$name[at] <- value` copies the whole vector, which would make a wide fit quadratic.
#' @inheritParams add_input
#' @param name String.
#' @param at Whole numbers.
#' @param value Vector.
#' @noRd
set_in_place <- function(graph, name, at, value) {
  elements <- graph[[name]]
  graph[[name]] <- NULL
  elements[at] <- value
  graph[[name]] <- elements
}

#' The nodes that some signals need, with signals numbered afresh
#' @inheritParams add_input
#' @param wanted Whole numbers of signals.
#' @param inputs Whole numbers: the signals that come first.
#' @param stored Logical: may stored values stand in for nodes, as further inputs?
#' @return List: the `flow`, its `inputs`, and the new `number` of each signal.
#' @noRd
extract_flow <- function(graph, wanted, inputs = integer(), stored = TRUE) {
  force(wanted)
  needed <- logical(length(graph$nodes))
  while (length(wanted) > 0) {
    known <- if (stored) lengths(graph$values[wanted]) > 0 else graph$owner[wanted] == 0
    inputs <- c(inputs, wanted[known])
    fresh <- unique(graph$owner[wanted[!known]])
    fresh <- fresh[!needed[fresh]]
    needed[fresh] <- TRUE
    wanted <- unlist(lapply(graph$nodes[fresh], `[[`, "inputs"))
  }
  inputs <- unique(inputs)
  outputs <- unlist(graph$outputs[needed])
  number <- integer(length(graph$owner))
  number[outputs] <- length(inputs) + seq_along(outputs)
  number[inputs] <- seq_along(inputs)
  nodes <- renumber_nodes(graph$nodes[needed], number)
  list(
    flow = list(n_inputs = length(inputs), nodes = nodes, columns = list()),
    inputs = inputs, number = number
  )
}

#' Nodes that read their signals by new numbers
#' @param nodes List of nodes.
#' @param number Integer vector: the new number of each signal.
#' @noRd
renumber_nodes <- function(nodes, number) {
  lapply(nodes, function(node) {
    node$inputs <- number[node$inputs]
    node
  })
}

#' The rows of a graph, as the core reads them
#' @inheritParams add_input
#' @param inputs Whole numbers of stored signals.
#' @noRd
graph_rows <- function(graph, inputs) {
  list(n = graph$n, inputs = graph$values[inputs], starts = graph$starts)
}

#' The values of some signals
#' @inheritParams add_input
#' @param signals Whole numbers.
#' @return Numeric matrix, a column for each signal.
#' @noRd
signal_values <- function(graph, signals) {
  part <- extract_flow(graph, signals)
  inputs <- graph_rows(graph, part$inputs)
  .Call(ffi_signals, part$flow, inputs, part$number[signals], host_settings())
}

#' Compute a signal once and store it, so that what it needs is not run again
#' @inheritParams add_input
#' @param signal Whole number.
#' @return Its values.
#' @noRd
stored_values <- function(graph, signal) {
  force(signal)
  if (is.null(graph$values[[signal]])) {
    values <- signal_values(graph, signal)
    dim(values) <- NULL
    set_in_place(graph, "values", signal, list(values))
  }
  graph$values[[signal]]
}
