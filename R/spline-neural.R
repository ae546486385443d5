# The paper's baseline: a network on the masked window stands in for the signature.

# Fit a neural spline. Gives a list as from `settled_spline()`, with `terms`, the signals of the
# logits.
neural_spline <- function(context, states, j, route, shape) {
  graph <- context$graph
  channels <- path_channels(context, states, j, route$score)
  points <- window_points(graph, channels, shape$lags)
  times <- if (context$uneven) window_times(context, shape$lags)
  signals <- c(unique(as.vector(points)), times, route$features$signal)
  x <- signal_values(graph, signals)[route$rows, , drop = FALSE]
  centre <- colMeans(x, na.rm = TRUE)
  x <- x - rep(centre, each = nrow(x))
  x[is.na(x)] <- 0
  spread <- sqrt(colMeans(x^2))
  used <- spread > 1e-9
  bins <- context$bins(NULL)
  widths <- diff(bins$edges)
  bin <- bin_of(route$partial$value[route$rows], bins$edges) + 1
  held_out <- random_fifth(nrow(x), context$spec$seed)
  network <- train_network(
    x[, used, drop = FALSE] / rep(spread[used], each = nrow(x)), bin,
    hidden = c(64, 64, 64), classes = length(widths), held_out = held_out, seed = context$spec$seed
  )
  inputs <- if (any(used)) {
    mix_signal(graph, signals[used], a = 1 / spread[used], shift = -centre[used] / spread[used])
  }
  # The network gives log masses; the layer wants log heights.
  terms <- mix_signal(graph, network_signals(graph, inputs, network$layers), shift = -log(widths))
  list(
    route = route, shape = shape["lags"], bins = bins, terms = terms, network = network,
    gain = -network$validation - mean(log(widths[bin[held_out]]))
  )
}

# Add a trained network to the graph.
network_signals <- function(graph, signals, layers) {
  for (layer in layers) {
    signals <- linear_signal(graph, signals, rbind(layer$weights, layer$bias))
    if (!is.null(layer$slope)) {
      signals <- add_each(graph, "prelu", list(signals), list(layer$slope))
    }
  }
  signals
}
