# Likelihood weighs calm rows most, so a model can score well and still misjudge the mean of its
# shocks, and along a path the filters would take that error for a drift. This last layer shifts the
# uniform on the logit scale, until the model's one-step draws have the mean of the data. Unlike a
# shift of the values, that leaves a narrow peak where it is.
centring_component <- function(graph, state, rows, layers) {
  if (!any(rows)) {
    return(NULL)
  }
  # Each row's quadrature nodes are offset, so that the rows pool smoothly.
  logits <- outer((seq_len(graph$n) * (sqrt(5) - 1) / 2) %% 1, -3:2, `+`) * 3
  draws <- invert_layers(graph, layers, stats::plogis(logits))[rows, , drop = FALSE]
  logits <- logits[rows, , drop = FALSE]
  weights <- stats::dlogis(logits)
  expected <- sum(draws * weights) / sum(weights)
  slope <- sum((draws - expected) * weights * tanh(logits / 2)) / sum(weights)
  error <- (KM * state$returns * mean(state$base$value[rows]) - expected) * sum(rows) / (sum(rows) + prior_shocks)
  shift <- max(-most_centring, min(error / max(slope, 1e-8), most_centring))
  new_component(
    list(new_layer("map", c(0, 1, 0, 1, exp(-shift), exp(shift)))),
    list(centring = parameter_record(c("logit shift" = shift)))
  )
}
