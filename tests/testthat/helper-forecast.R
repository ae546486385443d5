# The quantiles of a model of one column, with a row for each step.
quantiles_ahead <- function(model, h, probs = c(0.1, 0.5, 0.9), ...) {
  forecast <- predict(model, h = h, probs = probs, nsim = 1000, ...)
  unname(as.matrix(forecast[utils::tail(names(forecast), length(probs))]))
}

band_at <- function(model, h, probs = c(0.1, 0.5, 0.9), ...) {
  quantiles_ahead(model, h, probs, ...)[h, ]
}

band_width <- function(band) diff(range(band))

expect_between <- function(values, lowest, highest) {
  expect(
    length(values) > 0 && isTRUE(all(values > lowest & values < highest)),
    paste(
      deparse1(substitute(values)), "is", toString(signif(values, 4)), "and not between",
      toString(signif(lowest, 4)), "and", toString(signif(highest, 4))
    )
  )
}

expect_in_band <- function(truth, band) expect_between(truth, min(band), max(band))
