#' Join two signatures by Chen's product
#'
#' Gives the signature of one path followed by another from their signatures
#' alone, so that a signature can be kept up to date as new points arrive. The
#' second path is taken to start where the first ends: when you cut a path in
#' two, put the point of the cut in both parts.
#'
#' The result is the signature of the whole path only if the parts' options
#' allow it. Give a `basepoint` to the first part alone. For a time channel give
#' the times themselves, since `time = TRUE` runs from 0 to 1 in each part.
#' Signatures with a `half_life` do not join, because the product does not fade
#' the first.
#'
#' @param first,second Signatures of the same channels and depth, as
#'   [path_signature()] gives them: numeric vectors, or matrices with a signature
#'   in each row. A single signature is paired with every row of the other
#'   argument. Log-signatures cannot be joined this way.
#' @param channels Whole number of channels. Needed only when the terms have lost
#'   their names.
#' @return A vector of terms if both arguments are vectors; otherwise a matrix
#'   with a signature in each row.
#' @examples
#' prices <- log(EuStockMarkets[1:100, c("DAX", "SMI")])
#' early <- path_signature(prices[1:60, ], depth = 3)
#' late <- path_signature(prices[60:100, ], depth = 3)
#' all.equal(signature_product(early, late), path_signature(prices, depth = 3))
#' @export
signature_product <- function(first, second, channels = NULL) {
  left <- as_signature_rows(first, "first")
  right <- as_signature_rows(second, "second")
  check_signatures_pair(left, right)
  words <- if (is.null(colnames(left))) colnames(right) else colnames(left)
  shape <- signature_shape(ncol(left), words, channels)
  check_signature_size(shape[1], shape[2], as.double(max(nrow(left), nrow(right))))
  terms <- .Call(ffi_signature_product, left, right, shape[1], shape[2])
  if (is.null(terms)) {
    fail_signature_overflow()
  }
  if (!is.matrix(first) && !is.matrix(second)) {
    return(stats::setNames(as.vector(terms), words))
  }
  rownames(terms) <- rownames(if (nrow(left) >= nrow(right)) left else right)
  colnames(terms) <- words
  terms
}

# One or more signatures as a double matrix.
as_signature_rows <- function(value, name) {
  if (!is.numeric(value) || length(value) == 0 || length(dim(value)) > 2 ||
        !all(is.finite(range(value)))) {
    fail_argument(name, "a signature: a vector or matrix of finite numbers", value)
  }
  if (!is.matrix(value)) {
    value <- matrix(value, 1, dimnames = list(NULL, names(value)))
  }
  storage.mode(value) <- "double"
  value
}

# Require two sets of signatures that can be multiplied.
check_signatures_pair <- function(left, right) {
  named <- !is.null(colnames(left)) && !is.null(colnames(right))
  if (ncol(left) != ncol(right) || (named && !identical(colnames(left), colnames(right)))) {
    fail(
      "argument", "`first` and `second` have different terms.",
      "Compute both with the same columns, depth and options.",
      argument = c("first", "second")
    )
  }
  if (nrow(left) != nrow(right) && min(nrow(left), nrow(right)) > 1) {
    fail(
      "argument",
      paste0("`first` has ", counted(nrow(left), "row"), " and `second` has ", nrow(right), "."),
      "Give the same number of signatures in both, or a single one in either.",
      argument = c("first", "second")
    )
  }
}

# The channels and depth of a signature. Gives an integer vector: channels and depth.
signature_shape <- function(size, words, channels) {
  if (!is.null(channels)) {
    check_whole(channels, "channels")
  }
  for (depth in rev(seq_len(signature_limits$depth))) {
    # The size lies between channels^depth and (channels + 1)^depth.
    count <- if (is.null(channels)) floor(size^(1 / depth)) else channels
    if (signature_size(count, depth) == size &&
          (!is.null(channels) || are_signature_words(words, count, depth))) {
      return(as.integer(c(count, depth)))
    }
  }
  if (is.null(channels)) {
    fail(
      "argument", "The terms of `first` and `second` are not named by the words of a signature.",
      "Pass results of `path_signature()`, or give `channels`.",
      argument = c("first", "second")
    )
  }
  fail(
    "argument",
    paste0("No signature of ", counted(channels, "channel"), " has ", counted(size, "term"), "."),
    "Check `channels`, and leave out the leading 1.",
    argument = c("first", "second")
  )
}

are_signature_words <- function(words, channels, depth) {
  letters <- words[seq_len(channels)]
  !is.null(words) && !anyNA(words) && !any(startsWith(letters, "[")) &&
    identical(words, term_names(letters, depth))
}
