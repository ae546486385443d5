# Fit an autoencoder that starts as PCA, and stays there unless training does better. Gives a list:
# `encoder`, a list of layers; `decoder`, for `run_decoder()`; `converged`.
fit_autoencoder <- function(z, count, seed) {
  # Training magnifies differences in the last digits, such as a change of units leaves.
  z <- round(z * 2^26) / 2^26
  start <- pca_network(whitening(principal_axes(z), count), seed)
  most_rows <- 10000
  seen <- z[with_seed(seed, sample.int(nrow(z), min(nrow(z), most_rows))), , drop = FALSE]
  trained <- train_network(
    seen, seen,
    start = start, seed = seed, rate = 0.003, decay = 0, patience = 24L, tolerance = 0.005
  )
  error <- function(layers) sum((run_network(layers, z) - z)^2)
  layers <- if (error(trained$layers) < error(start)) trained$layers else start
  layers[[6]]$bias <- layers[[6]]$bias + colMeans(z - run_network(layers, z))
  c(split_autoencoder(layers, z), converged = trained$converged)
}

# A network with two hidden layers on each side of a bottleneck, which computes PCA. The first units
# of each layer carry the components, with a slope of one. The others are random, and have no say in
# the result until training gives them one.
pca_network <- function(pca, seed) {
  count <- ncol(pca$encoder)
  passing <- seq_len(count)
  hidden <- rep(max(32, 4 * count), 2)
  columns <- nrow(pca$encoder)
  layers <- random_network(c(columns, hidden, count, hidden, columns), seed, linear = 3)
  maps <- c(list(pca$encoder), rep(list(diag(1, count)), 4), list(pca$decoder))
  Map(layers, maps, f = function(layer, map) {
    layer$weights[, seq_len(ncol(map))] <- 0
    layer$weights[seq_len(nrow(map)), seq_len(ncol(map))] <- map
    if (!is.null(layer$slope)) {
      layer$slope[passing] <- 1
    }
    layer
  })
}

# Cut an autoencoder at its bottleneck, and standardise the components there.
split_autoencoder <- function(layers, z) {
  components <- run_network(layers[1:3], z)
  center <- colMeans(components)
  scale <- apply(components, 2, stats::sd) * leading_signs(stats::cov(z, components))
  layers[[3]]$weights <- t(t(layers[[3]]$weights) / scale)
  layers[[3]]$bias <- (layers[[3]]$bias - center) / scale
  layers[[4]]$bias <- layers[[4]]$bias + drop(center %*% layers[[4]]$weights)
  layers[[4]]$weights <- layers[[4]]$weights * scale
  components <- standardise_columns(components, center, scale)
  # The small ridge keeps the slopes tame where the components are nearly collinear.
  trend <- solve(stats::cov(components) + diag(1e-3, ncol(components)), stats::cov(components, z))
  list(encoder = layers[1:3], decoder = list(
    layers = layers[4:6], trend = trend,
    code_range = apply(components, 2, range), value_range = apply(z, 2, range)
  ))
}

# Standardised columns from an autoencoder's components. The network is trusted only within the
# ranges that it was trained on. Beyond the components' range the map continues along the linear
# regression of the columns on the components.
run_decoder <- function(decoder, components) {
  inside <- hold_columns(components, decoder$code_range)
  hold_columns(run_network(decoder$layers, inside), decoder$value_range) +
    (components - inside) %*% decoder$trend
}

hold_columns <- function(values, ranges) {
  for (j in seq_len(ncol(values))) {
    values[, j] <- pmin(pmax(values[, j], ranges[1, j]), ranges[2, j])
  }
  values
}
