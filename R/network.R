# A network is a list of layers. Each has `weights` (inputs x outputs), `bias`, and `slope`: the
# slopes of its PReLU units below zero, or NULL where it has no activation.

#' A network with He's initial weights
#' @param sizes Whole numbers: the widths of the input, each hidden layer and the output.
#' @param seed Whole number.
#' @param linear Whole numbers: the hidden layers that have no activation.
#' @returns List of layers.
#' @noRd
random_network <- function(sizes, seed = 1L, linear = integer()) {
  depth <- length(sizes) - 1
  leak <- 0.25
  with_seed(seed, lapply(seq_len(depth), function(l) {
    activated <- l < depth && !l %in% linear
    # Keeps the mean square of the values the same from layer to layer.
    gain <- if (activated) 2 / (1 + leak^2) else 1
    weights <- stats::rnorm(sizes[l] * sizes[l + 1]) * sqrt(gain / sizes[l])
    list(
      weights = matrix(weights, sizes[l], sizes[l + 1]),
      bias = numeric(sizes[l + 1]),
      slope = if (activated) rep(leak, sizes[l + 1])
    )
  }))
}

#' A network's outputs
#' @param layers List of layers.
#' @param x Numeric matrix, a row for each observation.
#' @returns Numeric matrix, a row for each observation; logits if the network classifies.
#' @noRd
run_network <- function(layers, x) {
  if (is.integer(x)) {
    storage.mode(x) <- "double"
  }
  .Call(ffi_network_run, pack_network(layers), x, host_settings())
}

#' A network as the C core takes it, with all parameters in one vector
#' @param layers List of layers.
#' @noRd
pack_network <- function(layers) {
  if (!is.list(layers) || length(layers) == 0 || !all(vapply(layers, is.list, NA))) {
    fail_internal("network")
  }
  list(
    sizes = c(nrow(layers[[1]]$weights), unlist(lapply(layers, function(l) ncol(l$weights)))),
    activated = vapply(layers, function(l) as.integer(!is.null(l$slope)), 1L),
    parameters = unlist(lapply(layers, `[`, c("weights", "bias", "slope")), use.names = FALSE)
  )
}

#' The layers of a packed network
#' @param network List from `pack_network()`.
#' @noRd
unpack_network <- function(network) {
  outputs <- network$sizes[-1]
  inputs <- network$sizes[seq_along(outputs)]
  counts <- rbind(inputs * outputs, outputs, outputs * network$activated)
  before <- matrix(cumsum(counts), 3) - counts
  lapply(seq_along(outputs), function(l) {
    part <- function(i) network$parameters[before[i, l] + seq_len(counts[i, l])]
    list(
      weights = matrix(part(1), inputs[l], outputs[l]),
      bias = part(2),
      slope = if (network$activated[l]) part(3)
    )
  })
}
