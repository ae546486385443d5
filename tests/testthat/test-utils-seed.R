test_that("a seed gives the same draws whatever generator the user has", {
  draw <- function() c(rnorm(2), sample.int(1000, 2))
  set.seed(5)
  expected <- draw()
  old <- suppressWarnings(RNGkind("L'Ecuyer-CMRG", "Box-Muller", "Rounding"))
  on.exit(RNGkind(old[1], old[2], old[3]))
  before <- .Random.seed
  expect_identical(expect_silent(with_seed(5, draw())), expected)
  expect_identical(.Random.seed, before)
})

test_that("the user's state comes back after an error", {
  set.seed(1)
  before <- .Random.seed
  expect_error(with_seed(2, stop("halt")), "halt")
  expect_error(with_seed(1.5, 1), class = "sigsplines_error_argument")
  expect_identical(.Random.seed, before)
})

test_that("an absent state stays absent, and keeps its kind", {
  old <- RNGkind("Wichmann-Hill")
  on.exit(RNGkind(old[1]))
  rm(".Random.seed", envir = globalenv())
  with_seed(1, runif(1))
  expect_false(exists(".Random.seed", globalenv()))
  expect_identical(RNGkind()[1], "Wichmann-Hill")
})

test_that("the seeded state is the one that set.seed() gives", {
  for (seed in c(0, 1, -1, 20231127, .Machine$integer.max, -.Machine$integer.max)) {
    set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
    expect_identical(seeded_state(seed), .Random.seed)
  }
})

test_that("a fit and a forecast keep the spare draw of a Box-Muller generator", {
  old <- RNGkind(normal.kind = "Box-Muller")
  on.exit(RNGkind(normal.kind = old[2]))
  set.seed(1)
  expected <- rnorm(4)
  set.seed(1)
  first <- rnorm(1)
  predict(sigspline(Nile), h = 2, nsim = 20)
  expect_identical(c(first, rnorm(3)), expected)
})
