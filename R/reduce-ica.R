# Signature-based ICA, after Schell and Oberhauser (2023). Signature cumulants are the logarithm of
# the expected signature, and those of independent sources vanish on shuffles of their words. By
# the shuffle identity, the cumulant on a shuffle of single letters is the joint cumulant of the
# window's increments, so it is computed from those and no signature is formed. A rotation keeps the
# sum of squares of each order, so the cross cumulants are least where the sources' own are largest.

#' Rotate whitened columns into independent sources
#' @param z Numeric matrix of standardised rows in time order, which may hold `NA`.
#' @param white List from `whitening()`.
#' @param starts Whole numbers: the first rows of independent paths.
#' @returns List like `white`. The sources that explain most variance come first.
#' @noRd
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

#' The centred increments of the windows that lie within a path and have both ends
#' @param codes Numeric matrix, which may hold `NA`.
#' @param span Whole number of steps. Zero is the window from a base point at the origin to a row.
#' @inheritParams fit_ica
#' @noRd
window_increments <- function(codes, span, starts) {
  path <- findInterval(seq_len(nrow(codes)), sort(starts))
  from <- seq_len(max(0, nrow(codes) - span))
  from <- from[path[from] == path[from + span]]
  moves <- codes[from + span, , drop = FALSE]
  if (span > 0) {
    # Scaled so that white noise keeps unit variance.
    moves <- (moves - codes[from, , drop = FALSE]) / sqrt(2)
  }
  moves <- moves[stats::complete.cases(moves), , drop = FALSE]
  moves - rep(colMeans(moves), each = nrow(moves))
}

#' What the contrast needs of the windows
#'
#' Second cumulants over many spans tell Gaussian sources apart by their memory. Third and fourth
#' cumulants, which are noisier and dearer, are taken over the two shortest.
#' @inheritParams window_increments
#' @returns List: `covariances`, an array of code x code x span, and `samples`, a list of matrices
#'   of increments, with their `weights`. A span weighs by its number of windows.
#' @noRd
ica_windows <- function(codes, starts) {
  count <- ncol(codes)
  spans <- c(1, 2, 3, 4, 6, 8, 12, 16)
  covariances <- vapply(spans, function(span) {
    moves <- window_increments(codes, span, starts)
    c(crossprod(moves)) / sqrt(max(1, nrow(moves)) * nrow(codes))
  }, numeric(count^2))
  samples <- lapply(0:1, window_increments, codes = codes, starts = starts)
  samples <- Filter(nrow, samples)
  list(
    covariances = array(covariances, c(count, count, length(spans))),
    weights = vapply(samples, nrow, 1) / nrow(codes),
    samples = lapply(samples, function(moves) {
      moves[round(seq(1, nrow(moves), length.out = min(nrow(moves), 50000))), , drop = FALSE]
    })
  )
}
