# The carrier takes a column's location and scale out, so that the spline sees a steady target.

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
    target = track$base$value, signal = track$move, rows = rows, complete = FALSE, track = track,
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
  tails <- tails_layer(chain$value[rows], last$student)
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
  skewed <- carrier$chain$log_slope - residuals$log_slope
  skew <- mean((skewed - symmetric)[rows]) - 3 / sum(carrier$rows)
  c(
    location = location, scale = base + mean(own$held[rows]) - location + skew,
    same_step = carrier$joint$gain %||% 0
  )
}
