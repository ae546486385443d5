# A column's model is a list of components, in the order in which they map a value to a uniform.
# `summary()`, `coef()`, `logLik()` and the convergence check walk that list.
#
# - `layers`: what the component adds to the column's flow.
# - `fits`: a record of each set of estimates, named by the `layer` that `tidy()` shows.
# - `gain`: its cross-validated gain in log score, named by the columns of `summary()$gains`.
# - `text`: sentences that describe it.
# - `choices`: what a refit keeps.
new_component <- function(layers = list(), fits = list(), gain = NULL, text = NULL,
                          choices = NULL) {
  list(
    layers = layers, fits = fits[lengths(fits) > 0], gain = gain, text = text, choices = choices
  )
}

component_layers <- function(components) {
  unlist(lapply(components, `[[`, "layers"), recursive = FALSE, use.names = FALSE)
}

# The layers live in the flow, so a model's records leave them out.
component_records <- function(components) {
  lapply(components[lengths(components) > 0], function(one) one[names(one) != "layers"])
}

column_fits <- function(column) {
  unlist(lapply(unname(column$components), `[[`, "fits"), recursive = FALSE)
}

column_gains <- function(column) {
  gains <- c(location = 0, scale = 0, same_step = 0, signature = 0, spline = 0, atoms = 0)
  for (component in column$components) {
    gains[names(component$gain)] <- gains[names(component$gain)] + component$gain
  }
  gains
}

column_text <- function(column) {
  paste(unlist(lapply(column$components, `[[`, "text")), collapse = " ")
}

# `weights` has a row for each of the `terms`, and a column for each bin or basis function.
new_record <- function(weights, terms, spread = NA_real_, lambda = 0, iterations = 0L,
                       gradient_norm = NA_real_, converged = TRUE, curve = NULL) {
  attributes(weights) <- list(dim = c(length(terms), length(weights) %/% length(terms)))
  list(
    weights = weights, terms = terms,
    spread = rep_len(spread, length(terms)), lambda = lambda, iterations = iterations,
    gradient_norm = gradient_norm, converged = converged, curve = curve
  )
}

parameter_record <- function(values, ...) {
  new_record(as.double(values), names(values), ...)
}

# An infinite penalty leaves the intercept alone.
regression_record <- function(fit) {
  if (is.null(fit)) {
    return(NULL)
  }
  kept <- c(rep(is.finite(fit$lambda), length(fit$spread)), TRUE)
  new_record(
    fit$weights[kept, , drop = FALSE], c(fit$features$name, "intercept")[kept],
    c(fit$spread, NA)[kept], fit$lambda, fit$iterations, fit$gradient_norm, fit$converged,
    validation_curve(fit)
  )
}

validation_curve <- function(fit) {
  if (!is.null(fit$validated)) {
    tried <- !is.na(fit$curve)
    list(lambda = fit$lambdas[tried], score = -fit$curve[tried])
  }
}

network_records <- function(network) {
  records <- lapply(network$layers, function(layer) {
    inputs <- paste("input", seq_len(nrow(layer$weights)), recycle0 = TRUE)
    new_record(
      rbind(layer$weights, layer$slope, layer$bias),
      c(inputs, if (!is.null(layer$slope)) "slope", "intercept"),
      iterations = network$epochs, converged = network$converged
    )
  })
  stats::setNames(records, paste("network", seq_along(records), recycle0 = TRUE))
}
