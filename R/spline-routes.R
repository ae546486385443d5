# A column reaches its spline through a carrier, or directly through its marginal map.

# The ways in which a column can reach its spline. Gives a named list. A route has its `partial` and
# `rows`; the `score` that its path runs through; further `features`; its `gain` over the marginal
# map; and whether it `contends` even when that gain is behind.
column_routes <- function(context, states, j, carrier) {
  state <- states[[j]]
  terms <- carrier$own$seasons$location
  if (is.null(carrier) && context$rules$offers_seasons || context$seasons_forced) {
    terms <- context$seasons$term
  }
  seasons <- pick_features(context$seasons$features, context$seasons$term %in% terms, penalty = 2)
  direct <- list(
    name = "direct", partial = state$marginal, rows = context$usable & !is.na(state$marginal$value),
    score = "score", features = join_features(context$covariates, seasons), gain = 0, contends = TRUE
  )
  if (is.null(carrier)) {
    return(list(direct = direct))
  }
  carried <- list(
    name = "carrier", partial = carrier$partial, rows = carrier$rows, score = "move_score",
    features = join_features(state_features(context, states, j, carrier), direct$features),
    gain = sum(carrier$gains), contends = TRUE
  )
  # The marginal map's tails are the less safe, so the direct route must win clearly.
  direct$gain <- -3 * needed_gain(sum(direct$rows)) / sum(direct$rows)
  # A few lags cannot match a carrier that has earned much; the direct route wins on shape.
  direct$contends <- carried$gain <= 0.7 && (!state$persistent || state$stationary)
  c(list(carrier = carried), if (!isTRUE(context$spec$carrier)) list(direct = direct))
}

# What a spline sees of the carrier below it, so that the shape of the law can follow its state.
state_features <- function(context, states, j, carrier) {
  graph <- context$graph
  state <- states[[j]]
  if (context$short) {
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
  if (is.null(level_feature(state))) {
    return(features)
  }
  level <- lag_signals(graph, state$score, 1)
  gaps <- lapply(states[context$neighbours[[j]]], function(other) {
    if (!is.null(level_feature(other))) {
      gap <- difference_signal(graph, lag_signals(graph, other$score, 1), level)
      new_features(gap, paste(other$name, "level over", state$name), penalty = 0.3)
    }
  })
  own_level <- new_features(level, paste(state$name, "level"))
  join_features(features, own_level, state$bends, sets = gaps)
}
