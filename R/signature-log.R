#' Log-signature of a path
#'
#' Computes the logarithm of the signature in the Lyndon basis. It holds the same
#' information as [path_signature()] in fewer terms, none of them redundant.
#'
#' The terms are the coefficients of the standard bracketings of the Lyndon
#' words, ordered by length and then lexicographically. This is the default
#' basis of the Python package 'iisignature'. From level 3 up, these can differ
#' from the coefficients of the Lyndon words themselves, which some libraries
#' return. A term is named by its bracket, such as `"[1,[1,2]]"`, with the
#' letters that [path_signature()] uses. Level 1 is the total increment, and
#' level 2 the signed area between the path and its chord in each plane.
#'
#' @inheritSection path_signature Channels
#' @inheritSection path_signature Fading
#' @section Limits:
#' Those of [path_signature()] apply, and `depth` is at most 12 (11 on three
#' channels, 10 on four). The change of basis magnifies rounding errors in the
#' highest levels: on a path of unit size in two channels, expect about 1e-13 at
#' level 10 and 1e-9 at level 12.
#'
#' @inheritParams path_signature
#' @return One path gives a named vector, and a batch a matrix with a row for
#'   each path. With `prefixes` or `window`, one path gives a matrix with a row
#'   for each prefix or window, and a batch gives a list of such matrices.
#' @examples
#' # Anticlockwise round the unit square: no increment, and an area of 1
#' square <- cbind(x = c(0, 1, 1, 0, 0), y = c(0, 0, 1, 1, 0))
#' log_signature(square, depth = 3)
#'
#' # The area as it grows
#' log_signature(square, depth = 2, prefixes = TRUE)
#'
#' # Paths of different lengths
#' log_signature(list(half = square[1:3, ], whole = square), depth = 2)
#' @export
log_signature <- function(path, depth, ..., basepoint = FALSE, time = FALSE, lead_lag = FALSE,
                          prefixes = FALSE, window = NULL, half_life = NULL) {
  check_no_dots(...)
  compute_signatures(
    path, depth, basepoint, time, lead_lag, prefixes, window, half_life,
    logarithm = TRUE
  )
}
