# The path whose signature conditions a column's spline: a base point at zero, the last rows, and
# the new row, in which this column and the later ones repeat the row before. Time is channel 1.

# The channels of a column's path. Gives a list: for each channel but time, its `signal`, its
# `name`, and whether the new row's value is `known`.
path_channels <- function(context, states, j, score) {
  columns <- context$seen[[j]]
  list(
    signal = vapply(states[columns], `[[`, 0L, score), name = context$names[columns],
    known = columns < j
  )
}

masked_row <- function(graph, channels, before) {
  known <- channels$known
  if (any(known)) {
    before[known] <- filled_signal(graph, channels$signal[known], before[known])
  }
  before
}

# The time channel of a window: from 0 at the base point to 1 at the new row if gaps are even.
window_times <- function(context, lags) {
  points <- lags + 1
  if (!context$uneven) {
    return(constant_signal(context$graph, seq_len(points) / points))
  }
  gaps <- rev(c(context$path_gap, lag_signals(context$graph, context$path_gap, lags, 1)))
  weights <- rbind(upper.tri(diag(points), diag = TRUE) / points, 0)
  linear_signal(context$graph, gaps, weights)
}

window_points <- function(graph, channels, lags) {
  past <- vapply(channels$signal, lag_signals, integer(lags), graph = graph, count = lags)
  past <- matrix(past, length(channels$signal), lags, byrow = TRUE)
  before <- if (lags > 0) past[, 1] else rep(constant_signal(graph, 0), nrow(past))
  cbind(past[, lags + 1 - seq_len(lags), drop = FALSE], masked_row(graph, channels, before))
}

# The signature of a column's masked path.
signature_features <- function(context, channels, depth, lags, half_life = Inf) {
  graph <- context$graph
  count <- length(channels$signal) + 1
  words <- signature_size(count, depth)
  if (is.finite(lags)) {
    points <- rbind(window_times(context, lags), window_points(graph, channels, lags))
    points <- cbind(constant_signal(graph, 0), points)
    start <- NULL
  } else {
    rows <- window_points(graph, channels, 1)
    keep <- 2^(-1 / half_life)
    tick <- mix_signal(graph, context$path_gap, a = max(1 - keep, 1 / context$longest_path))
    steps <- difference_signal(graph, filled_signal(graph, channels$signal, rows[, 1]), rows[, 1])
    start <- if (is.finite(half_life)) {
      fading_signature(context, c(tick, steps), depth, half_life)
    } else {
      add_node(graph, "history", c(tick, steps), c(numeric(words), depth, 1), words)
    }
    points <- rbind(c(constant_signal(graph, 0), tick), rows)
  }
  params <- c(count, depth, ncol(points), !is.null(start))
  level <- rep(seq_len(depth), count^seq_len(depth))
  names <- signature_words(c(context$time_letter, channels$name), depth)
  new_features(
    add_node(graph, "signature", c(points, start), params, words),
    paste0(if (is.finite(half_life)) "fading ", "(", names, ")"),
    penalty = context$rules$level_penalty^(level - 1)
  )
}

# The words that a lead-lag path adds at depth 2: a leading channel, then a lagging one.
lead_lag_features <- function(context, channels, lags) {
  graph <- context$graph
  points <- cbind(constant_signal(graph, 0), window_points(graph, channels, lags))
  count <- nrow(points)
  twice <- rep(seq_len(ncol(points)), each = 2)
  path <- rbind(points[, twice[-1], drop = FALSE], points[, twice[-length(twice)], drop = FALSE])
  params <- c(2 * count, 2, ncol(path), 0)
  words <- add_node(graph, "signature", path, params, signature_size(2 * count, 2))
  lead <- rep(seq_len(count), each = count)
  lag <- rep(seq_len(count), count)
  names <- paste0("(lead ", channels$name[lead], ",lag ", channels$name[lag], ")")
  new_features(words[2 * count * lead + count + lag], names, penalty = context$rules$level_penalty)
}

# The features of a spline. `shape`: list: the window's `depth` and `lags`; whether to add its
# `lead_lag` words, and a `fading` signature of the whole history; the standard deviations at which
# to `clip` them; and the basis' number of `terms`.
spline_features <- function(context, states, j, route, shape) {
  channels <- path_channels(context, states, j, route$score)
  join_features(
    signature_features(context, channels, shape$depth, shape$lags),
    if (shape$lead_lag) lead_lag_features(context, channels, shape$lags),
    if (shape$fading) signature_features(context, channels, 2, Inf, spline_half_life),
    route$features
  )
}
