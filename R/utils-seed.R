# Run code on a generator of its own, and leave the user's as it was. The kinds are fixed, so that a
# fit does not depend on the user's [RNGkind()]. Gives  The value of `code`.
with_seed <- function(seed, code) {
  check_whole(seed, "seed", lowest = -.Machine$integer.max)
  state <- get0(".Random.seed", globalenv(), inherits = FALSE)
  kinds <- RNGkind()
  on.exit(restore_generator(state, kinds))
  set.seed(seed, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
  code
}

# Put the user's generator back.
restore_generator <- function(state, kinds) {
  # R also keeps the kinds outside .Random.seed. It has warned of an outdated one already.
  suppressWarnings(RNGkind(kinds[1], kinds[2], kinds[3]))
  if (is.null(state)) {
    rm(".Random.seed", envir = globalenv())
  } else {
    assign(".Random.seed", state, envir = globalenv()) # nolint: object_name_linter.
  }
}
