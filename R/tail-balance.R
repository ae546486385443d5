# A column that returns slowly gets its spread and its season from the mean of rare jumps. This
# shift leaves errors that are unrelated to the level, the last error and the season, as least
# squares would. It is in proportion to the variance, which costs the least likelihood.
balance_component <- function(context, states, j, model, error) {
  graph <- context$graph
  state <- states[[j]]
  scales <- c(model$own$scale$signal, model$joint$scale$signal, model$memory$scale$signal)
  variance <- exp_signal(graph, linear_signal(graph, scales, c(rep(1, length(scales)), 0)), 2)
  highest <- quantiles_of(stored_values(graph, variance)[model$rows], 0.95)
  variance <- clamp_signal(graph, variance, 0, highest)
  size <- stored_values(graph, variance)
  features <- join_features(
    first_features(state$past, 1),
    season_features(context, union(state$seasons, model$own$seasons)),
    sets = lapply(states[c(j, context$neighbours[[j]])], `[[`, "last")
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
