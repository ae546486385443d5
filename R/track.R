# A track is what every stage may know of one column: its support, its warp, and the signals that
# stand for it in the features of all columns.

# Effects of the level act slowly, so they are fitted only with this many rows.
least_slow_rows <- 500

#' Describe every column, and add their signals to the graph
#' @param study List from `new_study()`.
#' @param earlier List: the columns' records in a model that is being refitted, or `NULL`.
#' @noRd
new_tracks <- function(study, earlier = NULL) {
  graph <- study$graph
  plain <- study$spec$preset == "paper"
  tracks <- lapply(seq_along(study$names), function(j) {
    x <- graph$values[[j]]
    support <- find_support(x, study$bounds[[j]] %||% if (plain) c(-Inf, Inf), discrete = !plain)
    target <- continuous_values(x, support, j)
    list(name = study$names[j], input = j, support = support, target = target)
  })
  warps <- choose_warps(graph, lapply(tracks, function(track) {
    knee <- if (plain) Inf else earlier[[track$input]]$knee
    candidate_warps(graph, track$target, track$support$limits, knee)
  }))
  Map(function(track, warp) new_track(study, track, warp, earlier[[track$input]]), tracks, warps)
}

#' Add one column's signals to the graph
#' @inheritParams new_tracks
#' @param track List: the column's `name`, `input` signal, `support`, and the `target` values of its
#'   continuous part.
#' @param warped List from `warp_chain()`.
#' @param earlier The column's record in a model that is being refitted, or `NULL`.
#' @noRd
new_track <- function(study, track, warped, earlier) {
  graph <- study$graph
  track <- c(track, list(warped = warped, persistent = FALSE))
  track$level <- level_signal(graph, track)
  if (study$spec$preset == "paper") {
    track$marginal <- fit_marginal(graph, warped, 13)
    through <- function(signal, layer) layer_signal(graph, signal, layer)
    track$score <- Reduce(through, track$marginal$layers[-1], track$level)
  } else {
    track$marginal <- fit_marginal(graph, warped)
    track$score <- score_signal(graph, track$level)
  }
  if (study$has_carrier) add_dynamics(study, track, earlier) else track
}

#' The warped column as a feature. An atom on a bound counts as one of the nearest values inside.
#' @inheritParams new_track
#' @inheritParams add_input
#' @noRd
level_signal <- function(graph, track) {
  on_bound <- track$support$bounds %in% track$support$atoms
  signal <- track$input
  if (any(on_bound)) {
    inside <- stats::quantile(track$target, c(0.01, 0.99), na.rm = TRUE, names = FALSE)
    limits <- ifelse(on_bound, inside, c(-Inf, Inf))
    signal <- held_signal(graph, signal, limits[1], limits[2])
  }
  signal <- layer_signal(graph, signal, track$warped$layers[[1]])
  stored_values(graph, signal)
  signal
}

#' Add what a carrier needs: the `base` chain that it starts from, the column's `move` in each row
#' (its level, or if persistent its change), and the features of its `past`
#' @inheritParams new_track
#' @noRd
add_dynamics <- function(study, track, earlier) {
  graph <- study$graph
  track <- c(track, list(base = track$warped, move = track$level, move_score = track$score))
  if (!study$has_memory) {
    return(track)
  }
  y <- graph$values[[track$level]]
  pairs <- successive_rows(y, graph$starts)
  pull <- earlier %||% pull_to_mean(y, pairs)
  steps <- sum(!is.na(track$target[pairs$after]))
  track$persistent <- pull$persistent && steps >= least_continuous_rows
  track$stationary <- pull$stationary || !track$persistent
  track$last <- fading_signal(graph, track$level, 0, NA)
  idle <- add_each(graph, "idle", list(track$input, study$gap), list(0))
  track$log_elapsed <- log_signal(graph, mix_signal(graph, idle, study$gap, 1, 1))
  if (track$persistent) {
    track <- add_increments(graph, track)
  }
  if (track$persistent && track$stationary && length(pairs$after) >= least_slow_rows) {
    q <- stats::quantile(y, c(0, 0.1, 0.5, 0.9, 1), na.rm = TRUE, names = FALSE)
    track$bends <- new_features(
      held_signal(graph, track$last, q[c(1, 3, 4)], q[c(2, 5, 5)]),
      paste(track$name, "level", c("when low", "above median", "when high")), cost = 0.1
    )
  }
  track$past <- past_features(study, track)
  track
}

#' The mean absolute value, never zero
#' @param x Numeric vector, which may hold `NA`.
#' @noRd
typical_size <- function(x) {
  max(mean(abs(x), na.rm = TRUE), 1e-10, na.rm = TRUE)
}
