test_that("threads change no bit of a fit, and the vector paths agree", {
  x <- garch_rows(1200)
  for (spec in list(sigspline_spec(), sigspline_spec(preset = "paper", depth = 2))) {
    expected <- log_density(fit(spec, x))
    on_every_host(
      function() fit(spec, x)$flow,
      function(flow) expect_cells(log_density(fit(spec, x)), expected, 1e-3)
    )
  }
})

test_that("paths recover the lag-2 autocorrelations of the paper's VAR(2)", {
  x <- paper_var(4096)
  truth <- c(ARMAacf(c(0.1, 0.6), lag.max = 2)[[3]], ARMAacf(c(0.2, 0.3), lag.max = 2)[[3]])
  error <- function(...) {
    path <- as.array(simulate(sigspline(x, ...), seed = 1, h = 20000))[, , 1]
    max(abs(apply(path, 2, function(column) acf(column, 2, plot = FALSE)$acf[3]) - truth))
  }
  expect_lt(error(), 0.05)
  expect_lt(error(preset = "paper", depth = 3, lambda = 1e-3), 0.08)
  # Early stopping shrinks the dependence.
  expect_lt(error(preset = "paper", depth = 3), 0.2)
  # The first level of a signature holds only the last point.
  expect_gt(error(preset = "paper", depth = 1), 0.4)
})

test_that("on independent Gaussian noise the model finds nothing", {
  x <- normal_rows(13000, 3)
  model <- sigspline(x[1:3000, ])
  regret <- (rowSums(dnorm(x, log = TRUE)) - log_density(model, x))[-(1:3000)]
  expect_lt(mean(regret) / 3, 0.01)
  expect_true(all(vapply(model$columns, function(column) is.null(column_fits(column)$spline), NA)))
})

test_that("held-out rows are calibrated", {
  for (x in list(paper_var(4500), garch_rows(4500))) {
    u <- to_uniform(sigspline(x[1:3500, ]), x)[-(1:3500), ]
    expect_gt(ks.test(u, punif)$p.value, 0.001)
    for (level in c(0.01, 0.05)) {
      expect_gt(binom.test(sum(u < level), length(u), level)$p.value, 0.001)
      expect_gt(binom.test(sum(u > 1 - level), length(u), level)$p.value, 0.001)
    }
  }
})

test_that("100 rows give a sound model", {
  for (seed in 1:3) {
    x <- paper_var(1100, seed)
    model <- sigspline(x[1:100, ])
    independent <- dnorm(t(x), colMeans(x[1:100, ]), apply(x[1:100, ], 2, sd), log = TRUE)
    expect_gt(mean((log_density(model, x) - colSums(independent))[-(1:100)]), 0)
    # So few rows cannot rule out a wandering level, which widens long paths.
    spread <- apply(as.array(simulate(model, nsim = 100, seed = 1, h = 200)), 2, mad)
    expect_between(spread / apply(x[1:100, ], 2, sd), 0.7, 2.5)
  }
})

test_that("a change of units moves the density by its Jacobian alone", {
  x <- rows_of_kind("carried")
  scaled <- do.call(sigspline, c(list(t(t(x) * c(1e-9, 1e6))), model_kinds$carried))
  expect_cells(log_density(scaled), log_density(model_of_kind("carried")) - log(1e-3), 1e-4)
})

test_that("a solve that stops short gives a warning, and the model records it", {
  x <- paper_var(200)
  for (penalty in c("ridge", "lasso")) {
    spec <- sigspline_spec(preset = "paper", depth = 2, bins = 8, penalty = penalty, lambda = 0.01)
    expect_true(all(solver_table(expect_silent(fit(spec, x)))$gradient_norm <= spec$tolerance))
    spec$max_iterations <- 2
    expect_warning(model <- fit(spec, x), class = "sigsplines_warning_convergence")
    solves <- solver_table(model)
    expect_true(all(solves$iterations == 2 & solves$gradient_norm > spec$tolerance))
    expect_output(print(summary(model)), "did NOT converge")
  }
})

test_that("a model survives serialisation, and bad arguments are refused", {
  model <- model_of_kind("carried")
  copy <- unserialize(serialize(model, NULL))
  expect_identical(simulate(copy, seed = 1), simulate(model, seed = 1))
  expect_refused(log_density(unclass(model)), "argument", "object")
  expect_refused(fit(sigspline_spec()), "argument", "data")
  expect_refused(sigspline(normal_rows(50), bounds = list(z = 0:1)), "argument", "z")
  expect_refused(sigspline(normal_rows(50), bounds = 0:1), "bounds", "outside")
})
