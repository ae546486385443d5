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
