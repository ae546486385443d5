# A layer must give `expected`, have that map's derivative as its slope, and invert.
expect_layer <- function(layer, x, expected, graph = graph_of(x)) {
  on_all_kernels(function() {
    forward <- function(x) through_layers(x, layer, graph = graph)
    partial <- forward(x)
    expect_cells(partial$value, expected)
    slope <- (forward(x + 1e-7)$value - forward(x - 1e-7)$value) / 2e-7
    expect_cells(exp(partial$log_slope), slope, 1e-6)
    expect_cells(invert_layers(graph, list(layer), matrix(partial$value)), x, 1e-10)
  })
}

test_that("each warp matches its formula", {
  x <- seq(1.01, 3.99, length.out = 37)
  warp <- function(lower, upper, knee) new_layer("warp", c(lower, upper, knee, 0.3, 2))
  scaled <- function(w) (w - 0.3) / 2
  expect_layer(warp(-Inf, Inf, Inf), x, scaled(x))
  expect_layer(warp(1, Inf, Inf), x, scaled(log(x - 1)))
  expect_layer(warp(-Inf, 4, Inf), x, scaled(-log(4 - x)))
  expect_layer(warp(1, 4, Inf), x, scaled(qlogis((x - 1) / 3)))
  expect_layer(warp(1, Inf, 0.2), x, scaled(log(expm1((x - 1) / 0.2))))
  expect_layer(warp(-Inf, 4, 50), x, scaled(-log(expm1((4 - x) / 50))))
})

test_that("a warp gives no density outside its support, and draws nothing on a bound", {
  on_all_kernels(function() {
    layer <- new_layer("warp", c(1, 4, Inf, 0, 1))
    outside <- through_layers(c(0, 1, 4, 5), layer)
    expect_identical(outside$value, c(-Inf, -Inf, Inf, Inf))
    expect_identical(outside$log_slope, rep(-Inf, 4))
    graph <- graph_of(c(0, 2.5, 5))
    expect_cells(signal_values(graph, layer_signal(graph, 1, layer)), c(NA, 0, NA))
    for (bounds in list(c(0, 1), c(-1, 0), c(0, Inf), c(-Inf, 0), c(3, Inf), c(-Inf, -3))) {
      for (knee in c(Inf, 0.01)) {
        layer <- new_layer("warp", c(bounds, knee, 0, 1))
        drawn <- invert_layers(graph_of(1:4), list(layer), matrix(c(-1e4, -50, 50, 1e4)))
        expect_true(all(drawn > bounds[1] & drawn < bounds[2]))
      }
    }
  })
})

test_that("the affine and logistic layers match their formulas", {
  rows <- normal_rows(21, 3)
  rows[4, 2] <- rows[9, 3] <- NA
  x <- rows[, 1]
  expected <- replace((x - rows[, 2]) / exp(rows[, 3]), c(4, 9), x[c(4, 9)])
  expect_layer(new_layer("affine", inputs = 2:3), x, expected, graph_of(rows))
  expect_layer(new_layer("logistic"), 3 * x, plogis(3 * x))
  far <- c(-700, -40, 40, 700)
  expect_cells(through_layers(far, new_layer("logistic"))$log_slope, dlogis(far, log = TRUE))
})

test_that("a map is rational quadratic between its knots and linear beyond", {
  at <- c(-2, -0.5, 0, 3)
  value <- c(-1, 0, 2, 2.5)
  slope <- c(0.2, 3, 0.5, 1.5)
  x <- seq(-4.03, 5, by = 0.1)
  k <- findInterval(x, at, all.inside = TRUE)
  t <- pmin(pmax((x - at[k]) / diff(at)[k], 0), 1)
  chord <- (diff(value) / diff(at))[k]
  bend <- t * (1 - t)
  inner <- (chord * t^2 + slope[k] * bend) / (chord + (slope[k] + slope[k + 1] - 2 * chord) * bend)
  beyond <- slope[1] * pmin(x - at[1], 0) + slope[4] * pmax(x - at[4], 0)
  expected <- value[k] + diff(value)[k] * inner + beyond
  expect_layer(new_layer("map", c(at, value, slope)), x, expected)
  expect_layer(new_layer("map", c(0, 1, 0, 2, 2, 2)), x, 2 * x)
})

spline_cdf <- function(u, log_heights, edges, smooth) {
  heights <- exp(log_heights)
  if (!smooth) {
    mass <- c(0, cumsum(heights * diff(edges)))
    return(stats::approx(edges, mass / max(mass), u)$y)
  }
  centres <- edges[-1] - diff(edges) / 2
  area <- function(to) {
    cuts <- c(0, centres[centres < to], to)
    sum(diff(cuts) * stats::approx(centres, heights, cuts[-1] - diff(cuts) / 2, rule = 2)$y)
  }
  area(u) / area(1)
}

