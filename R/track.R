# A track is what every stage may know of one column: its support, its warp, and the signals that
# stand for it in the features of all columns.

least_persistence <- 0.8
# Dickey and Fuller's statistic falls below this in about one random walk in twenty.
unit_root_limit <- -2.86

#' Describe one column, and add its signals to the graph
#' @param study List from `new_study()`.
#' @param j Whole number of the column, which is also the number of its signal.
#' @param earlier The column's record in a model that is being refitted, or `NULL`.
#' @noRd
new_track <- function(study, j, earlier = NULL) {
  graph <- study$graph
  x <- graph$values[[j]]
  name <- study$names[j]
  plain <- study$spec$preset == "paper"
  support <- find_support(x, study$bounds[[j]] %||% if (plain) c(-Inf, Inf), discrete = !plain)
  target <- continuous_values(x, support, j)
  warped <- fit_warp(graph, target, support$limits, if (plain) Inf else earlier$knee)
  level <- level_signal(graph, j, target, support, warped$layers[[1]])
  track <- list(name = name, support = support, warped = warped, level = level, persistent = FALSE)
  if (plain) {
    track$marginal <- fit_marginal(graph, warped, 13)
    track$score <- Reduce(
      function(signal, layer) layer_signal(graph, signal, layer), track$marginal$layers[-1], level
    )
  } else {
    track$marginal <- fit_marginal(graph, warped)
    track$score <- score_signal(graph, level)
  }
  if (study$has_carrier) add_dynamics(study, track, j, earlier) else track
}

#' The warped column as a feature. An atom on a bound counts as the nearest value inside.
#' @inheritParams new_track
#' @inheritParams add_input
#' @param target Numeric vector from `continuous_values()`.
#' @param support List from `find_support()`.
#' @param warp Layer.
#' @noRd
level_signal <- function(graph, j, target, support, warp) {
  on_bound <- support$bounds %in% support$atoms
  signal <- j
  if (any(on_bound)) {
    inside <- stats::quantile(target, c(0.01, 0.99), na.rm = TRUE, names = FALSE)
    limits <- ifelse(on_bound, inside, c(-Inf, Inf))
    signal <- held_signal(graph, signal, limits[1], limits[2])
  }
  signal <- layer_signal(graph, signal, warp)
  stored_values(graph, signal)
  signal
}

#' Add what a carrier needs: the column's moves, and the features of its past
#' @inheritParams new_track
#' @param track List from `new_track()`.
#' @noRd
add_dynamics <- function(study, track, j, earlier) {
  graph <- study$graph
  y <- graph$values[[track$level]]
  last <- lag_signals(graph, track$level, 1, NA)
  before <- stored_values(graph, last)
  pairs <- !is.na(y) & !is.na(before)
  track$base <- track$warped
  track$move <- track$level
  track$move_score <- track$score
  if (!study$has_memory || sum(pairs) < least_continuous_rows) {
    return(c(track, list(past = new_features())))
  }
  pull <- pull_to_mean(before[pairs], y[pairs])
  track$persistent <- earlier$persistent %||% (pull$correlation > least_persistence)
  track$stationary <- !track$persistent || pull$statistic < unit_root_limit
  track$last <- last
  elapsed <- mix_signal(graph, add_each(graph, "idle", list(j, study$gap), list(0)), study$gap, 1, 1)
  track$log_elapsed <- log_signal(graph, elapsed)
  if (track$persistent) {
    track <- add_increments(study, track)
  }
  track$past <- past_features(study, track)
  track
}

#' How strongly values follow the ones before, and the evidence that they return to a mean
#' @param before,after Numeric vectors.
#' @noRd
pull_to_mean <- function(before, after) {
  before <- before - mean(before)
  after <- after - mean(after)
  squares <- max(sum(before^2), 1e-300)
  slope <- sum(before * after) / squares
  error <- sqrt(mean((after - slope * before)^2) / squares)
  list(
    correlation = slope * sqrt(squares / max(sum(after^2), 1e-300)),
    statistic = (slope - 1) / max(error, 1e-8)
  )
}

#' Model a persistent column in increments, scaled by a power of the time that they span
#' @inheritParams add_dynamics
#' @noRd
add_increments <- function(study, track) {
  graph <- study$graph
  change <- track$warped$value - graph$values[[track$last]]
  log_elapsed <- stored_values(graph, track$log_elapsed)
  seen <- !is.na(change)
  power <- 0.5
  if (sum(abs(log_elapsed[seen]) > 0.1) >= least_continuous_rows) {
    # A prior worth a few rows holds the power near a Brownian motion's.
    brownian <- change * exp(-log_elapsed / 2)
    features <- new_features(track$log_elapsed, "log elapsed")
    regression <- new_regression(graph, features, brownian / typical_size(brownian), seen, scale_loss(5))
    power <- min(max(0.5 + solve_regression(regression, 5 / sum(seen))$weights[1], 0), 1)
  }
  unit <- typical_size(change * exp(-power * log_elapsed))
  log_unit <- mix_signal(graph, track$log_elapsed, a = power, shift = log(unit))
  layer <- new_layer("affine", inputs = c(anchor_signal(graph, track), log_unit))
  track$base <- extend_chain(graph, track$warped, layer)
  track$base$value[!seen] <- NA
  track$move <- product_signal(
    graph, difference_signal(graph, track$level, track$last), exp_signal(graph, log_unit, -1)
  )
  track$move_score <- score_signal(graph, track$move)
  track$gap_power <- power
  track
}

#' The value from which a persistent column takes its next step
#'
#' Features are held to their training range, so beyond it they cannot pull a path back. There the
#' anchor does: on both sides for a column that returns to a mean, and otherwise only where a path
#' would stick to a bound.
#' @inheritParams add_dynamics
#' @inheritParams add_input
#' @noRd
anchor_signal <- function(graph, track) {
  warp <- track$warped$layers[[1]]$params
  seen <- range(graph$values[[track$level]], na.rm = TRUE)
  walls <- if (track$stationary) seen else c(-Inf, Inf)
  if (!track$stationary && (is.finite(warp[3]) || all(is.finite(warp[1:2])))) {
    bend <- if (is.finite(warp[3])) c(0, 0) else c(-5, 5)
    bend <- (bend - warp[4]) / warp[5]
    walls <- ifelse(is.finite(warp[1:2]), range(seen, bend), walls)
  }
  if (!any(is.finite(walls))) {
    return(track$last)
  }
  mix_signal(graph, track$last, held_signal(graph, track$last, walls[1], walls[2]), 0.95, 0.05)
}

#' The mean absolute value, never zero
#' @param x Numeric vector, which may hold `NA`.
#' @noRd
typical_size <- function(x) {
  max(mean(abs(x), na.rm = TRUE), 1e-10)
}
