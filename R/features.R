# What the carrier's location and scale see of the past.

# The cost of another column's past, relative to the column's own.
other_column_cost <- 10

#' The features that one column offers to every location
#' @param study List from `new_study()`.
#' @param track List from `new_track()`.
#' @noRd
past_features <- function(study, track) {
  graph <- study$graph
  half_lives <- study$half_lives[study$half_lives > 1]
  lags <- seq_len(study$location_lags)
  centre <- mean(graph$values[[track$level]], na.rm = TRUE)
  if (!track$persistent) {
    return(new_features(
      c(
        lag_signals(graph, mix_signal(graph, track$level), max(lags), centre),
        fading_signal(graph, track$level, half_lives, centre)
      ),
      paste(track$name, c(paste("lag", lags), paste("fading mean", half_lives)))
    ))
  }
  new_features(
    c(
      lag_signals(graph, track$move, max(lags)),
      difference_signal(graph, track$last, fading_signal(graph, track$level, half_lives, NA)),
      track$last
    ),
    paste(track$name, c(paste("change lag", lags), paste("above fading mean", half_lives), "level"))
  )
}

#' The features of one column's location
#' @inheritParams past_features
#' @param tracks List of all tracks.
#' @param j Whole number of the column.
#' @noRd
location_features <- function(study, tracks, j) {
  track <- tracks[[j]]
  own <- track$past
  if (track$persistent && track$stationary) {
    # Shrinking the pull to the mean costs little one step ahead, but lets long paths wander.
    own$cost[length(own$cost)] <- 1e-3
  }
  if (study$has_memory && !track$persistent && study$uneven) {
    nearness <- ratio_signal(
      study$graph, own$signal[1], mix_signal(study$graph, exp_signal(study$graph, track$log_elapsed), shift = 1)
    )
    own <- join_features(own, new_features(nearness, paste(track$name, "lag 1 over elapsed time")))
  }
  others <- lapply(tracks[study$neighbours[[j]]], function(other) {
    pick_features(other$past, cost = other_column_cost)
  })
  join_features(own, study$market, study$covariates, sets = others)
}

#' Features of the recent size and sign of a residual
#' @inheritParams past_features
#' @param residual Whole number of a stored signal.
#' @noRd
size_features <- function(study, residual) {
  if (!study$has_memory) {
    return(new_features())
  }
  graph <- study$graph
  half_lives <- study$half_lives
  values <- stored_values(graph, residual)
  mean_size <- typical_size(values)
  mean_square <- max(mean(values^2, na.rm = TRUE), mean_size^2)
  size <- fading_signal(graph, add_each(graph, "abs", list(residual)), half_lives, mean_size)
  size <- mix_signal(graph, size, shift = 0.02 * mean_size)
  square <- fading_signal(graph, product_signal(graph, residual, residual), half_lives, mean_square)
  new_features(
    c(
      log_signal(graph, size), log_signal(graph, square, 4e-4 * mean_size^2),
      ratio_signal(graph, fading_signal(graph, residual, half_lives), size)
    ),
    paste(rep(c("log fading size", "log fading square", "fading sign"), each = length(half_lives)), half_lives)
  )
}

#' Features of a scale that do not come from its residual
#' @inheritParams past_features
#' @noRd
setting_features <- function(study, track) {
  if (is.null(track$last)) {
    return(study$covariates)
  }
  join_features(
    new_features(c(track$last, track$log_elapsed), c(paste(track$name, "level"), "log elapsed time")),
    study$covariates
  )
}
