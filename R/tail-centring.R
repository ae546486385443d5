# Likelihood weighs calm rows most, so a model can score well and still misjudge the mean of its
# shocks. Along a path those errors add up, and the filters would take them for a drift. So the
# model's own one-step draws are matched to the data.

# `layers` follow the filters' own. Gives the components `trim`, and `balance` or `centring`.
mean_corrections <- function(context, states, j, model, layers) {
  graph <- context$graph
  state <- states[[j]]
  rows <- model$rows
  if (!any(rows)) {
    return(list())
  }
  nodes <- context$quadrature(graph$n)
  weights <- nodes$weights
  draws <- invert_layers(graph, layers, nodes$uniforms)
  trim <- trim_component(state$base$value[rows], draws[rows, ], weights[rows, ], state$persistent)
  if (!is.null(trim)) {
    draws <- invert_layers(graph, trim$layers, draws)
  }
  middle <- draws[, 3] + (draws[, 4] - draws[, 3]) * nodes$offset
  moments <- (draws - middle) * weights
  expected <- middle + .rowSums(moments, graph$n, 6)
  if (state$persistent && !is.null(state$hinges)) {
    error <- state$base$value - expected
    return(list(trim = trim, balance = balance_component(context, states, j, model, error)))
  }
  error <- lasting_mean(context, state, rows) - mean_of(expected[rows])
  slope <- mean_of(.rowSums(moments * nodes$slopes, graph$n, 6)[rows])
  list(trim = trim, centring = centring_component(error, slope))
}

# Six nodes for each row, evenly spaced on the logit scale. They are offset from row to row, so that
# the rows pool smoothly. `offset` is where zero lies between the middle two.
new_quadrature <- function(rows) {
  shift <- (seq_len(rows) * (sqrt(5) - 1) / 2) %% 1
  uniforms <- 1 / (1 + tcrossprod(exp(-3 * shift), exp(-3 * (-3:2))))
  weights <- uniforms * (1 - uniforms)
  list(
    uniforms = uniforms, weights = weights * (rows / sum(weights)), slopes = 2 * uniforms - 1,
    offset = 1 - shift
  )
}

# The mean that errors should keep. What the filters learn from has none but for chance, which a
# path must not repeat. The outliers that they resist may have one, and on a long series that
# outweighs chance.
lasting_mean <- function(context, state, rows) {
  errors <- state$base$value[rows]
  weighed <- state$trend$weighed
  resisting <- sum(weighed[resists_outliers[weighed[, "shape"]], "weight"])
  limit <- by_length(context, state_outliers)
  chance <- pmin.int(pmax.int(errors, -limit), limit) / (1 + (context$longest_path / chance_rows)^2)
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
