# An atom, such as a dry day, is a class of its own in a softmax whose other class is the whole
# continuous part.

# Fit the probabilities of a column's atoms. Gives a list: the regression's `record`, the `logits`
# as signals, and its `gain` in validation.
fit_atoms <- function(study, tracks, j, earlier = NULL) {
  graph <- study$graph
  support <- tracks[[j]]$support
  class <- atom_index(graph$values[[j]], support)
  rows <- study$usable & !is.na(class)
  shares <- tabulate(class[rows] + 1, length(support$atoms) + 1) + 0.5
  shares <- shares / sum(shares)
  # A basis that is white under these shares puts every atom's penalty on one scale.
  basis <- rbind(0, diag(length(shares) - 1))
  basis <- basis - rep(shares[-1], each = length(shares))
  basis <- basis %*% backsolve(chol(crossprod(basis * sqrt(shares))), diag(ncol(basis)))
  loss <- softmax_loss(shares, basis)
  fit <- function(features) {
    regression <- new_regression(
      graph, features, class, rows, loss,
      intercept_cost = 1e-3, clip = 8
    )
    if (is.null(earlier)) {
      validate_regression(regression, 10^seq(2, -4, by = -0.5))
    } else {
      solve_regression(regression, earlier$lambda, earlier)
    }
  }
  features <- atom_features(study, tracks, j)
  seasonal <- join_features(features, study$seasons$features)
  best <- fit(if (isTRUE(earlier$seasonal)) seasonal else features)
  uses_seasons <- isTRUE(earlier$seasonal)
  if (is.null(earlier) && length(study$seasons$term) > 0) {
    trial <- fit(seasonal)
    uses_seasons <- study$seasons_forced || is_clear_gain(best$held_loss - trial$held_loss)
    best <- if (uses_seasons) trial else best
  }
  contrast <- t(basis[-1, , drop = FALSE]) - basis[1, ]
  logits <- linear_signal(
    graph, predictor_signal(graph, best), rbind(contrast, log(shares[-1] / shares[1]))
  )
  record <- c(regression_record(best), seasonal = uses_seasons)
  list(record = record, logits = logits, gain = best$score)
}

# What the probabilities of atoms depend on.
atom_features <- function(study, tracks, j) {
  graph <- study$graph
  support <- tracks[[j]]$support
  shape <- first_shape(study)
  channels <- path_channels(study, tracks, j, "score")
  words <- signature_features(study, channels, min(shape$depth, 2L), shape$lags)
  features <- join_features(words, study$covariates)
  if (!study$has_memory) {
    return(features)
  }
  memories <- lapply(support$atoms, function(atom) {
    hit <- add_each(graph, "near", list(j), list(atom, support$lattice[2] / 2))
    half_lives <- c(0, study$half_lives)
    share <- mean(stored_values(graph, hit), na.rm = TRUE)
    new_features(
      fading_signal(graph, hit, half_lives, share),
      paste("fading share of", format(atom), half_lives),
      cost = c(0.01, rep(1, length(half_lives) - 1))
    )
  })
  join_features(features, sets = memories)
}
