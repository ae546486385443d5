mixing <- matrix(c(0.6, 0.3, -0.2, 0.5), 2)

expect_closed_form <- function(var, given, h, least_ess) {
  errors <- var_errors(var, given, h)
  expect_lt(errors$fixed, 1e-8)
  expect_gte(errors$ess, least_ess)
  expect_lt(max(abs(errors$mean)), 4.5)
  expect_lt(max(abs(errors$sd)), 4.5)
}

test_that("values with nothing free before them are imposed directly", {
  var <- gaussian_var(mixing, 0.8)
  expect_closed_form(var, data.frame(.step = 1:2, a = c(3, -2), b = c(1, NA)), 4, 1000)
})

test_that("a Gaussian VAR has its conditional law, given the first or the last column", {
  var <- gaussian_var(mixing, 0.8)
  expect_closed_form(var, data.frame(.step = 3, a = -3), 5, 400)
  expect_closed_form(var, data.frame(.step = 1, b = -3), 2, 400)
  expect_closed_form(var, data.frame(.step = 3, b = -3), 5, 400)
  expect_closed_form(var, data.frame(.step = c(9, 2, 4), a = c(2, NA, 0), b = c(NA, 3, 1)), 9, 300)
})

test_that("a fall of ten standard deviations in the last of two close columns is met", {
  var <- gaussian_var(diag(0.5, 2), 0.97)
  expect_closed_form(var, data.frame(.step = 3, b = -11.5), 4, 300)
})

test_that("a distant level gives a Brownian bridge, and a whole column its smoother", {
  walk <- gaussian_var(diag(2), 0.97)
  expect_closed_form(walk, data.frame(.step = 60, b = -15), 60, 100)
  expect_closed_form(gaussian_var(mixing, 0.9), data.frame(.step = 1:30, b = sin(1:30)), 30, 100)
})

test_that("the effective sample size does not overstate precision", {
  var <- gaussian_var(diag(2), 0.97)
  given <- data.frame(.step = 6, b = -9)
  errors <- lapply(1:6, function(seed) var_errors(var, given, 6, 2000, seed)$mean)
  expect_lt(mean(unlist(errors)^2), 1.6)
})

test_that("a scenario beyond the sampler's reach warns", {
  var <- gaussian_var(diag(0.5, 2), 0.97)
  expect_warning(
    paths <- simulate(var$model, 50, 1, h = 1, given = data.frame(.step = 1, b = 14)),
    class = "sigsplines_warning_ess"
  )
  expect_lt(attr(paths, "ess"), 2)
})

test_that("a fitted model agrees with its own free paths that come near the given value", {
  model <- stock_model()
  free <- as.array(simulate(model, 1e5, 1, h = 4))
  level <- unname(stats::quantile(free[3, "FTSE", ], 0.05))
  near <- free[, , rank(abs(free[3, "FTSE", ] - level)) <= 1500]
  paths <- simulate(model, 2000, 2, h = 4, given = data.frame(.step = 3, FTSE = level))
  fixed <- as.array(paths)
  expect_true(all(fixed[3, "FTSE", ] == level))
  error <- (rowMeans(fixed, dims = 2) - rowMeans(near, dims = 2)) / apply(near, 1:2, stats::sd)
  expect_lt(max(abs(error[-7])), 4 * sqrt(1 / 1500 + 1 / attr(paths, "ess")))
})

test_that("a crash of the Dow takes the S&P with it", {
  prices <- utils::read.csv(shared_file("spx_dji_close.csv"))
  model <- sigspline(diff(log(as.matrix(prices[c("SPX", "DJI")]))))
  paths <- simulate(model, 500, 1, h = 3, given = data.frame(.step = 3, DJI = -0.1))
  expect_gt(attr(paths, "ess"), 200)
  expect_lt(stats::median(paths$SPX[paths$.step == 3]), -0.07)
})

test_that("one path comes from the whole sampler, and `h` reaches the last step", {
  var <- gaussian_var(diag(0.5, 2), 0.97)
  path <- expect_silent(simulate(var$model, seed = 1, given = data.frame(.step = 22, b = -7)))
  expect_equal(nrow(path), 22)
  expect_lt(path$a[22], -5)
  expect_equal(attr(path, "ess"), 1)
})

test_that("chunks hold the same scenario paths", {
  draw <- function(...) {
    simulate(stock_model("returns"), 7, 1, h = 3, given = data.frame(.step = 2, FTSE = -0.02), ...)
  }
  chunks <- draw(summarise = identity, chunk_size = 3)
  expect_identical(c(do.call(rbind, chunks)), c(draw()))
  expect_identical(attr(chunks, "ess"), attr(draw(), "ess"))
})

test_that("in a panel only the named paths are fixed, and new paths start where it is likely", {
  model <- sigspline(level_panel(), id = "id")
  given <- data.frame(id = c("mid", "high"), .step = 2:1, x = c(NA, 30), y = c(4, NA))
  paths <- simulate(model, 200, 1, h = 2, given = given)
  y <- split(paths$y[paths$.step == 2], paths$id[paths$.step == 2])
  expect_true(all(y$mid == 4))
  expect_lt(abs(mean(y$low)), 1.5)
  expect_true(all(paths$x[paths$id == "high" & paths$.step == 1] == 30))
  fresh <- simulate(model, 200, 1, h = 2, start = "new", given = data.frame(.step = 2, x = 40))
  expect_gt(mean(fresh$x[fresh$.step == 1] > 30), 0.95)
})
