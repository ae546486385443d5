# Signature-based ICA, after Schell and Oberhauser (2023). Signature cumulants are the logarithm of
# the expected signature, and those of independent sources vanish on shuffles of their words. By
# the shuffle identity, the cumulant on a shuffle of single letters is the joint cumulant of the
# window's increments, so it is computed from those and no signature is formed. A rotation keeps the
# sum of squares of each order, so the cross cumulants are least where the sources' own are largest.

# Rotate whitened columns into independent sources. Gives a list like `white`. The sources that
# explain most variance come first.
fit_ica <- function(z, white, starts) {
  found <- independent_rotation(ica_windows(z %*% white$encoder, starts))
  loadings <- t(white$decoder) %*% found$rotation
  rotation <- found$rotation * rep(leading_signs(loadings), each = ncol(loadings))
  rotation <- rotation[, order(-colSums(loadings^2)), drop = FALSE]
  list(
    encoder = white$encoder %*% rotation, decoder = crossprod(rotation, white$decoder),
    converged = found$converged
  )
}

# The centred increments of the windows that lie within a path and have both ends.
window_increments <- function(components, span, starts) {
  path <- findInterval(seq_len(nrow(components)), sort(starts))
  from <- seq_len(max(0, nrow(components) - span))
  from <- from[path[from] == path[from + span]]
  moves <- components[from + span, , drop = FALSE]
  if (span > 0) {
    # Scaled so that white noise keeps unit variance.
    moves <- (moves - components[from, , drop = FALSE]) / sqrt(2)
  }
  moves <- moves[stats::complete.cases(moves), , drop = FALSE]
  moves - rep(colMeans(moves), each = nrow(moves))
}

# What the contrast needs of the windows. Second cumulants over many spans tell Gaussian sources
# apart by their memory. Third and fourth cumulants, which are noisier and dearer, are taken over
# the two shortest. Gives a list: `covariances`, an array of component x component x span, and
# `samples`, a list of matrices of increments, with their `weights`. A span weighs by its number of
# windows.
ica_windows <- function(components, starts) {
  count <- ncol(components)
  spans <- c(1, 2, 3, 4, 6, 8, 12, 16)
  covariances <- vapply(spans, function(span) {
    moves <- window_increments(components, span, starts)
    c(crossprod(moves)) / sqrt(max(1, nrow(moves)) * nrow(components))
  }, numeric(count^2))
  samples <- lapply(0:1, window_increments, components = components, starts = starts)
  samples <- Filter(nrow, samples)
  list(
    covariances = array(covariances, c(count, count, length(spans))),
    weights = vapply(samples, nrow, 1) / nrow(components),
    samples = lapply(samples, function(moves) {
      moves[round(seq(1, nrow(moves), length.out = min(nrow(moves), 50000))), , drop = FALSE]
    })
  )
}

# Jacobi sweeps: turn each pair of components by its best angle, until none moves. Gives a list:
# `rotation`, an orthogonal matrix, and `converged`.
independent_rotation <- function(windows, most_sweeps = 50) {
  covariances <- windows$covariances
  samples <- windows$samples
  rotation <- diag(1, nrow(covariances))
  pairs <- asplit(which(upper.tri(rotation), arr.ind = TRUE), 1)
  # A smaller turn is far within the sampling noise.
  least_angle <- 0.03 / sqrt(nrow(samples[[1]]))
  for (sweep in seq_len(most_sweeps)) {
    converged <- TRUE
    for (pair in pairs) {
      moves <- lapply(samples, `[`, TRUE, pair, drop = FALSE)
      angle <- best_angle(covariances[pair, pair, ], moves, windows$weights)
      if (abs(angle) < least_angle) next
      converged <- FALSE
      turn <- matrix(c(cos(angle), sin(angle), -sin(angle), cos(angle)), 2)
      rotation[, pair] <- rotation[, pair] %*% turn
      for (k in seq_along(samples)) {
        samples[[k]][, pair] <- moves[[k]] %*% turn
      }
      covariances <- turn_covariances(covariances, pair, turn)
    }
    if (converged) break
  }
  list(rotation = rotation, converged = converged)
}

turn_covariances <- function(covariances, pair, turn) {
  rows <- covariances[pair, , ]
  rows[] <- crossprod(turn, matrix(rows, 2))
  rows[, pair, ] <- crossprod(turn, matrix(aperm(rows[, pair, ], c(2, 1, 3)), 2))
  covariances[pair, , ] <- rows
  covariances[, pair, ] <- aperm(rows, c(2, 1, 3))
  covariances
}

# The turn of two components that leaves the least in their cross cumulants.
best_angle <- function(covariances, moves, weights) {
  # Five pairs of perpendicular directions fix the contrast, which has two harmonics in 4 * angle.
  angles <- (0:9) * pi / 10
  x <- cos(angles)
  y <- sin(angles)
  # Each order weighs as it does in an Edgeworth expansion of the mutual information.
  own <- rowSums((cbind(x^2, x * y, x * y, y^2) %*% matrix(covariances, 4))^2) / 4
  for (k in seq_along(moves)) {
    higher <- directional_cumulants(moves[[k]], x, y)
    own <- own + weights[k] * (higher$third^2 / 12 + higher$fourth^2 / 48)
  }
  wave <- stats::fft(own[1:5] + own[6:10])[2:3]
  slope <- wave * 1:2
  turning <- c(0, Arg(polyroot(c(-Conj(rev(slope)), 0, slope))))
  turning[which.max(Re(wave[1] * exp(1i * turning) + wave[2] * exp(2i * turning)))] / 4
}

# Third and fourth cumulants of two columns, projected on some directions.
directional_cumulants <- function(moves, x, y) {
  a <- moves[, 1]
  b <- moves[, 2]
  products <- cbind(a * a, a * b, b * b)
  square <- cbind(x^2, 2 * x * y, y^2)
  second <- drop(square %*% colMeans(products))
  list(
    third = rowSums(square %*% crossprod(products, moves) * cbind(x, y)) / length(a),
    fourth = rowSums(square %*% crossprod(products) * square) / length(a) - 3 * second^2
  )
}