test_that("a spline is the integral of its heights, with any edges, basis and smoothness", {
  u <- seq(0.003, 0.997, length.out = 29)
  all_edges <- list(c(0, 0.4, 1), c(0, 0.1, 0.15, 0.7, 0.9, 1), 0:17 / 17)
  cases <- expand.grid(edges = 1:3, smooth = 0:1, basis = c(FALSE, TRUE))
  for (case in split(cases, seq_len(nrow(cases)))) {
    edges <- all_edges[[case$edges]]
    bins <- length(edges) - 1
    basis <- if (case$basis) normal_rows(bins, 2, seed = 2)
    terms <- normal_rows(29, if (case$basis) 2 else bins)
    logits <- if (case$basis) terms %*% t(basis) else terms
    expected <- vapply(1:29, function(i) spline_cdf(u[i], logits[i, ], edges, case$smooth), 0)
    layer <- new_layer("spline", c(bins, case$smooth, edges, basis), seq_len(ncol(terms)))
    expect_layer(layer, u, expected, graph_of(terms))
  }
})

test_that("extreme logits leave every bin a positive density", {
  graph <- graph_of(matrix(c(-1e5, 1e5, 0), 5, 3, byrow = TRUE))
  on_all_kernels(function() {
    layer <- new_layer("spline", c(3, 0, 0:3 / 3), 1:3)
    partial <- through_layers(c(0, 0.1, 0.5, 0.9, 1), layer, graph = graph)
    expect_equal(partial$value, c(0, 0, 0.5, 1, 1))
    expect_true(all(is.finite(partial$log_slope)))
  })
})

test_that("atoms and rounding score and draw as the mixture that they describe", {
  shares <- c(0.2, 0.3)
  atoms <- c(-1, 0.5)
  below <- function(x) 0.5 * plogis(x) + drop(outer(x, atoms, ">") %*% shares)
  run <- function(entry, step, x, u) {
    column <- flow_column(list(new_layer("logistic")), c(0, step), atoms, 2:3)
    logits <- new_node("constant", integer(), log(shares / 0.5), 2)
    flow <- list(n_inputs = 1L, nodes = list(logits), columns = list(column))
    .Call(entry, flow, plain_rows(list(as.double(x))), NULL, u)
  }
  x <- seq(-4, 4, by = 0.5)
  on_atom <- drop(outer(x, atoms, "==") %*% shares)
  cell <- below(x + 0.25) - below(x - 0.25)
  u <- rep_len(c(0.01, 0.5, 0.99), length(x))
  on_all_kernels(function() {
    exact <- run(ffi_score, 0, x, u)
    expect_cells(exact$log_density, log(ifelse(on_atom > 0, on_atom, 0.5 * dlogis(x))))
    expect_cells(exact$value, below(x) + u * on_atom)
    expect_cells(run(ffi_invert, 0, 0 * x, exact$value), x)
    rounded <- run(ffi_score, 0.5, x, u)
    expect_cells(rounded$log_density, log(cell / 0.5))
    expect_cells(rounded$value, below(x - 0.25) + u * cell)
    expect_identical(drop(run(ffi_invert, 0.5, 0 * x, rounded$value)), x)
  })
})

test_that("sampling in its own order of nodes draws what a scan scores, on any flow", {
  random_flow <- function(columns) {
    graph <- graph_of(matrix(0, 1, columns))
    # The number of the row's columns that each signal needs.
    stage <- seq_len(columns)
    pick <- function(count, among = seq_along(stage)) among[sample.int(length(among), count, TRUE)]
    stage[constant_signal(graph, 0.1)] <- 0
    for (node in 1:60) {
      x <- pick(sample.int(3, 1))
      y <- pick(length(x))
      kind <- sample.int(4, 1)
      added <- switch(kind,
        ewma_signal(graph, x, sample(0:2, 1), 0.3), mix_signal(graph, x, y, 0.5, -0.4),
        clamp_signal(graph, x, -1, 1), linear_signal(graph, x, c(0.3 + 0 * x, 0.1), -2, 2)
      )
      stage[added] <- if (kind == 1) 0 else max(stage[c(x, if (kind == 2) y)])
    }
    flow <- extract_flow(graph, seq_along(stage))$flow
    flow$columns <- lapply(seq_len(columns), function(j) {
      inputs <- c(pick(1, which(stage < j)), columns + 1)
      flow_column(list(new_layer("affine", inputs = inputs), new_layer("logistic")))
    })
    flow
  }
  with_seed(1, for (columns in rep(1:5, 6)) {
    flow <- random_flow(columns)
    uniforms <- matrix(stats::runif(7 * 9 * columns), ncol = columns)
    state <- .Call(ffi_advance, flow, plain_rows(as.list(numeric(columns))), NULL)
    job <- list(
      steps = 7L, paths = 9L, state = state, known = list(), uniforms = uniforms, given = NULL,
      place = NULL, keep_state = 1L
    )
    drawn <- .Call(ffi_sample, flow, job)
    rows <- plain_rows(drawn$values, 7L * 0:8 + 1L)
    states <- rep(state, 9)
    expect_equal(.Call(ffi_score, flow, rows, states, NULL)$value, uniforms)
    expect_equal(.Call(ffi_advance, flow, rows, states), drawn$state)
  })
})
