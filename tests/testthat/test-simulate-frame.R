test_that("paths become an array of step x series x sim, after subsetting too", {
  paths <- simulate(sigspline(cbind(mdeaths, fdeaths)), 3, 1, h = 2)
  expect_equal(dim(as.array(paths)), c(2, 2, 3))
  expect_equal(as.array(paths)[, "fdeaths", 3], paths$fdeaths[paths$.sim == 3])
  expect_identical(as.array(subset(paths, .sim > 1)), as.array(paths)[, , 2:3])
  expect_identical(paths[, "mdeaths"], paths$mdeaths)
  expect_refused(as.array(paths[-1, ]), "argument", "whole paths")
})

test_that("one step of one path of one column keeps its shape", {
  paths <- simulate(sigspline(stock_rows("returns")[1:100, 1]), h = 1)
  expect_equal(dim(paths), c(1, 3))
  expect_equal(dim(as.array(paths)), c(1, 1, 1))
})
