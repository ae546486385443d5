# The losses that the core can minimise; src/design.h defines them.

#' The pseudo-Huber loss of a location
#' @param threshold Number: the residual, in scales, at which the loss turns from square to linear.
#' @noRd
location_loss <- function(threshold = 1.3) {
  list(kind = 0L, shape = threshold, curvature = 0.7)
}

#' The Student-t loss of a log scale
#' @param freedom Number: degrees of freedom.
#' @noRd
scale_loss <- function(freedom) {
  list(kind = 1L, shape = freedom, curvature = 2 * freedom / (freedom + 3))
}

#' Residuals as the response of a scale. Without a floor, a run of exact zeros would drive the
#' scale to nothing.
#' @param residual Numeric vector of typical size 1.
#' @noRd
scale_response <- function(residual) {
  sqrt(residual^2 + 1e-6)
}

#' The softmax loss of bins or classes
#' @param widths Numeric vector: their probabilities when all logits are zero.
#' @param basis Numeric matrix that gives logits from fewer terms, or `NULL`.
#' @noRd
softmax_loss <- function(widths, basis = NULL) {
  curvature <- if (is.null(basis)) widths else colSums(widths * basis^2)
  list(kind = 2L, widths = widths, basis = basis, curvature = curvature)
}
