# Validation chooses each column's route (carrier or direct) and the shape of its path.

# A design of more numbers than this is not tried unless the user asks for it.
most_design_cells <- 4.5e7
most_searched_words <- 200

# The shape at which a search starts.
first_shape <- function(study) {
  spec <- study$spec
  paper <- spec$preset == "paper"
  list(
    depth = spec$depth %||% if (paper && length(study$names) <= 2) 4L else 2L,
    lags = spec$lags %||% min(2L, study$location_lags), lead_lag = FALSE, fading = FALSE,
    terms = if (!paper) 6L,
    # Words of high level have very heavy tails.
    clip = if (paper) Inf else 2.5
  )
}

# The values of one setting that a search tries next.
next_values <- function(study, shape, setting) {
  rows <- sum(study$usable)
  room <- min(rows / 8, most_design_cells / rows, most_searched_words)
  words <- function(depth) signature_size(count_channels(study), depth)
  free <- is.null(study$spec$lags) & study$location_lags > 2
  deeper <- shape$depth + 1L
  switch(setting,
    depth = deeper[is.null(study$spec$depth) & deeper <= 4 & words(deeper) <= room],
    lags = list(`2` = c(1L, 3L), `3` = 5L)[[as.character(shape$lags * free)]],
    lead_lag = TRUE[free & !shape$lead_lag & 2 * words(2) <= room],
    fading = TRUE[free & !shape$fading & 2 * words(2) <= room],
    clip = 1.5[shape$clip > 1.5],
    terms = 12L[shape$terms < 12 & rows >= 1000]
  )
}

# Validate a spline of one shape on one route.
try_spline <- function(study, tracks, j, route, shape, near = NULL) {
  regression <- spline_regression(study, tracks, j, route, shape)
  lambdas <- spline_penalties(study$spec, sum(route$rows))
  if (!is.null(near)) {
    lambdas <- lambdas[lambdas <= near$fit$lambda * 4]
  }
  fit <- validate_regression(regression, lambdas, refit = FALSE)
  study$progress()
  list(
    route = route, shape = shape, bins = study$bins(shape$terms), regression = regression,
    fit = fit, score = route$gain + max(fit$score, 0)
  )
}

# Climb from a trial to better shapes, one setting at a time.
improve_spline <- function(study, tracks, j, best, settings) {
  for (setting in settings) {
    queue <- next_values(study, best$shape, setting)
    while (length(queue) > 0) {
      shape <- replace(best$shape, setting, queue[1])
      trial <- try_spline(study, tracks, j, best$route, shape, best)
      queue <- queue[-1]
      if (is_clear_gain(best$fit$held_loss - trial$fit$held_loss)) {
        best <- trial
        queue <- next_values(study, best$shape, setting)
      }
    }
  }
  best
}

# The best trial of the first shape, among the routes that could win.
try_routes <- function(study, tracks, j, routes) {
  best <- NULL
  for (route in routes) {
    if (is.null(best) || route$gain + route$hope > best$score) {
      trial <- try_spline(study, tracks, j, route, first_shape(study))
      best <- if (is.null(best) || trial$score > best$score) trial else best
    }
  }
  best
}

# Choose a column's route and spline, and fit it. Gives a list: the `route`, and unless the spline
# is off its `shape`, `bins`, `fit` and `gain`.
choose_spline <- function(study, tracks, j, routes) {
  if (identical(study$spec$lambda, Inf)) {
    return(list(route = routes[[which.max(vapply(routes, `[[`, 0, "gain"))]]))
  }
  best <- try_routes(study, tracks, j, routes)
  best <- improve_spline(study, tracks, j, best, c("lead_lag", "depth"))
  gain <- best$fit$score * best$fit$validated
  # The other settings refine what the spline has found; they do not find it.
  settings <- c("fading", "lags", "clip", "terms")[gain > c(5, 5, 50, 50) * least_gain]
  best <- improve_spline(study, tracks, j, best, settings)
  if (gain < needed_gain(best$fit$validated) && length(study$spec$lambda) != 1) {
    return(list(route = best$route, tried = best$fit))
  }
  best$fit <- finish_regression(best$regression, best$fit)
  c(best, gain = best$fit$score)
}

# Fit a spline whose route and shape are settled.
settled_spline <- function(study, tracks, j, route, shape, earlier = NULL) {
  spec <- study$spec
  regression <- spline_regression(study, tracks, j, route, shape)
  fit <- if (spec$penalty == "none") {
    stop_early(regression, spec)
  } else if (!is.null(earlier)) {
    solve_regression(regression, earlier$lambda, earlier)
  } else if (length(spec$lambda) == 1) {
    solve_regression(regression, spec$lambda)
  } else {
    validate_regression(regression, spline_penalties(spec, Inf))
  }
  list(
    route = route, shape = shape, bins = study$bins(shape$terms), fit = fit,
    gain = fit$score %||% NA_real_
  )
}

# A column reaches its spline through a carrier, or directly through its marginal map.

# The ways in which a column can reach its spline. Gives a named list. A route has its `chain` and
# `rows`; the `score` that its path runs through; further `features`; its `gain` over the marginal
# map; and the most that a spline could `hope` to add.
column_routes <- function(study, tracks, j, carrier) {
  track <- tracks[[j]]
  terms <- carrier$own$seasons$location
  if (is.null(carrier) && study$spec$preset != "paper" || study$seasons_forced) {
    terms <- study$seasons$term
  }
  seasons <- pick_features(study$seasons$features, study$seasons$term %in% terms, cost = 2)
  direct <- list(
    name = "direct", chain = track$marginal, rows = study$usable & !is.na(track$marginal$value),
    score = "score", features = join_features(study$covariates, seasons), gain = 0, hope = Inf
  )
  if (is.null(carrier)) {
    return(list(direct = direct))
  }
  carried <- list(
    name = "carrier", chain = carrier$chain, rows = carrier$rows, score = "move_score",
    features = join_features(state_features(study, tracks, j, carrier), direct$features),
    gain = sum(carrier$gains), hope = Inf
  )
  # The marginal map's tails are the less safe, so the direct route must win clearly.
  direct$gain <- -3 * needed_gain(sum(direct$rows)) / sum(direct$rows)
  # A few lags cannot match a carrier that has earned much; the direct route wins on shape.
  direct$hope <- if (carried$gain > 0.7 || track$persistent && !track$stationary) 0 else Inf
  c(list(carrier = carried), if (!isTRUE(study$spec$carrier)) list(direct = direct))
}

# What a spline sees of the carrier below it, so that the shape of the law can follow its state.
state_features <- function(study, tracks, j, carrier) {
  graph <- study$graph
  track <- tracks[[j]]
  if (study$short) {
    return(NULL)
  }
  own <- carrier$own
  features <- join_features(
    new_features(c(own$location$signal, own$scale$signal), c("own location", "own log scale")),
    if (!is.null(carrier$joint)) {
      signals <- c(carrier$joint$location$signal, carrier$log_scale)
      new_features(signals, c("same-step location", "log scale"))
    }
  )
  if (is.null(level_feature(track))) {
    return(features)
  }
  level <- lag_signals(graph, track$score, 1)
  gaps <- lapply(tracks[study$neighbours[[j]]], function(other) {
    if (!is.null(level_feature(other))) {
      gap <- difference_signal(graph, lag_signals(graph, other$score, 1), level)
      new_features(gap, paste(other$name, "level over", track$name), cost = 0.3)
    }
  })
  own_level <- new_features(level, paste(track$name, "level"))
  join_features(features, own_level, track$bends, sets = gaps)
}
