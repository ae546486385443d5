test_that("a malformed scenario is refused with its cause", {
  run <- function(given, ...) simulate(stock_model(), given = given, ...)
  expect_refused(run(c(DAX = 1)), "argument", "data frame")
  expect_refused(run(data.frame(DAX = 1600)), "scenario", "`.step`")
  expect_refused(run(data.frame(.step = 1, dax = 1600)), "column", "`dax`")
  for (step in list(0, 1.5, NA, "1", Inf)) {
    expect_refused(run(data.frame(.step = step, DAX = 1600)), "scenario", "whole numbers")
  }
  expect_refused(run(data.frame(.step = c(2, 2), DAX = 1600)), "scenario", "more than once")
  expect_refused(run(data.frame(.step = 5, DAX = 1600), h = 4), "scenario", "Raise `h`")
  expect_refused(run(data.frame(.step = 1, DAX = "low")), "scenario", "finite numbers")
  expect_refused(run(data.frame(.step = 1, DAX = Inf)), "scenario", "finite numbers")
})

test_that("a scenario that fixes nothing changes nothing", {
  free <- simulate(stock_model(), 3, 1, h = 2)
  for (given in list(data.frame(.step = 2, DAX = NA), data.frame(.step = numeric()))) {
    expect_identical(c(simulate(stock_model(), 3, 1, h = 2, given = given)), c(free))
  }
})

test_that("a panel's scenario names known paths", {
  model <- sigspline(level_panel(), id = "id")
  expect_refused(simulate(model, given = data.frame(.step = 1, x = 0)), "scenario", "`id`")
  expect_refused(simulate(model, given = data.frame(id = "z", .step = 1, x = 0)), "scenario", "`z`")
})

test_that("values lie within the support and on the lattice", {
  model <- sigspline(cbind(mdeaths, fdeaths))
  run <- function(x) simulate(model, 20, 1, h = 2, given = data.frame(.step = 2, fdeaths = x))
  expect_refused(run(-0.1), "support", "bounds")
  expect_refused(run(600.4), "support", "is 600\\.")
  paths <- run(600)
  expect_true(all(paths$fdeaths[paths$.step == 2] == 600))
  expect_equal(paths$mdeaths, round(paths$mdeaths))
})

test_that("an atom can be fixed", {
  rows <- with_seed(1, {
    cloud <- stats::rnorm(600)
    data.frame(cloud = cloud, rain = (cloud + stats::rnorm(600, sd = 0.3) > 0) * stats::rexp(600))
  })
  paths <- simulate(sigspline(rows), 300, 1, h = 1, given = data.frame(.step = 1, rain = 0))
  expect_true(all(paths$rain == 0))
  expect_lt(mean(paths$cloud), -0.3)
})

test_that("fixing a copy fixes its original, and a constant cannot move", {
  rows <- data.frame(stock_rows("returns")[1:200, ], one = 1)
  rows$twin <- rows$DAX
  model <- suppressMessages(sigspline(rows))
  run <- function(...) simulate(model, 2, 1, h = 1, given = data.frame(.step = 1, ...))
  expect_equal(run(twin = 0.02, one = 1)$DAX, c(0.02, 0.02))
  expect_equal(run(DAX = 0.02)$twin, c(0.02, 0.02))
  expect_refused(run(one = 2), "scenario", "constant")
  expect_refused(run(DAX = 0.01, twin = 0.02), "scenario", "`twin` is identical to `DAX`")
})

test_that("a lossless reduction takes whole rows, and a lossy one none", {
  rows <- stock_rows("returns")[1:200, ]
  given <- data.frame(.step = 2, DAX = -0.01, FTSE = 0.003)
  model <- sigspline(rows, reduce = "pca")
  paths <- as.array(simulate(model, 5, 1, h = 3, given = given))
  expect_true(all(paths[2, , ] == c(-0.01, 0.003)))
  expect_refused(simulate(model, given = given[1:2]), "scenario", "without `reduce`")
  lossy <- sigspline(rows, reduce = "pca", components = 1)
  expect_refused(simulate(lossy, given = given), "scenario", "without `reduce`")
})
