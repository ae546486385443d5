# A column reaches its spline through a carrier, or directly through its marginal map.

#' The ways in which a column can reach its spline
#' @inheritParams location_features
#' @param carrier List from `fit_carrier()`, or `NULL`.
#' @return Named list. A route has its `chain` and `rows`; the `score` that its path runs through;
#'   further `features`; its `gain` over the marginal map; and the most that a spline could `hope`
#'   to add.
#' @noRd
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

#' What a spline sees of the carrier below it, so that the shape of the law can follow its state
#' @inheritParams column_routes
#' @noRd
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
