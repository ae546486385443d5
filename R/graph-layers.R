# A partial is a column part of the way through its flow: its layers so far, and what they make of
# the training values.

# Values that have passed through no layer yet.
new_partial <- function(value) {
  list(layers = list(), value = value, log_slope = 0)
}

# Pass a partial's values through further layers.
extend_partial <- function(graph, partial, ...) {
  layers <- list(...)
  part <- layers_flow(graph, layers, partial$value)
  result <- .Call(ffi_score, part$flow, part$rows, NULL, NULL, host_settings())
  list(
    layers = c(partial$layers, layers), value = drop(result$value),
    log_slope = partial$log_slope + drop(result$log_density)
  )
}

invert_layers <- function(graph, layers, values) {
  part <- layers_flow(graph, layers, values[, 1])
  .Call(ffi_invert, part$flow, part$rows, NULL, values, host_settings())
}

# Some layers as a flow of one column. Gives a list: the `flow` and its `rows`.
layers_flow <- function(graph, layers, value) {
  wanted <- layer_inputs(layers)
  part <- extract_flow(graph, wanted, reserved = 1L)
  rows <- graph_rows(graph, part$inputs)
  rows$inputs <- c(list(value), rows$inputs)
  part$flow$columns <- list(flow_column(renumber_layers(layers, wanted, part$wanted)))
  list(flow = part$flow, rows = rows)
}

layer_inputs <- function(layers) {
  unlist(lapply(layers, function(layer) layer$inputs[-1]))
}

flow_column <- function(layers, lattice = c(0, 0), atoms = numeric(), atom_logits = integer()) {
  list(layers = layers, lattice = lattice, atoms = atoms, atom_logits = as.integer(atom_logits))
}
