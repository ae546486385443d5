test_that("a trim draws tails in to the data's, and leaves a model that is right alone", {
  observed <- qnorm(ppoints(4000))
  probs <- ppoints(40000)
  expect_null(trim_component(observed, qnorm(probs), rep(1, 40000), persistent = TRUE))
  heavy <- qt(probs, 3) * 0.9
  trim <- trim_component(observed, heavy, rep(1, 40000), persistent = TRUE)
  trimmed <- invert_layers(new_graph(40000), trim$layers, cbind(heavy))
  ends <- c(0.005, 0.995)
  expect_equal(quantiles_of(trimmed, ends), qnorm(ends), tolerance = 0.12)
  expect_gt(quantiles_of(heavy, 0.995), 2 * qnorm(0.995))
})
