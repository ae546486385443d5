# A context holds what the fits of all columns share: the graph, the settings as they apply to this
# series, and the inputs that are known in advance.

# With fewer rows than this, a carrier keeps to its few most useful features.
least_rich_rows <- 300

# Prepare to fit a flow.
new_context <- function(series, spec, seasons, bounds) {
  values <- series$values
  n <- nrow(values)
  graph <- new_graph(n, series$starts)
  lapply(seq_len(ncol(values)), function(j) add_input(graph, values[, j]))
  known <- vapply(known_inputs(series, seasons), add_input, 0L, graph = graph)
  waves <- season_matrix(seasons, series$time[1], 0)
  lengths <- path_lengths(series)
  has_memory <- !identical(spec$lags, 0L) && max(lengths) > 1
  time_names <- c("time", ".time", paste0(".time", seq_len(ncol(values))))
  context <- list(
    graph = graph, spec = spec, rules = preset_rules(spec), season_terms = seasons,
    names = colnames(values), bounds = bounds,
    known = known, gap = known[1],
    has_memory = has_memory, has_carrier = !isFALSE(spec$carrier), uneven = any(series$gap != 1),
    short = n < least_rich_rows, regular = mean(series$gap == 1) > 0.9,
    longest_path = max(lengths),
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
  context$warm_up <- warm_up_rows(spec, has_memory)
  context$usable <- sequence(lengths) > context$warm_up
  context$path_gap <- if (!context$rules$log_gaps) {
    context$gap
  } else {
    mix_signal(graph, log_signal(graph, context$gap, 1), a = 1 / log(2))
  }
  context$covariates <- covariate_features(context, utils::tail(known, ncol(series$xreg)), series$xreg)
  context$bins <- remembered(function(terms) new_bins(spec, terms))
  context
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
covariate_features <- function(context, signals, xreg) {
  if (length(signals) == 0) {
    return(new_features())
  }
  centre <- colMeans(xreg)
  spread <- colMeans(abs(xreg - rep(centre, each = nrow(xreg))))
  spread[spread == 0] <- 1
  now <- mix_signal(context$graph, signals, a = 1 / spread, shift = -centre / spread)
  features <- new_features(now, colnames(xreg), penalty = 0.1)
  if (!context$has_memory) {
    return(features)
  }
  before <- ewma_signal(context$graph, now, 0)
  join_features(features, new_features(before, paste(colnames(xreg), "lag 1"), penalty = 0.1))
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

# A state is what every stage may know of one column: its support, its warp, and the signals that
# stand for it in the features of all columns.

# Effects of the level act slowly, so they are fitted only with this many rows.
least_slow_rows <- 500

# Describe every column, and add their signals to the graph.
column_states <- function(context, earlier = NULL) {
  graph <- context$graph
  rules <- context$rules
  states <- lapply(seq_along(context$names), function(j) {
    x <- graph$values[[j]]
    support <- find_support(x, context$bounds[[j]] %||% rules$bounds, rules$discrete)
    target <- continuous_values(x, support, j)
    list(name = context$names[j], input = j, support = support, target = target)
  })
  warps <- choose_warps(graph, lapply(states, function(state) {
    knee <- rules$knee %||% earlier[[state$input]]$components$transform$choices$knee
    candidate_warps(graph, state$target, state$support$limits, knee)
  }))
  Map(function(state, warp) column_state(context, state, warp, earlier[[state$input]]), states, warps)
}

# Add one column's signals to the graph. `state`: list: the column's `name`, `input` signal,
# `support`, and the `target` values of its continuous part.
column_state <- function(context, state, warped, earlier) {
  graph <- context$graph
  state <- c(state, list(warped = warped, persistent = FALSE))
  state$level <- level_signal(graph, state)
  state$marginal <- fit_marginal(graph, warped, context$rules$marginal_knots)
  if (context$rules$uniform_channels) {
    through <- function(signal, layer) layer_signal(graph, signal, layer)
    state$score <- Reduce(through, state$marginal$layers[-1], state$level)
  } else {
    state$score <- score_signal(graph, state$level)
  }
  if (context$has_carrier) add_dynamics(context, state, earlier) else state
}

# The warped column as a feature. An atom on a bound counts as one of the nearest values inside.
level_signal <- function(graph, state) {
  on_bound <- state$support$bounds %in% state$support$atoms
  signal <- state$input
  if (any(on_bound)) {
    inside <- stats::quantile(state$target, c(0.01, 0.99), na.rm = TRUE, names = FALSE)
    limits <- ifelse(on_bound, inside, c(-Inf, Inf))
    signal <- clamp_signal(graph, signal, limits[1], limits[2])
  }
  signal <- layer_signal(graph, signal, state$warped$layers[[1]])
  stored_values(graph, signal)
  signal
}

# Add what a carrier needs: the `base` partial that it starts from, the column's `move` in each row
# (its level, or if persistent its change), and the features of its `past`.
add_dynamics <- function(context, state, earlier) {
  graph <- context$graph
  state <- c(state, list(base = state$warped, move = state$level, move_score = state$score))
  if (!context$has_memory) {
    return(state)
  }
  y <- graph$values[[state$level]]
  pairs <- successive_rows(y, graph$starts)
  pull <- earlier$components$mean$choices %||% pull_to_mean(y, pairs)
  steps <- sum(!is.na(state$target[pairs$after]))
  state$persistent <- pull$persistent && steps >= least_continuous_rows
  state$stationary <- pull$stationary || !state$persistent
  state$last <- ewma_signal(graph, state$level, 0, NA)
  idle <- add_each(graph, "idle", list(state$input, context$gap), list(0))
  state$log_elapsed <- log_signal(graph, mix_signal(graph, idle, context$gap, 1, 1))
  if (state$persistent) {
    state <- add_increments(graph, state)
  }
  if (state$persistent && state$stationary && length(pairs$after) >= least_slow_rows) {
    q <- stats::quantile(y, c(0, 0.1, 0.5, 0.9, 1), na.rm = TRUE, names = FALSE)
    state$bends <- new_features(
      clamp_signal(graph, state$last, q[c(1, 3, 4)], q[c(2, 5, 5)]),
      paste(state$name, "level", c("when low", "above median", "when high")), penalty = 0.1
    )
  }
  state$past <- past_features(context, state)
  state
}

# The mean absolute value, never zero.
typical_size <- function(x) {
  max(mean(abs(x), na.rm = TRUE), 1e-10, na.rm = TRUE)
}
