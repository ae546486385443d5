#' Jacobi sweeps: turn each pair of codes by its best angle, until none moves
#' @param windows List from `ica_windows()`.
#' @param most_sweeps Whole number.
#' @returns List: `rotation`, an orthogonal matrix, and `converged`.
#' @noRd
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

#' Covariance matrices after a turn of two codes
#' @param covariances Numeric array, code x code x span.
#' @param pair Two whole numbers.
#' @param turn Numeric matrix, 2 x 2.
#' @noRd
turn_covariances <- function(covariances, pair, turn) {
  rows <- covariances[pair, , ]
  rows[] <- crossprod(turn, matrix(rows, 2))
  rows[, pair, ] <- crossprod(turn, matrix(aperm(rows[, pair, ], c(2, 1, 3)), 2))
  covariances[pair, , ] <- rows
  covariances[, pair, ] <- aperm(rows, c(2, 1, 3))
  covariances
}

#' The turn of two codes that leaves the least in their cross cumulants
#' @param covariances Numeric array, 2 x 2 x spans.
#' @param moves List of two-column matrices of centred increments.
#' @param weights Numeric vector, one for each of `moves`.
#' @noRd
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

#' Third and fourth cumulants of two columns, projected on some directions
#' @param moves Numeric matrix of two centred columns.
#' @param x,y Numeric vectors: the directions' coordinates.
#' @noRd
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
