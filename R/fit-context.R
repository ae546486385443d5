# A study holds what the fits of all columns share: the graph, the settings as they apply to this
# series, and the inputs that are known in advance.

# With fewer rows than this, a carrier keeps to its few most useful features.
least_rich_rows <- 300

# Prepare to fit a flow.
new_study <- function(series, spec, seasons, bounds) {
  values <- series$values
  n <- nrow(values)
  graph <- new_graph(n, series$starts)
  lapply(seq_len(ncol(values)), function(j) add_input(graph, values[, j]))
  known <- vapply(known_inputs(series, seasons), add_input, 0L, graph = graph)
  waves <- season_matrix(seasons, series$time[1], 0)
  lengths <- path_lengths(series)
  has_memory <- !identical(spec$lags, 0L) && max(lengths) > 1
  time_names <- c("time", ".time", paste0(".time", seq_len(ncol(values))))
  study <- list(
    graph = graph, spec = spec, names = colnames(values), bounds = bounds,
    known = known, gap = known[1],
    has_memory = has_memory, has_carrier = !isFALSE(spec$carrier), uneven = any(series$gap != 1),
    short = n < least_rich_rows, regular = mean(series$gap == 1) > 0.9,
    longest_path = max(lengths), level_cost = if (spec$preset == "paper") 1 else 2,
    time_letter = setdiff(time_names, colnames(values))[1],
    # In few rows a slow mean seems to pull the series back, and validation cannot see the error.
    half_lives = c(1, 4, 16, 64)[c(TRUE, TRUE, max(lengths) >= c(60, 250) & n >= c(400, 800))],
    location_lags = has_memory * min(5L, max(1L, n %/% 50L), max(lengths) - 1L),
    seasons = list(
      features = new_features(
        known[1 + seq_len(ncol(waves))], colnames(waves), attr(waves, "cost"), FALSE
      ),
      term = attr(waves, "term"),
      periods = vapply(seasons, function(term) as.double(term$period), 0)
    ),
    seasons_forced = !identical(spec$season, "auto")
  )
  study$warm_up <- warm_up_rows(spec, has_memory)
  study$usable <- sequence(lengths) > study$warm_up
  # A long break, such as a night between trades, would swamp the other channels.
  study$path_gap <- if (spec$preset == "paper") {
    study$gap
  } else {
    mix_signal(graph, log_signal(graph, study$gap, 1), a = 1 / log(2))
  }
  study$covariates <- covariate_features(study, utils::tail(known, ncol(series$xreg)), series$xreg)
  study$bins <- remembered(function(terms) new_bins(spec, terms))
  study
}

# The inputs that are known before a row's values: its gap, then seasons, then covariates. Gives a
# list of numeric vectors.
known_inputs <- function(series, seasons, index = NULL) {
  waves <- NULL
  if (length(seasons) > 0) {
    index <- index %||% (sequence(path_lengths(series)) - 1)
    waves <- matrix_columns(season_matrix(seasons, series$time, index))
  }
  c(list(series$gap), waves, matrix_columns(series$xreg))
}

matrix_columns <- function(x) {
  lapply(seq_len(ncol(x)), function(j) as.double(x[, j]))
}

# The rows at the start of a path that have too little history to be scored.
warm_up_rows <- function(spec, has_memory) {
  if (!has_memory) 0L else if (isTRUE(is.finite(spec$lags))) spec$lags else 1L
}

# Standardised covariates, with their values in the row before.
covariate_features <- function(study, signals, xreg) {
  if (length(signals) == 0) {
    return(new_features())
  }
  centre <- colMeans(xreg)
  spread <- colMeans(abs(xreg - rep(centre, each = nrow(xreg))))
  spread[spread == 0] <- 1
  now <- mix_signal(study$graph, signals, a = 1 / spread, shift = -centre / spread)
  features <- new_features(now, colnames(xreg), cost = 0.1)
  if (!study$has_memory) {
    return(features)
  }
  before <- fading_signal(study$graph, now, 0)
  join_features(features, new_features(before, paste(colnames(xreg), "lag 1"), cost = 0.1))
}

# A function of one small argument that computes each result once.
remembered <- function(compute) {
  results <- list()
  function(argument) {
    key <- paste0("at", argument)
    if (is.null(results[[key]])) {
      results[[key]] <<- compute(argument)
    }
    results[[key]]
  }
}

# A track is what every stage may know of one column: its support, its warp, and the signals that
# stand for it in the features of all columns.

# Effects of the level act slowly, so they are fitted only with this many rows.
least_slow_rows <- 500

# Describe every column, and add their signals to the graph.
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

# Add one column's signals to the graph. `track`: list: the column's `name`, `input` signal,
# `support`, and the `target` values of its continuous part.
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

# The warped column as a feature. An atom on a bound counts as one of the nearest values inside.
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

# Add what a carrier needs: the `base` chain that it starts from, the column's `move` in each row
# (its level, or if persistent its change), and the features of its `past`.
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

# The mean absolute value, never zero.
typical_size <- function(x) {
  max(mean(abs(x), na.rm = TRUE), 1e-10, na.rm = TRUE)
}
