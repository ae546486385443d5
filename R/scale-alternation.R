# One layer of location and scale. Each is a convex regression given the other.

# The first penalty of each path is so large that it stands for a constant.
location_lambdas <- c(1e7, 10^seq(1, -7, by = -1))
scale_lambdas <- c(1e7, 10^seq(1, -4, by = -1))

# Fit one regression of a carrier, and drop its features unless they validate.
fit_stage <- function(regression, lambdas, earlier = NULL) {
  fit <- if (is.null(earlier)) {
    validate_regression(regression, lambdas)
  } else {
    solve_regression(regression, min(earlier$lambda, lambdas[1]), earlier)
  }
  if (is.null(earlier) && fit$chosen > 1) {
    gain <- (fit$curve[1] + fit$score) * fit$validated
    if (gain < needed_gain(fit$validated)) {
      fit <- validate_regression(regression, lambdas[1])
    }
  }
  if (fit$lambda >= lambdas[2] * 100) {
    slopes <- seq_along(fit$spread)
    fit$weights[] <- c(0 * slopes, sum(fit$weights * c(fit$centre, 1)))
    fit$lambda <- Inf
  }
  fit
}

# Robust regression of a location, weighted by the current scale.
fit_location <- function(graph, stage, features, scale, solve) {
  # In these units the loss is close to nats, and a penalty means the same for every series.
  unit <- 1 / sqrt(mean((if (length(scale) > 1) scale[stage$rows] else scale)^-2))
  regression <- new_regression(
    graph, features, stage$target / unit, stage$rows, location_loss(),
    multiplier = if (length(scale) > 1) unit / scale
  )
  fit <- solve(regression)
  fit$record <- regression_record(fit)
  fit$weights <- fit$weights * unit
  fit$held_predictor <- fit$held_predictor * unit
  fit$signal <- predictor_signal(graph, fit, margin = 1, complete = stage$complete)
  # The same-step layer must follow a crash far beyond the data, but not without end: an earlier
  # column that was exactly predictable has residuals of no scale.
  margin <- if (stage$complete) 3 else 0.5
  limits <- widened_range(stored_values(graph, fit$signal)[stage$rows], margin)
  fit$signal <- clamp_signal(graph, fit$signal, limits[1], limits[2])
  fit$residual <- stage$target - stored_values(graph, fit$signal)
  fit
}

# Student-t regression of a log scale.
fit_scale <- function(graph, stage, features, residual, df, solve) {
  unit <- typical_size(residual[stage$rows])
  response <- scale_response(residual / unit)
  fit <- solve(new_regression(graph, features, response, stage$rows, scale_loss(df)))
  fit$record <- regression_record(fit)
  last <- nrow(fit$weights)
  fit$weights[last] <- fit$weights[last] + log(unit)
  fit$held_predictor <- fit$held_predictor + log(unit)
  signal <- predictor_signal(graph, fit, margin = 1)
  seen <- stats::quantile(stored_values(graph, signal)[stage$rows], c(0, 0.995), names = FALSE)
  # A scale that feeds on itself must slow down where the data give out, or long paths explode.
  fit$signal <- damped_signal(graph, signal, seen, c(0.8, 0.4))
  fit$scale <- exp(stored_values(graph, fit$signal))
  fit
}

# One round of a location and then a scale.
alternate <- function(context, stage, from, seasons, solve_location, solve_scale) {
  graph <- context$graph
  target <- stage$target[stage$rows]
  weights <- from$scale$scale %||% typical_size(target - stats::median(target))
  features <- join_features(stage$location, seasons$location)
  location <- fit_location(graph, stage, features, weights, solve_location)
  residual <- difference_signal(graph, stage$signal, location$signal)
  raw <- if (is.null(stage$unit)) residual else product_signal(graph, residual, stage$unit)
  features <- join_features(size_features(context, raw), stage$scale, seasons$scale)
  df <- from$student$df %||% 6
  scale <- fit_scale(graph, stage, features, location$residual, df, solve_scale)
  list(location = location, scale = scale, residual = residual, raw = raw, seasons = seasons$terms)
}

# The held-out log density of each row under a round, before the layers that follow.
held_out_log_density <- function(stage, round, student) {
  log_scale <- round$scale$held_predictor
  standard <- (stage$target - round$location$held_predictor) * exp(-log_scale)
  student_log_density(standard, student) - log_scale
}

# Fit a layer of location and scale. A first round with light penalties gives the weights and the
# degrees of df. The second chooses its penalties by validation, with and without the seasons
# that look promising. `stage`: list: the `target` and its `signal`; the `rows` to fit; features of
# `location` and `scale`; `complete`, whether the layer needs every feature; `unit`, the signal that
# turns its residual into the column's; and the `state`, if seasons are to be tried.
fit_location_scale <- function(context, stage, earlier = NULL) {
  light <- function(lambda) {
    function(regression) solve_regression(regression, lambda, tolerance = 1e-2)
  }
  rows <- sum(stage$rows)
  first <- alternate(context, stage, NULL, NULL, light(2 / rows), light(1e-3 + 10 / rows))
  first$student <- fit_student((first$location$residual / first$scale$scale)[stage$rows])
  trusted_lambdas <- scale_lambdas[scale_lambdas >= min(1, (40 / rows)^2)]
  second <- function(terms) {
    seasons <- season_features(context, terms)
    lags <- seasonal_lag_features(context, stage$state, terms$location)
    seasons$location <- join_features(seasons$location, lags)
    alternate(
      context, stage, first, seasons,
      function(regression) fit_stage(regression, location_lambdas, earlier$location),
      function(regression) fit_stage(regression, trusted_lambdas, earlier$scale)
    )
  }
  best <- second(earlier$seasons)
  terms <- if (is.null(earlier) && !is.null(stage$state)) promising_seasons(context, stage, first)
  if (length(unlist(terms)) > 0) {
    seasonal <- second(terms)
    gain <- held_out_log_density(stage, seasonal, first$student) -
      held_out_log_density(stage, best, first$student)
    if (context$seasons_forced || is_clear_gain(gain)) {
      best <- seasonal
    }
  }
  standard <- best$location$residual / best$scale$scale
  best$student <- fit_student(standard[stage$rows], first$student$df)
  best$layer <- new_layer("affine", inputs = c(best$location$signal, best$scale$signal))
  if (is.null(earlier)) {
    best$held_out <- held_out_log_density(stage, best, best$student)
  }
  best
}

# What a refit needs of an earlier location and scale.
earlier_stage <- function(mean, scale) {
  if (!is.null(mean)) {
    list(location = mean$fits$location, scale = scale$fits$scale, seasons = mean$choices$seasons)
  }
}

scale_component <- function(own, gains) {
  record <- own$scale$record
  new_component(list(own$layer), list(scale = record), gains["scale"], describe_scale(record))
}

describe_scale <- function(record) {
  if (is.finite(record$lambda)) "Its volatility moves." else "Its volatility is constant."
}
