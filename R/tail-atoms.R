# An atom, such as a dry day, is a class of its own in a softmax whose other class is the whole
# continuous part.

# Fit the probabilities of a column's atoms. Gives a list: the regression's `record`, the `logits`
# as signals, and its `gain` in validation.
fit_atoms <- function(context, states, j, earlier = NULL) {
  graph <- context$graph
  support <- states[[j]]$support
  class <- atom_index(graph$values[[j]], support)
  rows <- context$usable & !is.na(class)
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
      intercept_penalty = 1e-3, clip = 8
    )
    if (is.null(earlier)) {
      validate_regression(regression, 10^seq(2, -4, by = -0.5))
    } else {
      solve_regression(regression, earlier$fits$atoms$lambda, earlier$fits$atoms)
    }
  }
  features <- atom_features(context, states, j)
  seasonal <- join_features(features, context$seasons$features)
  best <- fit(if (isTRUE(earlier$choices$seasonal)) seasonal else features)
  uses_seasons <- isTRUE(earlier$choices$seasonal)
  if (is.null(earlier) && length(context$seasons$term) > 0) {
    trial <- fit(seasonal)
    uses_seasons <- context$seasons_forced || is_clear_gain(best$held_loss - trial$held_loss)
    best <- if (uses_seasons) trial else best
  }
  contrast <- t(basis[-1, , drop = FALSE]) - basis[1, ]
  logits <- linear_signal(
    graph, predictor_signal(graph, best), rbind(contrast, log(shares[-1] / shares[1]))
  )
  component <- new_component(
    fits = list(atoms = regression_record(best)), gain = c(atoms = best$score),
    text = describe_atoms(support$atoms), choices = list(seasonal = uses_seasons)
  )
  list(component = component, logits = logits)
}

# What the probabilities of atoms depend on.
atom_features <- function(context, states, j) {
  graph <- context$graph
  support <- states[[j]]$support
  shape <- first_shape(context)
  channels <- path_channels(context, states, j, "score")
  words <- signature_features(context, channels, min(shape$depth, 2L), shape$lags)
  features <- join_features(words, context$covariates)
  if (!context$has_memory) {
    return(features)
  }
  memories <- lapply(support$atoms, function(atom) {
    hit <- add_each(graph, "near", list(j), list(atom, support$lattice[2] / 2))
    half_lives <- c(0, context$half_lives)
    share <- mean(stored_values(graph, hit), na.rm = TRUE)
    new_features(
      ewma_signal(graph, hit, half_lives, share),
      paste("fading share of", format(atom), half_lives),
      penalty = c(0.01, rep(1, length(half_lives) - 1))
    )
  })
  join_features(features, sets = memories)
}

describe_atoms <- function(atoms) {
  paste0("A probability of its own for exactly ", toString(format(atoms, trim = TRUE)), ".")
}
