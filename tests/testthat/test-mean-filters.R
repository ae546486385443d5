noise <- normal_rows(80, 4)
values <- replace(3 + cumsum(0.5 * noise[, 1]) + noise[, 2], c(7, 20:26, 50:52), NA)

test_that("each filter has the residuals and the likelihood of R's own Kalman filter", {
  for (filter in filter_cases) {
    model <- state_space(filter)
    residuals <- stats::KalmanRun(values, model)$resid
    likelihood <- stats::KalmanLike(values, model)
    log_variances <- sum(!is.na(values)) * (2 * likelihood$Lik - log(likelihood$s2))
    on_all_kernels(function() {
      bank <- run_bank(list(filter), values)
      expect_cells(((values - bank$mean) / sqrt(bank$variance))[-1], residuals[-1], 1e-6)
      # The first value has the variance of the unknown level.
      variances <- c(1e8, bank$variance[!is.na(values)][-1])
      expect_equal(sum(log(variances)), log_variances, tolerance = 1e-6)
    })
  }
})

test_that("steady and moving effects of regressors match a plain filter", {
  x <- cbind(noise[, 3], cospi(1:80 / 3), sinpi(1:80 / 3))
  y <- values + drop(x %*% c(2, -1, 0.5))
  for (filter in lapply(filter_cases, with_effects, c(0, 0.02, 0.03), c(4, 1, 2))) {
    expected <- plain_kalman(filter, y, x)
    on_all_kernels(function() expect_predictions(run_bank(list(filter), y, x = x), expected))
  }
})

test_that("a gap of several steps is the same as missing rows", {
  seen <- which(!is.na(values))
  x <- noise[, 3, drop = FALSE]
  for (filter in lapply(filter_cases, with_effects, 0.02, 1)) {
    expected <- lapply(plain_kalman(filter, values, x), `[`, seen)
    on_all_kernels(function() {
      bank <- run_bank(list(filter), values[seen], c(1, diff(seen)), x[seen, ])
      expect_predictions(bank, expected)
    })
  }
})

test_that("over any gap a random walk's variance is the gap, and a line goes on", {
  gap <- c(1, 1, 0.25, 3.5, 1000.125, 0.01)
  walk <- run_bank(filter_cases["random_walk"], noise[1:6, 1], gap)
  expect_predictions(walk, list(mean = c(NA, noise[1:5, 1]), variance = c(NA, gap[-1])), 1e-9)
  line <- 5 + 2 * cumsum(gap)
  trend <- run_bank(list(one_filter(starts = c(1e9, 0))), line, gap)
  expect_cells(trend$mean[3:6], line[3:6], 1e-6)
})

test_that("a bank is the mixture of its filters, weighted by a power of their Student-t scores", {
  filters <- Map(\(filter, prior) replace(filter, "prior", prior), filter_cases, 1:6 / 21)
  each <- lapply(filters, plain_kalman, values)
  means <- sapply(each, `[[`, "mean")
  variances <- sapply(each, `[[`, "variance")
  # The first error only gives a scale, and each later one adds a degree of freedom, up to 8.
  df <- pmin(cumsum(!is.na(values)) - 2, 8)
  scores <- dt((values - means) / sqrt(variances), pmax(df, 1), log = TRUE) - log(variances) / 2
  scores[is.na(values) | df < 1, ] <- 0
  before <- apply(rbind(0, scores[-80, ]), 2, cumsum)
  weights <- proportions(exp(0.6 * before) %*% diag(1:6), 1)
  mean <- rowSums(weights * means)
  expected <- list(mean = mean, variance = rowSums(weights * (variances + (means - mean)^2)))
  on_all_kernels(function() {
    expect_predictions(run_bank(filters, values, trust = 0.6), expected)
    # Two banks are weighed against each other by the difference of their evidence.
    odds <- run_bank(filters, values, trust = 0.6)$evidence -
      run_bank(filter_cases[1], values, trust = 0.6)$evidence
    expect_cells(odds, log(drop(exp(0.6 * (before - before[, 1])) %*% (1:6 / 21))), 1e-5)
  })
})

