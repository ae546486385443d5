expect_each_kind <- function(check) {
  for (kind in names(model_kinds)) check(model_of_kind(kind), rows_of_kind(kind), kind)
}

test_that("each conditional density integrates to its distribution function, and to one", {
  # The quantiles only place the grid: the integral is of the density, in the data's units.
  levels <- plogis(seq(-15, 15, length.out = 3001))
  expect_each_kind(function(model, x, kind) {
    history <- x[1:200, ]
    horizon <- new_horizon(model, forecast_origin(model, history), 1L)
    on_all_kernels(function() {
      for (j in 1:2) {
        u <- matrix(0.3, length(levels), 2)
        u[, j] <- levels
        edges <- do.call(cbind, run_horizon(model, horizon, nrow(u), u)$values)
        middles <- next_log_densities(model, history, edges[-1, ] - diff(edges) / 2)
        mass <- cumsum(exp(middles$log_density[, j]) * diff(edges[, j]))
        expect_lt(max(abs(mass - levels[-1])), 3e-3, label = kind)
      }
    })
  })
})

test_that("log_density() is the log of the flow's Jacobian in the data's units", {
  expect_each_kind(function(model, x, kind) {
    x <- x[1:40, ]
    slopes <- vapply(1:2, function(j) {
      at <- function(by) to_uniform(model, replace(x, 40 * j, x[40, j] + by))[40, j]
      (at(1e-7) - at(-1e-7)) / 2e-7
    }, 0)
    expect_equal(exp(log_density(model, x)[40]), prod(slopes), tolerance = 1e-5, label = kind)
  })
})

test_that("the probabilities of counts sum to one, as do an atom and its density", {
  rate <- exp(0.5 + paper_var(400)[, 1] / 2)
  counts <- cbind(n = with_seed(1, rpois(400, rate)))
  rain <- cbind(mm = pmax(paper_var(400)[, 1], 0))
  on_all_kernels(function() {
    scored <- next_log_densities(sigspline(counts, lambda = 0.02), counts, matrix(0:500))
    expect_equal(sum(exp(scored$log_density)), 1, tolerance = 1e-6)

    edges <- c(0, exp(seq(-20, 5, length.out = 5000)))
    candidates <- matrix(c(0, edges[-1] - diff(edges) / 2))
    scored <- next_log_densities(sigspline(rain, lambda = 0.02), rain, candidates)
    mass <- exp(scored$log_density) * c(1, diff(edges))
    expect_gt(mass[1], 0.05)
    expect_equal(sum(mass), 1, tolerance = 1e-3)
  })
})

test_that("the flow round-trips to 1e-9, and vector paths agree to rounding", {
  expect_each_kind(function(model, x, kind) {
    score <- log_density(model, x)
    on_all_kernels(function() {
      expect_cells(from_uniform(model, to_uniform(model, x), x), x, 1e-9)
      expect_cells(log_density(model, x), score, 1e-10)
    })
  })
})

test_that("a later row or column changes no earlier result", {
  expect_each_kind(function(model, x, kind) {
    x <- x[1:60, ]
    changed <- x
    changed[30, 2] <- x[7, 2]
    changed[31:60, ] <- x[1:30, ]
    on_all_kernels(function() {
      before <- score_series(model, model_series(model, x))
      after <- score_series(model, model_series(model, changed))
      earlier <- row(x) < 30 | (row(x) == 30 & col(x) == 1)
      expect_identical(after$value[earlier], before$value[earlier])
      expect_identical(after$log_density[earlier], before$log_density[earlier])
      expect_false(after$value[30, 2] == before$value[30, 2])
    })
    expect_identical(log_density(model, x[1:29, ]), log_density(model, x)[1:29])
  })
})

test_that("scoring simulated paths gives back the uniforms that drew them", {
  u <- with_seed(3, array(runif(25 * 70 * 2), c(25, 70, 2)))
  expect_each_kind(function(model, x, kind) {
    horizon <- new_horizon(model, model$origin, 25L)
    draw <- function() run_horizon(model, horizon, 70, u, keep_state = TRUE)
    on_every_host(draw, function(drawn) {
      path <- vapply(drawn$values, function(values) values[69 * 25 + 1:25], numeric(25))
      longer <- rbind(x, path)
      expect_cells(to_uniform(model, longer)[-(1:300), ], u[, 70, ], 1e-9)
      # Stepping leaves the memory that scanning does.
      expect_cells(c(0, drawn$state[, 70]), c(0, forecast_origin(model, longer)$state), 1e-9)
    })
  })
})

test_that("uniforms come back at irregular times too", {
  times <- with_seed(1, cumsum(0.1 + rexp(320)))
  walk <- apply(normal_rows(300) * sqrt(diff(c(0, times[1:300]))), 2, cumsum)
  rows <- data.frame(when = times[1:300], walk)
  u <- with_seed(2, matrix(runif(40), 20))
  for (preset in c("default", "paper")) {
    for (lags in c(0, 2, Inf)) {
      spec <- sigspline_spec(preset = preset, lags = lags, depth = 2, lambda = 0.02)
      model <- fit(spec, rows, time = "when")
      on_all_kernels(function() {
        future <- data.frame(when = times[301:320], from_uniform(model, u, times = times[301:320]))
        expect_cells(to_uniform(model, rbind(rows, future))[301:320, ], u, 1e-9)
      })
    }
  }
})

test_that("rows far outside the training range keep a finite density", {
  for (kind in c("default", "carried", "paper", "neural", "history")) {
    x <- rows_of_kind(kind)[1:30, ]
    x[c(10, 15, 50)] <- c(1e6, -1e300, 1e300)
    expect_true(all(is.finite(log_density(model_of_kind(kind), x)[-(1:2)])), label = kind)
  }
})

test_that("a value outside the bounds has density zero, with a warning", {
  x <- rows_of_kind("bounded")[1:20, ]
  x[10, "a"] <- 1.5
  expect_warning(
    score <- log_density(model_of_kind("bounded"), x), "bounds",
    class = "sigsplines_warning_support"
  )
  expect_identical(score[10], -Inf)
  expect_true(all(is.finite(score[-c(1, 10)])))
})
