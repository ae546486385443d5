# What the carrier's location and scale see of the past.

# The cost of another column's past, relative to the column's own.
other_column_cost <- 10

# The features that one column offers to every location.
past_features <- function(study, track) {
  graph <- study$graph
  half_lives <- study$half_lives[-1]
  lags <- seq_len(study$location_lags)
  # The fewer the rows, the more the first lag is preferred.
  cost <- (c(lags, half_lives) * 2 - 1)^min(1, 100 / graph$n)
  if (!track$persistent) {
    centre <- mean(graph$values[[track$level]], na.rm = TRUE)
    lagged <- lag_signals(graph, track$level, max(lags), centre)
    return(new_features(
      c(lagged, fading_signal(graph, track$level, half_lives, centre)),
      paste(track$name, c(paste("lag", lags), paste("fading mean", half_lives))), cost
    ))
  }
  above <- difference_signal(graph, track$last, fading_signal(graph, track$level, half_lives, NA))
  new_features(
    c(lag_signals(graph, track$move, max(lags)), above),
    paste(track$name, c(paste("change lag", lags), paste("above fading mean", half_lives))), cost
  )
}

# The last level of a persistent column that returns to a mean, as a feature; else `NULL`. A level
# that wanders is never a feature: what it seems to explain does not last.
level_feature <- function(track, cost = 1) {
  if (track$persistent && track$stationary) {
    new_features(track$last, paste(track$name, "level"), cost)
  }
}

location_features <- function(study, tracks, j) {
  graph <- study$graph
  track <- tracks[[j]]
  recent <- if (study$has_memory && !track$persistent && study$uneven) {
    staleness <- mix_signal(graph, exp_signal(graph, track$log_elapsed), shift = 1)
    faded <- ratio_signal(graph, track$past$signal[1], staleness)
    new_features(faded, paste(track$name, "lag 1 over elapsed time"))
  }
  others <- lapply(tracks[study$neighbours[[j]]], function(other) {
    bends <- pick_features(join_features(other$bends), cost = 15)
    pick_features(join_features(other$past, level_feature(other), bends), cost = other_column_cost)
  })
  # Shrinking the pull to the mean costs little one step ahead, but lets long paths wander.
  pull <- level_feature(track, cost = 1e-3)
  join_features(
    track$past, pull, recent, study$spreads[[j]], study$market, study$covariates,
    sets = others
  )
}

# Features of the recent size and sign of a residual. One cheap feature plays the part of a GARCH
# variance. The rest are ratios to it, so they stay in range when volatility leaves its training
# range. Slow ones cost more, since few independent values of them have been seen.
size_features <- function(study, residual) {
  if (!study$has_memory) {
    return(NULL)
  }
  graph <- study$graph
  half_lives <- study$half_lives
  values <- stored_values(graph, residual)
  typical <- typical_size(values)
  size <- fading_signal(graph, add_each(graph, "abs", list(residual)), half_lives, typical)
  size <- mix_signal(graph, size, shift = 0.02 * typical)
  mean_square <- max(mean(values^2, na.rm = TRUE), typical^2)
  square <- fading_signal(graph, product_signal(graph, residual, residual), half_lives, mean_square)
  blend <- prop.table(c(0.1, 0.3, 0.35, 0.25)[seq_along(half_lives)])
  recent <- log_signal(graph, linear_signal(graph, size, c(blend, 0.3 * typical)))
  if (study$short) {
    return(new_features(recent, "log recent size", cost = 0.1))
  }
  log_sizes <- log_signal(graph, size)
  squares <- c(square, linear_signal(graph, square, c(blend, 0.3 * typical^2)))
  logs <- c(log_sizes, log_signal(graph, squares, 4e-4 * typical^2))
  ratios <- mix_signal(graph, logs, recent, ifelse(seq_along(logs) <= length(size), 1, 0.5), -1)
  signs <- ratio_signal(graph, fading_signal(graph, residual, half_lives), size)
  slow <- pmax(1, half_lives / 4)
  names <- c(
    "log recent size", paste("relative size", half_lives),
    paste("relative square", c(half_lives, "blend")), paste("fading sign", half_lives)
  )
  new_features(c(recent, ratios, signs), names, cost = c(0.01, slow, slow, 1, slow^2))
}

# Features of a scale that do not come from its residual.
setting_features <- function(study, track) {
  if (!study$has_memory) {
    return(study$covariates)
  }
  join_features(
    if (track$stationary) new_features(track$last, paste(track$name, "level")), track$bends,
    new_features(track$log_elapsed, "log elapsed time"), study$covariates
  )
}
