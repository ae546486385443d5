#' Log-signature of a path
#'
#' Computes the logarithm of the signature in the Lyndon basis. It holds the same
#' information as [path_signature()] in fewer terms, none of them redundant.
#'
#' Level 1 is how far each channel moved. Level 2 has a term for each pair of
#' channels: `"[x,y]"` is the signed area between the path and the straight line
#' from its start to its end, and is positive if `x` rose before `y` did.
#'
#' In general there is a term for each Lyndon word, which is a word that sorts
#' before all its rotations. The term is the coefficient of that word's standard
#' bracketing, and is named by it, as in `"[x,[x,y]]"`. Terms are ordered by
#' length and then lexicographically. This is the default basis of the Python
#' package 'iisignature'. Some libraries return the coefficients of the Lyndon
#' words themselves, which can differ from level 3 up.
#'
#' @inheritSection path_signature Channels
#' @inheritSection path_signature Fading
#' @section Limits:
#' Those of [path_signature()] apply, and `depth` is at most 12 on two channels,
#' 11 on three, 10 on four and less on more. The change of basis magnifies
#' rounding errors in the highest levels: on a path of unit size in two channels,
#' expect about 1e-13 at level 10 and 1e-9 at level 12.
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
