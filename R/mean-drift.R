# Likelihood weighs calm rows most, so a model can score well and still misjudge the rare large
# changes that carry a persistent series up and down. Small errors there add up along a path. Two
# layers mend them, by matching the model's own one-step forecasts to the training data.

# Balance the changes of a persistent column. Gives the layers, with those that balance them
# inserted.
balance_changes <- function(study, tracks, j, carrier, layers) {
  graph <- study$graph
  base <- seq_along(tracks[[j]]$base$layers)
  rows <- blocked_folds(carrier$rows) > 0
  change <- tracks[[j]]$base$value
  # Quadrature on the logit scale; each row's nodes are offset, so that the rows pool smoothly.
  logits <- outer((seq_len(graph$n) * (sqrt(5) - 1) / 2) %% 1 - 0.5, -9:9, `+`)
  weights <- stats::dlogis(logits)
  draws <- invert_layers(graph, layers[-base], stats::plogis(logits))
  trim <- trimming_layer(change[rows], draws[rows, ], weights[rows, ])
  if (length(trim) > 0) {
    draws <- invert_layers(graph, trim, draws)
  }
  expected <- rowSums(draws * weights) / rowSums(weights)
  error <- change - expected - passing_trend(tracks[[j]], change[carrier$rows])
  drift <- drift_layer(study, tracks, j, carrier, error)
  c(layers[base], list(drift), trim, layers[-base])
}

# The part of the mean change that the future should not repeat. A wandering level that has drifted
# towards its bound, by no more than chance allows, would otherwise end every long path there.
passing_trend <- function(track, change) {
  trend <- mean(change)
  doubtful <- !track$stationary && abs(trend) < 3 * stats::sd(change) / sqrt(length(change))
  if (doubtful && is.finite(track$support$limits[1 + (trend > 0)])) trend else 0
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
# shift in proportion to the variance meets it at the least cost in likelihood.
drift_layer <- function(study, tracks, j, carrier, error) {
  graph <- study$graph
  log_scale <- filled_signal(graph, carrier$log_scale, carrier$own$scale$signal)
  variance <- exp_signal(graph, log_scale, 2)
  highest <- stats::quantile(stored_values(graph, variance)[carrier$rows], 0.95)
  variance <- held_signal(graph, variance, 0, highest)
  size <- stored_values(graph, variance)
  features <- new_features()
  if (tracks[[j]]$stationary) {
    # A season that acts through rare jumps escapes the robust location, but not least squares.
    rows <- which(blocked_folds(carrier$rows) > 0)
    change <- cbind(tracks[[j]]$base$value[rows])
    evident <- evident_seasons(study, rows, change, graph$values[[tracks[[j]]$last]][rows])
    terms <- union(study$seasons_found, evident[[1]])
    seasons <- season_features(study, list(location = terms))$location
    levels <- lapply(tracks[c(j, study$neighbours[[j]])], level_feature)
    features <- join_features(seasons, sets = levels)
    features$cost[] <- 1
  }
  regression <- new_regression(
    graph, features, error / size, carrier$rows, location_loss(1e3),
    multiplier = sqrt(size / mean(size[carrier$rows]))
  )
  fit <- solve_regression(regression, 1e-3)
  shift <- product_signal(graph, predictor_signal(graph, fit), variance)
  new_layer("affine", inputs = c(shift, constant_signal(graph, 0)))
}
