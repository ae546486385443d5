# Passes the result of `compute()` on each vector path to `check()`. Threads must change no bit.
on_every_host <- function(compute, check) {
  on_all_kernels(function() {
    result <- with_options(list(sigsplines.threads = 1), compute())
    expect_identical(with_options(list(sigsplines.threads = 2), compute()), result)
    check(result)
  })
}

# Cell by cell, where `expect_equal()` would average the errors. Holes and infinities must match.
expect_cells <- function(actual, expected, tolerance = 1e-12) {
  finite <- as.vector(is.finite(expected))
  stopifnot(length(actual) == length(expected))
  if (!all(finite)) {
    expect_true(all(ifelse(is.na(expected), is.na(actual), c(actual) == c(expected))[!finite]))
  }
  expect_terms(actual[finite], expected[finite], tolerance)
}

# A graph whose first signals are the columns of `x`.
graph_of <- function(x, starts = 1L) {
  graph <- new_graph(NROW(x), starts)
  lapply(matrix_columns(as.matrix(x)), add_input, graph = graph)
  graph
}

expect_signals <- function(graph, signals, expected, tolerance = 1e-12) {
  force(signals)
  on_all_kernels(function() expect_cells(signal_values(graph, signals), expected, tolerance))
}

through_layers <- function(x, ..., graph = graph_of(x)) {
  extend_partial(graph, new_partial(x), ...)
}

normal_rows <- function(n, columns = 2, seed = 1) {
  x <- with_seed(seed, matrix(stats::rnorm(n * columns), n))
  colnames(x) <- letters[seq_len(columns)]
  x
}

# Some rows, then the next row with column `j` and the later ones masked.
masked_points <- function(x, before, j) {
  last <- before[length(before)]
  rbind(x[before, ], ifelse(1:2 < j, x[last + 1, ], x[last, ]))
}

# The VAR(2) of Wiese, Murray and Korn.
paper_var <- function(n, seed = 1) {
  x <- normal_rows(n, 2, seed) * sqrt(0.5)
  x[, 1] <- stats::filter(x[, 1], c(0.1, 0.6), "recursive")
  x[, 2] <- stats::filter(x[, 2], c(0.2, 0.3), "recursive")
  x
}

# Two correlated GARCH(1, 1) columns with Student-t shocks.
garch_rows <- function(n, seed = 1) {
  x <- normal_rows(n, 2, seed) %*% rbind(c(1, 0.6), c(0, 0.8))
  x <- x * with_seed(seed + 1, sqrt(4 / stats::rchisq(n, 6)))
  variance <- c(1, 1)
  for (row in seq_len(n)) {
    x[row, ] <- x[row, ] * sqrt(variance)
    variance <- 0.05 + 0.1 * x[row, ]^2 + 0.85 * variance
  }
  `colnames<-`(x, c("a", "b"))
}

# One small model of each kind, with its rows. A fixed `lambda` keeps the spline switched on.
model_kinds <- list(
  default = list(),
  carried = list(carrier = TRUE, lambda = 0.02),
  stepped = list(carrier = TRUE, lambda = 0.02, smooth = FALSE, lags = 3),
  paper = list(preset = "paper", depth = 2),
  uneven_bins = list(preset = "paper", depth = 2, lambda = 0.02, bins = c(0, 0.05, 0.3, 0.9, 1)),
  smooth = list(preset = "paper", depth = 2, lambda = 0.02, bins = 8, smooth = TRUE),
  neural = list(conditioner = "neural", bins = 8),
  independent = list(lags = 0, lambda = 0.02),
  history = list(lags = Inf, depth = 2, lambda = 0.02),
  paper_history = list(preset = "paper", lags = Inf, depth = 3, lambda = 0.02, bins = 8),
  bounded = list(bounds = list(a = c(0, 1)), lambda = 0.02),
  levels = list(lambda = 0.02)
)

rows_of_kind <- function(kind) {
  x <- garch_rows(300)
  switch(kind,
    bounded = cbind(a = stats::plogis(x[, 1]), b = -exp(x[, 2] / 2)),
    levels = exp(apply(x, 2, cumsum) / 50),
    x
  )
}

model_of_kind <- remembered(function(kind) {
  do.call(sigspline, c(list(rows_of_kind(kind)), model_kinds[[kind]]))
})

# The log density of each column at many candidates for the row that follows `history`.
next_log_densities <- function(model, history, candidates) {
  rows <- flow_rows(model, model_series(model, history))
  state <- .Call(ffi_advance, model$flow, rows, NULL)
  n <- nrow(candidates)
  rows <- plain_rows(c(matrix_columns(candidates), list(rep(1, n))), seq_len(n))
  .Call(ffi_score, model$flow, rows, state[, rep(1, n), drop = FALSE], NULL)
}

season_matrix <- function(terms, time, index = NULL) {
  columns <- season_columns(terms, time, index)
  rows <- if (is.null(time)) length(index) else length(time)
  values <- matrix(as.double(unlist(columns)), rows, dimnames = list(NULL, names(columns)))
  structure(values, term = attr(columns, "term"), cost = attr(columns, "cost"))
}
