# A Student-t is fitted mostly to calm rows, and may be too heavy for wild ones. Pooled over the
# training rows, the model's one-step draws then have wider tails than the data. This map draws
# those tails in, by as much as chance cannot explain.

# `draws` and `weights` are the quadrature of the rows of `observed`. The excess adds up along the
# path of a `persistent` column, which is therefore trimmed more readily.
trim_component <- function(observed, draws, weights, persistent) {
  n <- length(observed)
  if (n < least_trimmed_rows) {
    return(NULL)
  }
  probs <- stats::plogis(-4:4 / 4 * stats::qlogis(1 - 5 / n))
  data <- quantiles_of(observed, probs)
  model <- weighted_quantiles(draws, weights, probs)
  if (!all(steps_of(data) > 1e-6, steps_of(model) > 1e-6)) {
    return(NULL)
  }
  beyond <- probs[c(1:5, 4:1)]
  chance <- (trim_leeway[1] / sqrt(beyond) + trim_leeway[2] * !persistent) / sqrt(n)
  excess <- replace(pmax.int(0, log((model - model[5]) / (data - data[5])) - chance), 5, 0)
  if (all(excess == 0)) {
    return(NULL)
  }
  factors <- exp(c(rev(cummax(excess[5:1])), cummax(excess[6:9])))
  wider <- data[5] + (data - data[5]) * factors
  new_component(
    list(map_layer(data, wider, (diff(wider) / diff(data))[c(1, 8)])),
    list(trim = parameter_record(stats::setNames(factors, paste("quantile", signif(probs, 2)))[-5]))
  )
}
