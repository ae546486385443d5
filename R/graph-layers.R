# A partial is a column part of the way through its flow: its layers so far, and what they make of
# the training values.

# Values that have passed through no layer yet.
new_partial <- function(value) {
  list(layers = list(), value = value, log_slope = 0)
}

# Pass a partial's values through further layers.
extend_partial <- function(graph, partial, ...) {
  layers <- list(...)
  result <- .Call(ffi_apply_layers, graph, layers, partial$value)
  list(
    layers = c(partial$layers, layers), value = result[[1]],
    log_slope = partial$log_slope + result[[2]]
  )
}

# `values` is a matrix with a row for each of the graph's.
invert_layers <- function(graph, layers, values) {
  .Call(ffi_invert_layers, graph, layers, values)
}

layer_inputs <- function(layers) {
  unlist(lapply(layers, function(layer) layer$inputs[-1]))
}

flow_column <- function(layers, lattice = c(0, 0), atoms = numeric(), atom_logits = integer()) {
  list(layers = layers, lattice = lattice, atoms = atoms, atom_logits = as.integer(atom_logits))
}
