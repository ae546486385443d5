# Run code on a generator of its own, and leave the user's as it was. The kinds are fixed, so that a
# fit does not depend on the user's `RNGkind()`.
with_seed <- function(seed, code) {
  check_whole(seed, "seed", lowest = -.Machine$integer.max)
  state <- get0(".Random.seed", globalenv(), inherits = FALSE)
  kinds <- RNGkind()
  on.exit(restore_generator(state, kinds))
  set_generator(seeded_state(seed))
  code
}

# The state that `set.seed(seed)` gives R's default generator. Calling `set.seed()` itself would
# discard the spare draw that the user's Box-Muller generator keeps outside `.Random.seed`.
seeded_state <- function(seed) {
  default_kinds <- 10403L
  # Halves of the seed keep the products exact.
  high <- (seed_steps$multiplier * (seed %/% 2^16 %% 2^16)) %% 2^16
  words <- (high * 2^16 + seed_steps$multiplier * (seed %% 2^16) + seed_steps$increment) %% 2^32
  signed <- words - 2^32 * (words >= 2^31)
  c(default_kinds, length(words), as.integer(replace(signed, signed == -2^31, NA)))
}

# R fills the 624 words of the state from a congruential generator, after 51 steps of it. Each word
# is thus `multiplier * seed + increment`, modulo 2^32.
seed_steps <- local({
  words <- function(first, increment) {
    step <- function(word, i) (69069 * word + increment) %% 2^32
    utils::tail(Reduce(step, seq_len(51 + 624), first, accumulate = TRUE), 624)
  }
  list(multiplier = words(1, 0), increment = words(0, 1))
})

set_generator <- function(state) {
  assign(".Random.seed", state, envir = globalenv()) # nolint: object_name_linter.
  # Asking for the kinds makes R read them from the state.
  invisible(RNGkind())
}

restore_generator <- function(state, kinds) {
  if (!is.null(state)) {
    return(set_generator(state))
  }
  # R has warned of an outdated kind already.
  suppressWarnings(RNGkind(kinds[1], kinds[2], kinds[3]))
  rm(".Random.seed", envir = globalenv())
}
