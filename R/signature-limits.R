# The C layer enforces the same limits, or looser ones. Beyond `log_depth`, the change to the
# Lyndon basis loses most of the digits.
signature_limits <- list(depth = 20, log_depth = 12, terms = 5e6, values = 1e9, monomials = 1e8)

#' The number of Lyndon words of each length up to `depth`
#' @param channels,depth Whole numbers.
#' @noRd
lyndon_counts <- function(channels, depth) {
  counts <- numeric(depth)
  # Each word of length k repeats one rotation of a Lyndon word whose length divides k.
  for (k in seq_len(depth)) {
    divisors <- which(k %% seq_len(k - 1) == 0)
    counts[k] <- (channels^k - sum(divisors * counts[divisors])) / k
  }
  counts
}

#' Refuse a computation that is too large, before anything is allocated
#' @param channels,depth Whole numbers.
#' @param rows Number of signatures asked for.
#' @param logarithm Flag: are they log-signatures?
#' @noRd
check_signature_size <- function(channels, depth, rows, logarithm = FALSE) {
  lengths <- seq_len(depth)
  counts <- if (logarithm) lyndon_counts(channels, depth) else channels^lengths
  allowed <- cumsum(channels^lengths) <= signature_limits$terms
  if (logarithm) {
    allowed <- allowed & cumsum(counts) * 2^(lengths - 1) <= signature_limits$monomials
  }
  if (!allowed[depth]) {
    fail(
      "limit",
      paste0(
        "A ", if (logarithm) "log-", "signature of depth ", depth, " on ",
        counted(channels, "channel"), " is too large: it has ",
        format(sum(counts), big.mark = ",", scientific = 8), " terms."
      ),
      paste0(
        "Use ", if (allowed[1]) paste0("`depth = ", sum(allowed), "` or less, or "),
        "fewer channels."
      )
    )
  }
  if (rows * sum(counts) > signature_limits$values) {
    fail(
      "limit",
      paste0(
        "The result would have ", counted(rows, "row"), " of ", counted(sum(counts), "term"),
        "; the limit is ", with_commas(signature_limits$values), " values."
      ),
      "Lower `depth`, or pass fewer paths or points in each call."
    )
  }
}

#' Report terms beyond the range of a double
#' @noRd
fail_signature_overflow <- function() {
  fail(
    "overflow", "Some terms of the signature are too large for double precision.",
    "Divide the path by a constant, or lower `depth`."
  )
}
