# The carrier takes a column's location and scale out, so that the spline sees a steady target.

# The first penalty of each path is so large that it stands for a constant.
location_lambdas <- c(1e7, 10^seq(1, -7, by = -1))
scale_lambdas <- c(1e7, 10^seq(1, -4, by = -1))

#' Fit one regression of a carrier, and drop its features unless they validate
#' @param regression List from `new_regression()`.
#' @param lambdas Decreasing numeric vector.
#' @param earlier The regression's record in a model that is being refitted, or `NULL`.
#' @noRd
fit_stage <- function(regression, lambdas, earlier = NULL) {
  fit <- if (is.null(earlier)) {
    validate_regression(regression, lambdas)
  } else {
    solve_regression(regression, min(earlier$lambda, lambdas[1]), earlier)
  }
  if (is.null(earlier) && fit$chosen > 1 && (fit$curve[1] + fit$score) * fit$validated < least_gain) {
    fit <- validate_regression(regression, lambdas[1])
  }
  if (fit$lambda >= lambdas[2] * 100) {
    slopes <- seq_along(fit$spread)
    fit$weights[] <- c(0 * slopes, sum(fit$weights * c(fit$centre, 1)))
    fit$lambda <- Inf
  }
  fit
}

#' Robust regression of a location, weighted by the current scale
#' @inheritParams add_input
#' @param stage List that describes the layer; see `fit_location_scale()`.
#' @param features List from `new_features()`.
#' @param scale Numeric vector: the scale of each row, or one for all.
#' @param solve Function of the regression that gives its fit.
#' @noRd
fit_location <- function(graph, stage, features, scale, solve) {
  # In these units the loss is close to nats, and a penalty means the same for every series.
  unit <- 1 / sqrt(mean((if (length(scale) > 1) scale[stage$rows] else scale)^-2))
  regression <- new_regression(
    graph, features, stage$target / unit, stage$rows, location_loss(1.6),
    multiplier = if (length(scale) > 1) unit / scale
  )
  fit <- solve(regression)
  fit$record <- regression_record(fit)
  fit$weights <- fit$weights * unit
  fit$held_predictor <- fit$held_predictor * unit
  fit$signal <- predictor_signal(graph, fit, stage$complete)
  fit$residual <- stage$target - stored_values(graph, fit$signal)
  fit
}

#' Student-t regression of a log scale
#' @inheritParams fit_location
#' @param residual Numeric vector.
#' @param freedom Number: degrees of freedom.
#' @noRd
fit_scale <- function(graph, stage, features, residual, freedom, solve) {
  unit <- typical_size(residual[stage$rows])
  # Without a floor, a run of exact zeros would drive the scale to nothing.
  response <- sqrt((residual / unit)^2 + 1e-6)
  fit <- solve(new_regression(graph, features, response, stage$rows, scale_loss(freedom)))
  fit$record <- regression_record(fit)
  last <- nrow(fit$weights)
  fit$weights[last] <- fit$weights[last] + log(unit)
  fit$held_predictor <- fit$held_predictor + log(unit)
  fit$signal <- predictor_signal(graph, fit)
  fit$scale <- exp(stored_values(graph, fit$signal))
  fit
}

#' One round of a location and then a scale
#' @inheritParams fit_location_scale
#' @param from The round before, or `NULL`.
#' @param seasons List of the `location` and `scale` features that the round adds.
#' @param solve_location,solve_scale Functions of a regression that give its fit.
#' @noRd
alternate <- function(study, stage, from, seasons, solve_location, solve_scale) {
  graph <- study$graph
  weights <- from$scale$scale %||% typical_size(stage$target[stage$rows] - stats::median(stage$target[stage$rows]))
  location <- fit_location(graph, stage, join_features(stage$location, seasons$location), weights, solve_location)
  residual <- difference_signal(graph, stage$signal, location$signal)
  raw <- if (is.null(stage$unit)) residual else product_signal(graph, residual, stage$unit)
  features <- join_features(size_features(study, raw), stage$scale, seasons$scale)
  scale <- fit_scale(graph, stage, features, location$residual, from$student$freedom %||% 6, solve_scale)
  list(location = location, scale = scale, residual = residual, raw = raw, seasons = seasons$terms)
}

#' The held-out log density of each row under a round, before the layers that follow
#' @inheritParams fit_location_scale
#' @param round List from `alternate()`.
#' @param student List from `fit_student()`.
#' @noRd
held_log_density <- function(stage, round, student) {
  log_scale <- round$scale$held_predictor
  student_log_density((stage$target - round$location$held_predictor) * exp(-log_scale), student) - log_scale
}

