# Validation chooses each column's route (carrier or direct) and the shape of its path.

# A design of more numbers than this is not tried unless the user asks for it.
most_design_cells <- 4.5e7

#' The features of a spline
#' @inheritParams location_features
#' @param route List from `column_routes()`.
#' @param shape List; see `signature_features()`.
#' @noRd
spline_features <- function(study, tracks, j, route, shape) {
  channels <- path_channels(study, tracks, j, route$score)
  join_features(signature_features(study, channels, shape), route$features)
}

#' The shape at which a search starts
#' @param study List from `new_study()`.
#' @noRd
first_shape <- function(study) {
  spec <- study$spec
  list(
    depth = spec$depth %||% 2L, lags = spec$lags %||% min(2L, study$location_lags), half_life = Inf,
    terms = if (spec$preset != "paper") knob("terms", 6L)
  )
}

#' The shapes next to one, along one of its settings
#' @inheritParams first_shape
#' @param shape List; see `signature_features()`.
#' @param setting String.
#' @param channels Whole number of channels, with time.
#' @noRd
nearby_shapes <- function(study, shape, setting, channels) {
  rows <- sum(study$usable)
  values <- switch(setting,
    depth = if (is.null(study$spec$depth)) {
      deeper <- shape$depth + 1L
      words <- signature_size(channels, deeper)
      deeper[words <= min(rows / 8, most_design_cells / rows, knob("words", 200)) && deeper <= 5]
    },
    lags = if (is.null(study$spec$lags) && study$location_lags > 2) {
      switch(as.character(shape$lags), `2` = c(1L, 3L), `3` = 5L)
    },
    half_life = if (is.infinite(shape$half_life) && is.null(study$spec$lags)) knob("fade", NULL),
    terms = if (shape$terms == knob("terms", 6L) && rows >= 500) knob("terms2", NULL)
  )
  lapply(values, function(value) {
    shape[[setting]] <- value
    if (setting == "half_life") shape$lags <- Inf
    shape
  })
}

#' Validate a spline of one shape on one route
#' @inheritParams spline_features
#' @param near A trial whose best penalty shows where to start, or `NULL`.
#' @noRd
try_spline <- function(study, tracks, j, route, shape, near = NULL) {
  bins <- study$bins(shape$terms)
  regression <- spline_regression(study, route, spline_features(study, tracks, j, route, shape), bins)
  lambdas <- spline_penalties(study$spec)
  if (!is.null(near)) {
    lambdas <- lambdas[lambdas <= near$fit$lambda * 4]
  }
  fit <- validate_regression(regression, lambdas, refit = FALSE)
  study$progress()
  list(route = route, shape = shape, bins = bins, regression = regression, fit = fit, score = route$gain + max(fit$score, 0))
}

#' Climb from a trial to better shapes, one setting at a time
#' @inheritParams spline_features
#' @param best List from `try_spline()`.
#' @param settings Character vector.
#' @noRd
improve_spline <- function(study, tracks, j, best, settings) {
  channels <- length(study$neighbours[[j]]) + 2
  for (setting in settings) {
    queue <- nearby_shapes(study, best$shape, setting, channels)
    while (length(queue) > 0) {
      trial <- try_spline(study, tracks, j, best$route, queue[[1]], best)
      queue <- queue[-1]
      if ((trial$score - best$score) * trial$fit$validated > least_gain) {
        best <- trial
        queue <- nearby_shapes(study, best$shape, setting, channels)
      }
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
  best <- NULL
  for (route in routes) {
    if (is.null(best) || route$gain + route$hope > best$score) {
      trial <- try_spline(study, tracks, j, route, first_shape(study))
      best <- if (is.null(best) || trial$score > best$score) trial else best
    }
  }
  best <- improve_spline(study, tracks, j, best, c("depth", "lags", "half_life", "terms"))
  if (best$fit$score * best$fit$validated < least_gain && length(study$spec$lambda) != 1) {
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
  bins <- study$bins(shape$terms)
  regression <- spline_regression(study, route, spline_features(study, tracks, j, route, shape), bins)
  fit <- if (spec$penalty == "none") {
    stop_early(regression, spec)
  } else if (!is.null(earlier)) {
    solve_regression(regression, earlier$lambda, earlier)
  } else if (length(spec$lambda) == 1) {
    solve_regression(regression, spec$lambda)
  } else {
    validate_regression(regression, spline_penalties(spec))
  }
  list(route = route, shape = shape, bins = bins, fit = fit, gain = fit$score %||% NA_real_)
}

knob <- function(name, default) getOption(paste0("k.", name), default)
