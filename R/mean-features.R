# What the carrier's location and scale see of the past.

# The penalty of another column's past, relative to the column's own.
other_column_penalty <- 10

# The features that one column offers to every location.
past_features <- function(context, state) {
  graph <- context$graph
  half_lives <- context$half_lives[-1]
  lags <- seq_len(context$location_lags)
  # The fewer the rows, the more the first lag is preferred.
  penalty <- (c(lags, half_lives) * 2 - 1)^min(1, 100 / graph$n)
  if (!state$persistent) {
    centre <- mean(graph$values[[state$level]], na.rm = TRUE)
    lagged <- lag_signals(graph, state$level, max(lags), centre)
    return(new_features(
      c(lagged, ewma_signal(graph, state$level, half_lives, centre)),
      paste(state$name, c(paste("lag", lags), paste("fading mean", half_lives))), penalty
    ))
  }
  above <- difference_signal(graph, state$last, ewma_signal(graph, state$level, half_lives, NA))
  new_features(
    c(lag_signals(graph, state$move, max(lags)), above),
    paste(state$name, c(paste("change lag", lags), paste("above fading mean", half_lives))), penalty
  )
}

# The last level of a persistent column that returns to a mean, as a feature; else `NULL`. A level
# that wanders is never a feature: what it seems to explain does not last.
level_feature <- function(state, penalty = 1) {
  if (state$persistent && state$stationary) {
    new_features(state$last, paste(state$name, "level"), penalty)
  }
}

location_features <- function(context, states, j) {
  graph <- context$graph
  state <- states[[j]]
  recent <- if (context$has_memory && !state$persistent && context$uneven) {
    staleness <- mix_signal(graph, exp_signal(graph, state$log_elapsed), shift = 1)
    faded <- ratio_signal(graph, state$past$signal[1], staleness)
    new_features(faded, paste(state$name, "lag 1 over elapsed time"))
  }
  others <- lapply(states[context$neighbours[[j]]], function(other) {
    bends <- pick_features(join_features(other$bends), penalty = 15)
    pick_features(join_features(other$past, level_feature(other), bends), penalty = other_column_penalty)
  })
  # Shrinking the pull to the mean costs little one step ahead, but lets long paths wander.
  pull <- level_feature(state, penalty = 1e-3)
  join_features(
    state$past, pull, recent, context$spreads[[j]], context$market, context$covariates,
    sets = others
  )
}

# Features of the recent size and sign of a residual. One cheap feature plays the part of a GARCH
# variance. The rest are ratios to it, so they stay in range when volatility leaves its training
# range. Slow ones penalty more, since few independent values of them have been seen.
size_features <- function(context, residual) {
  if (!context$has_memory) {
    return(NULL)
  }
  graph <- context$graph
  half_lives <- context$half_lives
  values <- stored_values(graph, residual)
  typical <- typical_size(values)
  size <- ewma_signal(graph, add_each(graph, "abs", list(residual)), half_lives, typical)
  size <- mix_signal(graph, size, shift = 0.02 * typical)
  mean_square <- max(mean(values^2, na.rm = TRUE), typical^2)
  square <- ewma_signal(graph, product_signal(graph, residual, residual), half_lives, mean_square)
  blend <- prop.table(c(0.1, 0.3, 0.35, 0.25)[seq_along(half_lives)])
  recent <- log_signal(graph, linear_signal(graph, size, c(blend, 0.3 * typical)))
  if (context$short) {
    return(new_features(recent, "log recent size", penalty = 0.1))
  }
  log_sizes <- log_signal(graph, size)
  squares <- c(square, linear_signal(graph, square, c(blend, 0.3 * typical^2)))
  logs <- c(log_sizes, log_signal(graph, squares, 4e-4 * typical^2))
  ratios <- mix_signal(graph, logs, recent, ifelse(seq_along(logs) <= length(size), 1, 0.5), -1)
  signs <- ratio_signal(graph, ewma_signal(graph, residual, half_lives), size)
  slow <- pmax(1, half_lives / 4)
  names <- c(
    "log recent size", paste("relative size", half_lives),
    paste("relative square", c(half_lives, "blend")), paste("fading sign", half_lives)
  )
  new_features(c(recent, ratios, signs), names, penalty = c(0.01, slow, slow, 1, slow^2))
}

# Features of a scale that do not come from its residual.
setting_features <- function(context, state) {
  if (!context$has_memory) {
    return(context$covariates)
  }
  join_features(
    if (state$stationary) new_features(state$last, paste(state$name, "level")), state$bends,
    new_features(state$log_elapsed, "log elapsed time"), context$covariates
  )
}

mean_component <- function(context, state, own, gains) {
  seasons <- vapply(context$season_terms[unique(unlist(own$seasons))], `[[`, "", "name")
  new_component(
    state$base$layers[-1],
    list(location = own$location$record, barrier = state$barrier), gains["location"],
    c(
      if (state$persistent && state$stationary) "Modelled in changes, with mean reversion.",
      if (state$persistent && !state$stationary) "Modelled in changes, as a random walk.",
      if (length(seasons) > 0) paste0("Seasons: ", toString(seasons), ".")
    ),
    c(state[c("persistent", "stationary")], list(seasons = own$seasons))
  )
}