test_that("a filter's squared scale is the mean of its squared standardised errors", {
  y <- 100 * values
  known <- plain_kalman(filter_cases$local_level, y)
  squares <- (y - known$mean)^2 / known$variance
  on_all_kernels(function() {
    bank <- run_bank(filter_cases["local_level"], y, guess_rows = 0)
    expect_cells(bank$mean, known$mean, 1e-6)
    expect_cells(bank$variance[80], known$variance[80] * mean(squares[-80], na.rm = TRUE), 1e-6)
  })
})

test_that("a spike moves a clipped filter by a bounded step", {
  after_spike <- function(size, clip) {
    filter <- replace(filter_cases$local_level, "clip", clip)
    run_bank(list(filter), c(numeric(30), size, 0))$mean[32]
  }
  expect_equal(after_spike(1e6, 2), after_spike(100, 2))
  expect_lt(after_spike(1e6, 2), 2)
  expect_equal(after_spike(1, 2), after_spike(1, 1e9))
  expect_gt(after_spike(100, 1e9), 30)
})

test_that("a floor under the weights lets a discarded filter take over after a break", {
  filters <- filter_cases[c("mean", "random_walk")]
  y <- c(normal_rows(1000, 1), 8 + noise[1:6, 1])
  expect_gt(run_bank(filters, y, floor = 1e-7)$mean[1006], 5)
  expect_lt(run_bank(filters, y, floor = 0)$mean[1006], 1)
})

test_that("each path starts afresh at its first observed value", {
  alone <- run_bank(filter_cases, values)
  both <- run_bank(filter_cases, c(noise[, 4], NA, NA, values), paths = c(1, 81))
  expect_identical(lapply(both, utils::tail, 80), alone)
})

test_that("the core refuses a bank whose sizes do not match", {
  run <- function(params, inputs = 1:4, width = 4L) {
    graph <- graph_of(cbind(values, 0, 1, 1))
    signal_values(graph, add_node(graph, "filters", inputs, params, width))
  }
  params <- bank_params(filter_cases)
  expect_identical(dim(run(params)), c(80L, 4L))
  unsound <- list(
    list(params[-1]), list(params[1:3]), list(replace(params, 1, 4)), list(replace(params, 1, NaN)),
    list(params, inputs = 1:3), list(params, inputs = c(1:4, 1)), list(params, width = 3L)
  )
  for (call in unsound) expect_error(do.call(run, call), class = "sigsplines_error_internal")
})

test_that("drawn values teach the filters what observed ones do, also where paths part", {
  # Paths share covariances until one of them draws the atom, which the filters do not observe.
  data <- with_seed(1, {
    level <- exp(2 + cospi(1:120 / 2) + cumsum(rnorm(120, sd = 0.1)))
    data.frame(y = level * (runif(120) > 0.3), x = rnorm(120))
  })
  model <- sigspline(data, xreg = "x", season = 4)
  future <- data.frame(x = noise[1:12, 1])
  horizon <- new_horizon(model, model$origin, 12L, xreg = future)
  u <- with_seed(2, array(runif(12 * 40), c(12, 40, 1)))
  on_every_host(function() run_horizon(model, horizon, 40, u, keep_state = TRUE), function(drawn) {
    paths <- matrix(drawn$values[[1]], 12)
    expect_gt(ncol(unique(paths == 0, MARGIN = 2)), 10)
    for (path in c(1, 2, 32, 33, 40)) {
      scanned <- forecast_origin(model, rbind(data, cbind(y = paths[, path], future)))
      expect_cells(drawn$state[, path], scanned$state, 1e-8)
    }
  })
})

test_that("thinning keeps heavy weights, and the total", {
  weight <- proportions(c(50, 30, rep(1, 20)))
  thinned <- resampled_weights(weight, 6)
  expect_identical(thinned[1:2], weight[1:2])
  expect_equal(thinned[-(1:2)][thinned[-(1:2)] > 0], rep(0.05, 4))
})
