test_that("a flow holds only the nodes that its signals need", {
  x <- normal_rows(20)
  graph <- graph_of(x)
  exp_signal(graph, 1)
  square <- product_signal(graph, 2, 2)
  wanted <- mix_signal(graph, square, shift = 1)
  part <- extract_flow(graph, wanted)
  expect_identical(vapply(part$flow$nodes, `[[`, "", "op"), c("multiply", "mix"))
  expect_equal(part$inputs, 2)
  expect_signals(graph, c(wanted, 1), cbind(x[, 2]^2 + 1, x[, 1]))

  expect_equal(stored_values(graph, square), x[, 2]^2)
  expect_length(extract_flow(graph, wanted)$flow$nodes, 1)
  expect_length(extract_flow(graph, wanted, stored = FALSE)$flow$nodes, 2)
  expect_signals(graph, wanted, x[, 2]^2 + 1)
})

test_that("a signal can be added in the call that reads it", {
  graph <- graph_of(1:3)
  expect_equal(signal_values(graph, mix_signal(graph, 1, a = 2)), matrix(c(2, 4, 6)))
  expect_equal(stored_values(graph, mix_signal(graph, 1, a = 3)), c(3, 6, 9))
})

test_that("the core refuses a node whose sizes or inputs are wrong", {
  run <- function(node) {
    flow <- list(n_inputs = 1L, nodes = list(node), columns = list())
    .Call(ffi_signals, flow, graph_rows(graph_of(1:3), 1), 2L, host_settings())
  }
  expect_equal(run(new_node("abs", 1)), matrix(1:3))
  unsound <- list(
    new_node("unknown", 1), new_node("abs", 2), new_node("abs", 1, width = 2),
    new_node("mix", c(1, 1), 1:2), new_node("linear", 1, 1:4), new_node("map", 1, 1:3),
    new_node("signature", c(1, 1), c(1, 2, 2, 0), 3), new_node("history", 1, c(0, 2, 1)),
    new_node("spline", c(1, 1), c(2, 0, 0, 0.5, 1))
  )
  for (node in unsound) expect_error(run(node), class = "sigsplines_error_internal")
})

test_that("the core refuses a layer that reads its own or a later column", {
  score <- function(read) {
    layers <- lapply(read, function(signal) new_layer("affine", inputs = c(signal, signal)))
    flow <- list(
      n_inputs = 2L, nodes = list(new_node("abs", 2), new_node("fade", 2, c(0, 0))),
      columns = lapply(layers, function(layer) flow_column(list(layer)))
    )
    .Call(ffi_score, flow, graph_rows(graph_of(normal_rows(5)), 1:2), NULL, NULL, host_settings())
  }
  expect_true(all(is.finite(score(c(4, 1))$value)))
  for (read in list(c(1, 1), c(2, 1), c(3, 1), c(4, 2), c(4, 3))) {
    expect_error(score(read), class = "sigsplines_error_internal")
  }
})