#' Fit a layer of location and scale
#'
#' A first round with light penalties gives the weights and the degrees of freedom. The second
#' chooses its penalties by validation, with and without the seasons that look promising.
#' @param study List from `new_study()`.
#' @param stage List: the `target` and its `signal`; the `rows` to fit; features of `location` and
#'   `scale`; `complete`, whether the layer needs every feature; `unit`, the signal that turns its
#'   residual into the column's; and `seasonal`, whether to try seasons.
#' @param earlier The layer's record in a model that is being refitted, or `NULL`.
#' @noRd
fit_location_scale <- function(study, stage, earlier = NULL) {
  light <- function(lambda) function(regression) solve_regression(regression, lambda, tolerance = 1e-2)
  rows <- sum(stage$rows)
  first <- alternate(study, stage, NULL, NULL, light(2 / rows), light(1e-3 + 10 / rows))
  first$student <- fit_student((first$location$residual / first$scale$scale)[stage$rows])
  second <- function(terms) {
    alternate(
      study, stage, first, season_features(study, terms),
      function(regression) fit_stage(regression, location_lambdas, earlier$location),
      function(regression) fit_stage(regression, scale_lambdas, earlier$scale)
    )
  }
  best <- second(earlier$seasons)
  terms <- if (is.null(earlier) && stage$seasonal) promising_seasons(study, stage, first)
  if (length(unlist(terms)) > 0) {
    seasonal <- second(terms)
    gain <- held_log_density(stage, seasonal, first$student) - held_log_density(stage, best, first$student)
    if (study$seasons_forced || is_clear_gain(gain)) {
      best <- seasonal
    }
  }
  best$student <- fit_student((best$location$residual / best$scale$scale)[stage$rows], first$student$freedom)
  best$layer <- new_layer("affine", inputs = c(best$location$signal, best$scale$signal))
  if (is.null(earlier)) {
    best$held <- held_log_density(stage, best, best$student)
  }
  best
}

#' Is a gain larger than its own noise?
#' @param gain Numeric vector, one for each row; `NA` for rows that were not validated.
#' @noRd
is_clear_gain <- function(gain) {
  gain <- gain[!is.na(gain)]
  sum(gain) > max(least_gain, sqrt(sum((gain - mean(gain))^2)))
}

#' What a model keeps of a layer of location and scale
#' @param fit List from `fit_location_scale()`, or `NULL`.
#' @noRd
layer_record <- function(fit) {
  if (!is.null(fit)) {
    list(location = fit$location$record, scale = fit$scale$record, seasons = fit$seasons)
  }
}

#' Fit a column's carrier
#' @inheritParams location_features
#' @param carriers List: the carriers of the columns before it.
#' @param earlier The column's record in a model that is being refitted, or `NULL`.
#' @return List: the `chain` up to a uniform, the layers `own` and `joint`, the `gains` of each in
#'   validation, and signals for later columns.
#' @noRd
fit_carrier <- function(study, tracks, j, carriers, earlier = NULL) {
  graph <- study$graph
  track <- tracks[[j]]
  rows <- study$usable & !is.na(track$base$value)
  stage <- list(
    target = track$base$value, signal = track$move, rows = rows, complete = FALSE, seasonal = TRUE,
    location = location_features(study, tracks, j), scale = setting_features(study, track)
  )
  own <- fit_location_scale(study, stage, earlier$own)
  chain <- extend_chain(graph, track$base, own$layer)
  own$size <- exp_signal(graph, own$scale$signal)
  own$standard <- ratio_signal(graph, own$raw, own$size)
  stored_values(graph, own$standard)
  joint <- if (is.null(earlier) || !is.null(earlier$joint)) {
    fit_same_step(study, track, j, own, chain$value, carriers, earlier$joint)
  }
  if (!is.null(joint)) {
    chain <- extend_chain(graph, chain, joint$layer)
  }
  last <- joint %||% own
  tails <- tails_layer(chain$value[rows], last$student$freedom)
  result <- list(
    name = track$name, own = own, joint = joint, rows = rows, freedom = last$student$freedom,
    chain = extend_chain(graph, chain, tails, new_layer("logistic"))
  )
  if (is.null(earlier)) {
    result$gains <- carrier_gains(track, result, chain)
  }
  c(result, parent_signals(graph, own, joint))
}

#' The nats a row that each layer of a carrier earns in validation, over the marginal map
#' @inheritParams past_features
#' @param carrier List, as `fit_carrier()` builds it.
#' @param residuals The chain before the distribution function.
#' @noRd
carrier_gains <- function(track, carrier, residuals) {
  own <- carrier$own
  rows <- !is.na(own$held)
  error <- (track$base$value - own$location$held_predictor)[rows]
  base <- mean((track$base$log_slope - track$marginal$log_slope)[rows]) + track$marginal$optimism
  location <- base + mean(student_log_density(error, fit_student(error, carrier$freedom)))
  symmetric <- student_log_density(residuals$value, (carrier$joint %||% own)$student)
  skew <- mean((carrier$chain$log_slope - residuals$log_slope - symmetric)[rows]) - 3 / sum(carrier$rows)
  c(
    location = location, scale = base + mean(own$held[rows]) - location + skew,
    same_step = carrier$joint$gain %||% 0
  )
}
