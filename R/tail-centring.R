# Likelihood weighs calm rows most, so a model can score well and still misjudge the mean of its
# shocks. Along a path those errors add up, and the filters would take them for a drift. These two
# components match the mean of the model's own one-step draws to the data.

# `layers` follow the filters' own. Gives the components `balance` and `centring`.
mean_corrections <- function(context, states, j, model, layers) {
  graph <- context$graph
  state <- states[[j]]
  rows <- model$rows
  if (!any(rows)) {
    return(list())
  }
  # Each row's quadrature nodes are offset, so that the rows pool smoothly.
  logits <- outer((seq_len(graph$n) * (sqrt(5) - 1) / 2) %% 1, -3:2, `+`) * 3
  weights <- stats::dlogis(logits)
  weights <- weights / mean(rowSums(weights))
  draws <- invert_layers(graph, layers, stats::plogis(logits))
  trim <- trim_component(state$base$value[rows], draws[rows, ], weights[rows, ], state$persistent)
  if (!is.null(trim)) {
    draws <- invert_layers(graph, trim$layers, draws)
  }
  middle <- draws[, 3] + (draws[, 4] - draws[, 3]) * logits[, 3] / -3
  expected <- middle + rowSums((draws - middle) * weights)
  slope <- mean(rowSums((draws - middle) * weights * tanh(logits / 2))[rows])
  if (state$persistent && !is.null(state$hinges)) {
    return(list(balance = balance_component(context, states, j, model, state$base$value - expected), trim = trim))
  }
  list(centring = centring_component(lasting_mean(context, state, rows) - mean(expected[rows]), slope), trim = trim)
}

# The mean that errors should keep. What the filters learn from has none but for chance, which a
# path must not repeat. The outliers that they resist may have one, and on a long series that
# outweighs chance.
lasting_mean <- function(context, state, rows) {
  errors <- state$base$value[rows]
  weighed <- state$trend$weighed
  resisting <- sum(weighed[resists_outliers[weighed[, "shape"]], "weight"])
  limit <- by_length(context, state_outliers)
  chance <- context$lead * pmin(pmax(errors, -limit), limit)
  resisting * sum(errors - chance) / (length(errors) + prior_shocks)
}

# A shift of the uniform on the logit scale. Unlike a shift of the values, it leaves a narrow peak
# where it is.
centring_component <- function(error, slope) {
  shift <- max(-most_centring, min(error / max(slope, 1e-8), most_centring))
  new_component(
    list(new_layer("map", c(0, 1, 0, 1, exp(-shift), exp(shift)))),
    list(centring = parameter_record(c("logit shift" = shift)))
  )
}

# A column that returns slowly gets its spread and its season from the mean of rare jumps. This shift
# leaves errors that are unrelated to the level, the last error and the season, as least squares
# would. It is in proportion to the variance, which costs the least likelihood.
balance_component <- function(context, states, j, model, error) {
  graph <- context$graph
  state <- states[[j]]
  scales <- c(model$own$scale$signal, model$joint$scale$signal, model$memory$scale$signal)
  variance <- exp_signal(graph, linear_signal(graph, scales, c(rep(1, length(scales)), 0)), 2)
  highest <- stats::quantile(stored_values(graph, variance)[model$rows], 0.95, names = FALSE)
  variance <- clamp_signal(graph, variance, 0, highest)
  size <- stored_values(graph, variance)
  features <- join_features(
    sets = c(
      lapply(states[c(j, context$neighbours[[j]])], `[[`, "last"),
      list(first_features(state$past, 1), season_features(context, union(state$seasons, model$own$seasons)))
    )
  )
  regression <- new_regression(
    graph, features, error / size, model$rows, location_loss(1e3),
    multiplier = sqrt(size / mean(size[model$rows]))
  )
  fit <- solve_regression(regression, balance_lambda)
  shift <- product_signal(graph, predictor_signal(graph, fit), variance)
  shift <- faded_signal(graph, shift, state$familiar, model$rows)
  new_component(
    list(new_layer("affine", inputs = c(shift, constant_signal(graph, 0)))),
    list(balance = regression_record(fit))
  )
}
