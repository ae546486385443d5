test_that("the marginal map follows the true distribution function", {
  laws <- list(
    list(qnorm, pnorm), list(qlnorm, plnorm), list(qunif, punif),
    list(function(p) qt(p, 3), function(x) pt(x, 3))
  )
  for (law in laws) {
    x <- law[[1]](ppoints(3000))
    partial <- fit_marginal(graph_of(x), new_partial(x), c(7, 13, 25, 49))
    expect_lt(max(abs(partial$value - law[[2]](x))), 0.02)
    expect_true(all(diff(partial$value) > 0))
  }
})

test_that("the marginal map has unbounded tails, whatever the ties", {
  samples <- list(
    qnorm(ppoints(40)), rep(0:2, c(50, 30, 20)), c(numeric(999), 1), c(ppoints(99), 1e9)
  )
  for (sorted in samples) {
    x <- c(-1e12, unique(sorted), 1e12)
    partial <- through_layers(x, marginal_layer(as.double(sorted), 13))
    expect_true(all(is.finite(partial$value)) && all(is.finite(partial$log_slope)))
    expect_true(all(diff(partial$value) > 0))
  }
})

test_that("a map passes through its points with a continuous slope", {
  x <- c(0, 1, 1.1, 5)
  y <- c(-3, 0, 2, 2.1)
  layer <- map_layer(x, y)
  expect_cells(through_layers(x, layer)$value, y)
  sides <- lapply(c(-1e-10, 1e-10), function(by) through_layers(x + by, layer)$log_slope)
  expect_cells(sides[[1]], sides[[2]], 1e-6)
})

test_that("normal scores follow the ranks, keep holes, and tame an outlier", {
  x <- c(qlnorm(ppoints(998)), 1e9, NA)
  graph <- graph_of(cbind(x, 3))
  scores <- stored_values(graph, score_signal(graph, 1))
  expect_lt(max(abs(scores - qnorm(ppoints(998))[1:1000])[20:980]), 0.05)
  expect_lt(scores[999], 3.5)
  expect_true(is.na(scores[1000]))
  expect_signals(graph, score_signal(graph, 2), numeric(1000))
})
