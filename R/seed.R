#' Run code on a generator of its own, and leave the user's as it was
#'
#' The kinds are fixed, so that a fit does not depend on the user's [RNGkind()].
#' @param seed Whole number.
#' @param code Expression, evaluated once the seed is set.
#' @returns The value of `code`.
#' @noRd
with_seed <- function(seed, code) {
  check_whole(seed, "seed", lowest = -.Machine$integer.max)
  state <- get0(".Random.seed", globalenv(), inherits = FALSE)
  kinds <- RNGkind()
  on.exit(restore_generator(state, kinds))
  set.seed(seed, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
  code
}

#' Put the user's generator back
#' @param state Integer vector: the old `.Random.seed`, or `NULL` if there was none.
#' @param kinds Character vector from [RNGkind()].
#' @noRd
restore_generator <- function(state, kinds) {
  # R also keeps the kinds outside .Random.seed. It has warned of an outdated one already.
  suppressWarnings(RNGkind(kinds[1], kinds[2], kinds[3]))
  if (is.null(state)) {
    rm(".Random.seed", envir = globalenv())
  } else {
    assign(".Random.seed", state, envir = globalenv()) # nolint: object_name_linter.
  }
}
