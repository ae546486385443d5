# Validation chooses each column's route (carrier or direct) and the shape of its path.

# A design of more numbers than this is not tried unless the user asks for it.
most_design_cells <- 4.5e7
most_searched_words <- 200

#' The shape at which a search starts
#' @param study List from `new_study()`.
#' @noRd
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

#' The values of one setting that a search tries next
#' @inheritParams first_shape
#' @param shape List; see `spline_features()`.
#' @param setting String.
#' @noRd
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

#' Validate a spline of one shape on one route
#' @inheritParams spline_features
#' @param near A trial whose best penalty shows where to start, or `NULL`.
#' @noRd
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

#' Climb from a trial to better shapes, one setting at a time
#' @inheritParams spline_features
#' @param best List from `try_spline()`.
#' @param settings Character vector.
#' @noRd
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

#' The best trial of the first shape, among the routes that could win
#' @inheritParams choose_spline
#' @noRd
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

#' Choose a column's route and spline, and fit it
#' @inheritParams spline_features
#' @param routes List from `column_routes()`, the most promising first.
#' @return List: the `route`, and unless the spline is off its `shape`, `bins`, `fit` and `gain`.
#' @noRd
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

#' Fit a spline whose route and shape are settled
#' @inheritParams spline_features
#' @param earlier The spline's record in a model that is being refitted, or `NULL`.
#' @noRd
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
