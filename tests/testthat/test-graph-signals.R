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
  expect_length(extract_flow(graph, wanted)$flow$nodes, 2)
  expect_signals(graph, wanted, x[, 2]^2 + 1)
})

test_that("a stored signal is not computed again", {
  graph <- graph_of(1:3)
  twice <- mix_signal(graph, 1, a = 2)
  store_signals(graph, twice)
  graph$values[[1]] <- c(0, 0, 0)
  expect_equal(signal_columns(graph, mix_signal(graph, twice, shift = 1)), list(c(3, 5, 7)))
})

test_that("signals can be read in some rows, and summarised", {
  x <- replace(normal_rows(300), c(5, 450), NA)
  graph <- graph_of(x)
  signals <- c(exp_signal(graph, 1), 2L, constant_signal(graph, NA))
  values <- cbind(exp(x[, 1]), x[, 2])
  rows <- c(1L, 7L, 128:130, 300L)
  expect_equal(signal_columns(graph, signals[1:2], rows), matrix_columns(values[rows, ]))
  expect_error(signal_columns(graph, 1, 2:1), class = "sigsplines_error_internal")
  limits <- cbind(apply(values, 2, range, na.rm = TRUE), 0)
  expect_equal(
    signal_summaries(graph, signals),
    list(mean = c(colMeans(values, na.rm = TRUE), NA), lowest = limits[1, ], highest = limits[2, ])
  )
})

test_that("a signal can be added in the call that reads it", {
  graph <- graph_of(1:3)
  expect_equal(signal_values(graph, mix_signal(graph, 1, a = 2)), matrix(c(2, 4, 6)))
  expect_equal(stored_values(graph, mix_signal(graph, 1, a = 3)), c(3, 6, 9))
})

test_that("the core refuses a node whose sizes or inputs are wrong", {
  run <- function(node) {
    graph <- graph_of(1:3)
    signal_columns(graph, add_node(graph, node$op, node$inputs, node$params, node$width))
  }
  expect_equal(run(new_node("abs", 1)), list(1:3))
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
    .Call(ffi_score, flow, plain_rows(matrix_columns(normal_rows(5))), NULL, NULL)
  }
  expect_true(all(is.finite(score(c(4, 1))$value)))
  for (read in list(c(1, 1), c(2, 1), c(3, 1), c(4, 2), c(4, 3))) {
    expect_error(score(read), class = "sigsplines_error_internal")
  }
})

test_that("elementwise nodes match plain R at every length, holes included", {
  for (n in c(1, 7, 8, 9, 1031)) {
    rows <- normal_rows(n)
    rows[seq_len(n) %% 5 == 2, 1] <- NA
    x <- rows[, 1]
    y <- rows[, 2]
    graph <- graph_of(rows)
    signals <- c(
      constant_signal(graph, c(2, -1)), mix_signal(graph, 1:2, 2, c(2, 3), -1, c(0, 5)),
      difference_signal(graph, 1, 2), product_signal(graph, 1, 2), ratio_signal(graph, 1, 2),
      add_each(graph, "abs", list(1)), log_signal(graph, 1, 9), exp_signal(graph, 1, -2),
      clamp_signal(graph, 1, c(-1, 0), c(0.5, Inf)), filled_signal(graph, 1, 2),
      add_each(graph, "near", list(1), list(0.2, 0.5)), add_each(graph, "prelu", list(1), list(0.1))
    )
    expect_signals(graph, signals, cbind(
      2, -1, 2 * x - y, 2 * y + 5, x - y, x * y, x / y, abs(x), log(x + 9), exp(-2 * x),
      pmin(pmax(x, -1), 0.5), pmax(x, 0), ifelse(is.na(x), y, x), abs(x - 0.2) <= 0.5,
      ifelse(x > 0, x, 0.1 * x)
    ))
  }
})

