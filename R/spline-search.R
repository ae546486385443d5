# Validation chooses each column's route (carrier or direct) and the shape of its path.

first_shape <- function(context) {
  spec <- context$spec
  rules <- context$rules
  list(
    depth = spec$depth %||% rules$depths[if (length(context$names) <= 2) 1 else 2],
    lags = spec$lags %||% min(2L, max(context$has_memory, context$location_lags)),
    lead_lag = FALSE, fading = FALSE, terms = rules$terms, clip = rules$clip
  )
}

# The values of one setting that a search tries next.
next_values <- function(context, shape, setting) {
  rows <- sum(context$usable)
  room <- min(rows / 8, most_design_cells / rows, most_searched_words)
  words <- function(depth) signature_size(count_channels(context), depth)
  free <- is.null(context$spec$lags) & context$location_lags > 2
  deeper <- shape$depth + 1L
  switch(setting,
    depth = if (is.null(context$spec$depth) && deeper <= 4 && words(deeper) <= room) deeper,
    lags = if (free) switch(as.character(shape$lags), `2` = c(1L, 3L), `3` = 5L),
    lead_lag = ,
    fading = if (all(free, !shape[[setting]], 2 * words(2) <= room)) TRUE,
    clip = if (shape$clip > 1.5) 1.5,
    terms = if (all(shape$terms < 12, rows >= 1000)) 12L
  )
}

# Validate a spline of one shape on one route.
try_spline <- function(context, states, j, route, shape, near = NULL) {
  regression <- spline_regression(context, states, j, route, shape)
  # Every shape has the same bins.
  route$bin <- regression$problem$response
  lambdas <- spline_penalties(context$spec, sum(route$rows))
  if (!is.null(near)) {
    lambdas <- lambdas[lambdas <= near$fit$lambda * 4]
  }
  fit <- validate_regression(regression, lambdas, refit = FALSE)
  context$progress()
  list(
    route = route, shape = shape, bins = context$bins(shape$terms), regression = regression,
    fit = fit, score = route$gain + max(fit$score, 0)
  )
}

# Climb from a trial to better shapes, one setting at a time.
improve_spline <- function(context, states, j, best, settings) {
  for (setting in settings) {
    queue <- next_values(context, best$shape, setting)
    while (length(queue) > 0) {
      shape <- replace(best$shape, setting, queue[1])
      trial <- try_spline(context, states, j, best$route, shape, best)
      queue <- queue[-1]
      if (is_clear_gain(best$fit$held_loss - trial$fit$held_loss)) {
        best <- trial
        queue <- next_values(context, best$shape, setting)
      }
    }
  }
  best
}

# The best trial of the first shape, among the routes that could win.
try_routes <- function(context, states, j, routes) {
  best <- try_spline(context, states, j, routes[[1]], first_shape(context))
  for (route in routes[-1]) {
    if (route$contends || route$gain > best$score) {
      trial <- try_spline(context, states, j, route, first_shape(context))
      best <- if (trial$score > best$score) trial else best
    }
  }
  best
}

# Choose a column's route and spline, and fit it. Gives a list: the `route`, and unless the spline
# is off its `shape`, `bins`, `fit` and `gain`.
choose_spline <- function(context, states, j, routes) {
  # A spline that the user did not ask for needs room for a weight on each of its terms.
  rows <- sum(routes[[1]]$rows)
  room <- if (is.null(context$spec$lambda)) feature_room(rows) else rows %/% n_folds
  if (identical(context$spec$lambda, Inf) || room < first_shape(context)$terms %||% 0) {
    return(list(route = routes[[which.max(vapply(routes, `[[`, 0, "gain"))]]))
  }
  best <- try_routes(context, states, j, routes)
  best <- improve_spline(context, states, j, best, c("lead_lag", "depth"))
  gain <- best$fit$score * best$fit$validated
  # The other settings refine what the spline has found; they do not find it.
  settings <- c("fading", "lags", "clip", "terms")[gain > c(5, 5, 50, 50) * least_gain]
  best <- improve_spline(context, states, j, best, settings)
  if (gain < needed_gain(best$fit$validated) && length(context$spec$lambda) != 1) {
    return(list(route = best$route, tried = best$fit))
  }
  best$fit <- finish_regression(best$regression, best$fit)
  c(best, gain = best$fit$score)
}

# Fit a spline whose route and shape are settled.
settled_spline <- function(context, states, j, route, shape, earlier = NULL) {
  spec <- context$spec
  regression <- spline_regression(context, states, j, route, shape)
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
    route = route, shape = shape, bins = context$bins(shape$terms), fit = fit,
    gain = fit$score %||% NA_real_
  )
}
