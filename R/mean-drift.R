# Likelihood weighs calm rows most, so a model can score well and still misjudge the rare large
# changes that carry a persistent series up and down. Small errors there add up along a path. Two
# layers mend them, by matching the model's own one-step forecasts to the training data.

# Balance the changes of a persistent column. Gives the layers, with those that balance them
# inserted.
balance_changes <- function(context, states, j, carrier, layers) {
  graph <- context$graph
  base <- seq_along(states[[j]]$base$layers)
  rows <- blocked_folds(carrier$rows) > 0
  change <- states[[j]]$base$value
  # Quadrature on the logit scale; each row's nodes are offset, so that the rows pool smoothly.
  logits <- outer((seq_len(graph$n) * (sqrt(5) - 1) / 2) %% 1 - 0.5, -9:9, `+`)
  weights <- stats::dlogis(logits)
  draws <- invert_layers(graph, layers[-base], stats::plogis(logits))
  trim <- trimming_layer(change[rows], draws[rows, ], weights[rows, ])
  if (length(trim) > 0) {
    draws <- invert_layers(graph, trim, draws)
  }
  expected <- rowSums(draws * weights) / rowSums(weights)
  error <- change - expected - passing_trend(states[[j]], change[carrier$rows])
  drift <- drift_layer(context, states, j, carrier, error)
  knots <- unlist(lapply(trim, `[[`, "params"))
  trimming <- if (length(knots) > 0) new_record(knots, paste("knot", seq_along(knots)))
  new_component(
    c(list(drift$layer), trim), list(drift = drift$record, trimming = trimming),
    text = "Its changes are balanced against the data's."
  )
}

# The part of the mean change that the future should not repeat. A wandering level that has drifted
# towards its bound, by no more than chance allows, would otherwise end every long path there.
passing_trend <- function(state, change) {
  trend <- mean(change)
  doubtful <- !state$stationary && abs(trend) < 3 * stats::sd(change) / sqrt(length(change))
  if (doubtful && is.finite(state$support$limits[1 + (trend > 0)])) trend else 0
}

# A map that draws in the model's tails where they are clearly wider than the data's. Gives a list
# of one layer, or of none.
trimming_layer <- function(observed, draws, weights) {
  n <- length(observed)
  probs <- stats::plogis(seq(-1, 1, length.out = 9) * stats::qlogis(1 - 5 / n))
  data <- stats::quantile(observed, probs, names = FALSE)
  sorted <- order(draws)
  model <- draws[sorted][pmax(1, findInterval(probs, cumsum(weights[sorted]) / sum(weights)))]
  if (any(diff(data) < 1e-6) || any(diff(model) < 1e-6)) {
    return(list())
  }
  noise <- 0.3 / sqrt(n * pmin(probs, 1 - probs))
  excess <- replace(pmax(0, log((model - model[5]) / (data - data[5])) - noise), 5, 0)
  if (all(excess == 0)) {
    return(list())
  }
  wider <- data[5] + (data - data[5]) * exp(c(rev(cummax(excess[5:1])), cummax(excess[6:9])))
  list(map_layer(data, wider, (diff(wider) / diff(data))[c(1, 8)]^2))
}

# A shift after which the errors of the mean change are unrelated to the level and the season. That
# is the condition under which a plain regression reproduces a series' mean, spread and cycle. A
# shift in proportion to the variance meets it at the least penalty in likelihood.
drift_layer <- function(context, states, j, carrier, error) {
  graph <- context$graph
  log_scale <- filled_signal(graph, carrier$log_scale, carrier$own$scale$signal)
  variance <- exp_signal(graph, log_scale, 2)
  highest <- stats::quantile(stored_values(graph, variance)[carrier$rows], 0.95)
  variance <- clamp_signal(graph, variance, 0, highest)
  size <- stored_values(graph, variance)
  features <- new_features()
  if (states[[j]]$stationary) {
    # A season that acts through rare jumps escapes the robust location, but not least squares.
    rows <- which(blocked_folds(carrier$rows) > 0)
    change <- cbind(states[[j]]$base$value[rows])
    evident <- evident_seasons(context, rows, change, graph$values[[states[[j]]$last]][rows])
    terms <- union(context$seasons_found, evident[[1]])
    seasons <- season_features(context, list(location = terms))$location
    levels <- lapply(states[c(j, context$neighbours[[j]])], level_feature)
    features <- join_features(seasons, sets = levels)
    features$penalty[] <- 1
  }
  regression <- new_regression(
    graph, features, error / size, carrier$rows, location_loss(1e3),
    multiplier = sqrt(size / mean(size[carrier$rows]))
  )
  fit <- solve_regression(regression, 1e-3)
  shift <- product_signal(graph, predictor_signal(graph, fit), variance)
  layer <- new_layer("affine", inputs = c(shift, constant_signal(graph, 0)))
  list(layer = layer, record = regression_record(fit))
}