test_that("the vector exp and log are right to a few units in the last place", {
  near_zero <- c(-1, 1) %o% 10^seq(-15, 0, length.out = 500)
  powers <- c(seq(-708, 709, length.out = 20001), near_zero, log(2) * (-60:60 + 0.5))
  numbers <- c(exp(powers[powers != 0]), sqrt(2) * 2^(-60:60), .Machine$double.xmax)
  apply_node <- function(add, x) {
    graph <- graph_of(x)
    drop(signal_values(graph, add(graph, 1)))
  }
  on_all_kernels(function() {
    expect_lt(max(abs(apply_node(exp_signal, powers) / exp(powers) - 1)), 1e-15)
    expect_lt(max(abs(apply_node(log_signal, numbers) / log(numbers) - 1)), 1e-15)
    expect_identical(c(apply_node(exp_signal, 0), apply_node(log_signal, 1)), c(1, 0))
    # Both saturate, so that no feature is infinite.
    expect_equal(log(apply_node(exp_signal, c(-Inf, -1e4, 1e4, Inf))), c(-708, -708, 709, 709))
    expect_true(all(is.finite(apply_node(log_signal, c(-1, 0, 1e-320, Inf)))))
  })
})

test_that("a linear node is a matrix product of held and filled inputs, at every tile size", {
  x <- normal_rows(19, 5)
  x[3, 2] <- NA
  held <- replace(pmin(pmax(x, -1), 1.5), is.na(x), 7)
  graph <- graph_of(x)
  for (width in c(1:9, 13, 14)) {
    weights <- normal_rows(6, width, seed = width)
    signals <- linear_signal(graph, 1:5, weights, -1, 1.5, 7)
    expect_signals(graph, signals, cbind(held, 1) %*% weights)
  }
  expect_signals(graph, linear_signal(graph, 1:5, 1:6, fill = NA), cbind(x, 1) %*% 1:6)
  expect_signals(graph, linear_signal(graph, integer(), 4), rep(4, 19))
})

# The state before each row, started afresh in each path.
recursion <- function(path, initial, update) {
  states <- lapply(split(seq_along(path), path), function(rows) {
    utils::head(Reduce(update, rows, initial, accumulate = TRUE), -1)
  })
  unlist(states, use.names = FALSE)
}

test_that("memories see only the earlier rows of their own path, and skip holes", {
  x <- replace(normal_rows(1200, 1)[, 1], c(1, 5, 6, 600), NA)
  gap <- 1 + seq_along(x) %% 3
  path <- rep(1:3, c(10, 1, 1189))
  graph <- graph_of(cbind(x, gap), c(1, 11, 12))
  fade <- function(half_life, initial) {
    keep <- 2^(-1 / half_life)
    recursion(path, initial, function(mean, row) {
      if (is.na(x[row])) mean else if (is.na(mean)) x[row] else keep * mean + (1 - keep) * x[row]
    })
  }
  half_lives <- c(0, 1, 4, 16, 64)
  initial <- c(0, NA, 2, NA, -1)
  expect_signals(
    graph, ewma_signal(graph, 1, half_lives, initial), mapply(fade, half_lives, initial)
  )
  idle <- recursion(path, 0, function(time, row) if (is.na(x[row])) time + gap[row] else 0)
  expect_signals(graph, add_each(graph, "idle", list(1, 2), list(0)), idle)
  lagged <- function(k) stats::ave(gap, path, FUN = function(v) c(numeric(k), v)[seq_along(v)])
  expect_signals(graph, lag_signals(graph, 2, 3), sapply(1:3, lagged))
  expect_identical(lag_signals(graph, 2, 2), lag_signals(graph, 2, 3)[1:2])
})

test_that("a forgotten signal is freed, and computed again when it is wanted", {
  graph <- graph_of(1:3)
  multiples <- mix_signal(graph, 1, a = 2:4)
  store_signals(graph, multiples)
  forget_signals(graph, multiples[1], kept = multiples[3])
  expect_identical(lengths(graph$values[multiples]), c(3L, 0L, 3L))
  expect_equal(stored_values(graph, multiples[2]), c(3, 6, 9))
})
