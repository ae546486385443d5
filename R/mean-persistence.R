# A persistent column is modelled in changes, so that shrinkage leads to a random walk instead of
# the training mean.

least_persistence <- 0.6
# Dickey and Fuller's statistic falls below this in about one random walk in a hundred.
unit_root_limit <- -3.43
# The share of its distance beyond a wall that a path gives back in each step.
wall_pull <- 0.3

# Pairs of observed rows that follow each other in a path. Gives a list of the rows `before` and
# `after`.
successive_rows <- function(y, starts) {
  seen <- which(!is.na(y))
  same_path <- diff(findInterval(seen, starts)) == 0
  list(before = seen[-length(seen)][same_path], after = seen[-1][same_path])
}

# How strongly values follow the ones before, and whether they return to a mean. Gives a list:
# `persistent`, `stationary`, Dickey and Fuller's `statistic`, and the `error` of each pair's
# regression.
pull_to_mean <- function(y, pairs) {
  if (length(pairs$after) < least_continuous_rows) {
    return(list(persistent = FALSE, stationary = TRUE, statistic = 0, error = y[pairs$after]))
  }
  before <- y[pairs$before] - mean(y[pairs$before])
  after <- y[pairs$after] - mean(y[pairs$after])
  squares <- max(sum(before^2), 1e-300)
  slope <- sum(before * after) / squares
  error <- after - slope * before
  statistic <- (slope - 1) / max(sqrt(mean(error^2) / squares), 1e-8)
  # Growth that slows down passes the test too, but a level that returns has no net change.
  change <- y[pairs$after] - y[pairs$before]
  trends <- abs(sum(change)) > 3 * sqrt(sum(change^2))
  persistent <- slope * sqrt(squares) > least_persistence * sqrt(sum(after^2))
  list(
    persistent = persistent, stationary = !persistent || (statistic < unit_root_limit && !trends),
    statistic = statistic, error = error
  )
}

# Model a column in changes, scaled by a power of the time that they span.
add_increments <- function(graph, state) {
  change <- state$warped$value - stored_values(graph, state$last)
  log_elapsed <- stored_values(graph, state$log_elapsed)
  seen <- !is.na(change)
  power <- 0.5
  if (sum(abs(log_elapsed[seen]) > 0.1) >= least_continuous_rows) {
    # A prior worth a few rows holds the power near a Brownian motion's.
    brownian <- change * exp(-log_elapsed / 2)
    features <- new_features(state$log_elapsed, "log elapsed time")
    response <- scale_response(brownian / typical_size(brownian))
    regression <- new_regression(graph, features, response, seen, scale_loss(5))
    power <- min(max(0.5 + solve_regression(regression, 5 / sum(seen))$weights[1], 0), 1)
  }
  unit <- typical_size(change * exp(-power * log_elapsed))
  log_unit <- mix_signal(graph, state$log_elapsed, a = power, shift = log(unit))
  if (state$stationary) {
    # However long the gap, such a column moves no further than its own spread.
    spread <- typical_size(state$warped$value - mean(state$warped$value, na.rm = TRUE))
    log_unit <- clamp_signal(graph, log_unit, -Inf, log(max(unit, spread)))
  }
  anchor <- anchor_signal(graph, state, unit)
  state$barrier <- attr(anchor, "record")
  layer <- new_layer("affine", inputs = c(anchor, log_unit))
  state$base <- extend_partial(graph, state$warped, layer)
  state$base$value[!seen] <- NA
  step <- difference_signal(graph, state$level, state$last)
  state$move <- product_signal(graph, step, exp_signal(graph, log_unit, -1))
  state$move_score <- score_signal(graph, state$move)
  state$gap_power <- power
  state
}

# The value from which a persistent column takes its next step. The data say nothing of what happens
# beyond their range, so walls pull a path back from there: on both sides for a column that returns
# to a mean, and otherwise only where the warp would let a path hide against a bound.
anchor_signal <- function(graph, state, unit) {
  warp <- state$warped$layers[[1]]
  limits <- warp$params[1:2]
  # A short series has shown less of its range.
  walls <- widened_range(graph$values[[state$level]], 20 / graph$n)
  if (!state$stationary) {
    hides <- is.finite(limits) & (is.finite(warp$params[3]) || all(is.finite(limits)))
    if (!any(hides)) {
      return(state$last)
    }
    ends <- range(state$target, na.rm = TRUE)
    near <- ifelse(hides, limits + (ends - limits) / 16, ends)
    walls <- ifelse(hides, extend_partial(new_graph(2), new_partial(near), warp)$value, c(-Inf, Inf))
  }
  inside <- clamp_signal(graph, state$last, walls[1], walls[2])
  excess <- difference_signal(graph, state$last, inside)
  # A series that truly breaks out of its range must not look impossible ever after.
  most <- if (state$stationary) 0.5 * unit / wall_pull else Inf
  anchor <- mix_signal(graph, state$last, clamp_signal(graph, excess, -most, most), 1, -wall_pull)
  structure(anchor, record = parameter_record(c(lower = walls[1], upper = walls[2])[is.finite(walls)]))
}

# Features that keep wandering levels together where they are cointegrated. Gives a list with
# features or `NULL` for each column.
spread_features <- function(context, states) {
  graph <- context$graph
  wandering <- which(vapply(states, function(state) isFALSE(state$stationary), NA))
  features <- vector("list", length(states))
  for (j in wandering) {
    members <- c(j, intersect(context$parents[[j]], wandering))
    levels <- do.call(cbind, graph$values[vapply(states[members], `[[`, 0L, "level")])
    rows <- stats::complete.cases(levels)
    if (length(members) == 1 || sum(rows) < least_slow_rows) {
      next
    }
    weights <- stats::lm.fit(cbind(levels[rows, -1], 1), levels[rows, 1])$coefficients
    weights <- c(1, -replace(weights, is.na(weights), 0))
    spread <- drop(cbind(levels, 1) %*% weights)
    # Engle and Granger's limit falls with each further level. It is lowered by 1 more, since a
    # spread that only seemed to return misleads for good once it leaves.
    limit <- unit_root_limit - 1 - 0.45 * (length(members) - 1)
    if (pull_to_mean(spread, successive_rows(spread, graph$starts))$statistic < limit) {
      signal <- linear_signal(graph, vapply(states[members], `[[`, 0L, "last"), weights, fill = NA)
      usual <- stats::quantile(spread, c(0.05, 0.95), na.rm = TRUE)
      signal <- clamp_signal(graph, signal, usual[1], usual[2])
      feature <- new_features(signal, paste(states[[j]]$name, "spread"), penalty = 0.01)
      features[members] <- lapply(features[members], join_features, feature)
    }
  }
  features
}
