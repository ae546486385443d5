# Levels 1 and 2 before each row, from the definition: fade over the gap, then take the step. They
# are shown in units in which the usual gap leaves the last step whole.
faded_by_hand <- function(steps, gaps, half_life) {
  one <- numeric(ncol(steps))
  two <- outer(one, one)
  rows <- matrix(0, nrow(steps), length(one) + length(two))
  for (i in seq_len(nrow(steps))) {
    keep <- 2^(-gaps[i] / half_life)
    one <- keep * one
    two <- keep^2 * two
    rows[i, ] <- c(one * 2^(1 / half_life), t(two) * 4^(1 / half_life))
    two <- two + outer(one + steps[i, ] / 2, steps[i, ])
    one <- one + steps[i, ]
  }
  rows
}

faded_in_graph <- function(steps, gaps, half_life) {
  graph <- new_graph(nrow(steps))
  signals <- vapply(matrix_columns(steps), add_input, 0L, graph = graph)
  context <- list(graph = graph, gap = add_input(graph, gaps), uneven = any(gaps != 1))
  signal_values(graph, fading_signature(context, signals, 2, half_life))
}

test_that("the fading signature follows its definition over even and uneven steps", {
  steps <- with_seed(1, matrix(rnorm(120), 40))
  for (gaps in list(rep(1, 40), with_seed(2, rexp(40)))) {
    expect_equal(faded_in_graph(steps, gaps, 3), faded_by_hand(steps, gaps, 3))
  }
})

test_that("missing rows fade a signature as a long step does", {
  steps <- with_seed(1, matrix(rnorm(60), 30))
  holed <- steps
  holed[11:14, ] <- NA
  gaps <- replace(rep(1, 26), 11, 5)
  expect_equal(
    faded_in_graph(holed, rep(1, 30), 8)[-(11:14), ], faded_in_graph(steps[-(11:14), ], gaps, 8)
  )
})
