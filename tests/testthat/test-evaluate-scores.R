test_that("the CRPS and the energy score match scoringRules 1.1.3", {
  x <- cbind(sin(1:40), 3 * cos(1:40)^3)
  y <- c(0.3, -2)
  expect_equal(sample_crps(sort_columns(x), y), c(0.246561241227, 1.257431433570))
  draws <- list(x[, 1, drop = FALSE], x[, 2, drop = FALSE])
  expect_equal(sample_energy(draws, as.list(y), partners = 39), 1.25701878437)
})

test_that("figures of Gaussian draws match their closed forms", {
  sorted <- cbind(qnorm((1:20000 - 0.5) / 20000))
  probs <- c(0.01, 0.05, 0.5)
  expect_equal(c(sample_quantiles(sorted, probs)), qnorm(probs), tolerance = 1e-5)
  expect_equal(c(sample_shortfalls(sorted, probs)), -dnorm(qnorm(probs)) / probs, tolerance = 1e-3)
  crps <- 0.7 * (2 * pnorm(0.7) - 1) + 2 * dnorm(0.7) - 1 / sqrt(pi)
  expect_equal(sample_crps(sorted, 0.7), crps, tolerance = 1e-4)
})

test_that("a few partners estimate the energy score, in any units", {
  draws <- with_seed(1, replicate(2, matrix(rnorm(1e5), 2000), simplify = FALSE))
  zeros <- list(numeric(50), numeric(50))
  scores <- sample_energy(draws, zeros)
  expect_equal(mean(scores), sqrt(pi / 2) - sqrt(pi) / 2, tolerance = 0.01)
  expect_equal(sample_energy(lapply(draws, `*`, 1e200), zeros), 1e200 * scores)
})

test_that("quantiles interpolate, and a shortfall takes part of a draw", {
  x <- cbind(c(4, 1, 9, 2, 7), c(0, 0, -3, 5, 1))
  probs <- c(0.01, 0.3, 0.65, 0.99)
  expected <- t(apply(x, 2, quantile, probs, type = 5, names = FALSE))
  expect_equal(sample_quantiles(sort_columns(x), probs), expected)
  expect_equal(c(sample_shortfalls(sort_columns(x), 0.3)), c(1 + 2 / 2, -3) / 1.5)
})

test_that("coverage tests match VaRTest() of rugarch", {
  missed <- seq_len(250) %in% c(10, 11, 50, 120, 121, 122, 200, 249)
  figures <- function(probability) {
    unname(coverage_tests(missed, probability)[c(1, 2, 5, 6)])
  }
  expect_equal(figures(0.01), list(7.73355072449, 0.00542040519413, 19.247763898, 6.6130403877e-5))
  expect_equal(figures(0.05), list(1.94413605603, 0.163220150457, 13.4583492295, 0.00119551931504))
})

test_that("coverage tests stand no misses, all misses and no outcomes", {
  none <- coverage_tests(logical(250), 0.01)
  expect_equal(none$kupiec, -500 * log(0.99))
  expect_equal(none$independence_p, 1)
  expect_equal(coverage_tests(rep(TRUE, 1e5), 0.01)$christoffersen, -2e5 * log(0.01))
  expect_true(all(is.na(coverage_tests(c(NA, NA), 0.01))))
})

test_that("a run of misses does not cross between paths", {
  missed <- c(FALSE, FALSE, TRUE, TRUE, FALSE, FALSE)
  # The pairs within paths are 00, 01, 10 and 00.
  expected <- 2 * (log(1 / 3) + 2 * log(2 / 3) - log(1 / 4) - 3 * log(3 / 4))
  expect_equal(coverage_tests(missed, 0.1, rep(1:2, each = 3))$independence, expected)
})

test_that("overlapping forecasts keep the tests' size, and some power", {
  rejected <- with_seed(1, replicate(150, {
    sums <- diff(cumsum(rnorm(1010)), 10) / sqrt(10)
    c(
      unlist(coverage_tests(sums < qnorm(0.05), 0.05, overlap = 10)[c(2, 6)]),
      naive = coverage_tests(sums < qnorm(0.05), 0.05)$kupiec_p,
      wrong = coverage_tests(sums < qnorm(0.2), 0.05, overlap = 10)$kupiec_p,
      mariano = diebold_mariano(sums, 36)$p.value
    ) < 0.05
  }))
  rates <- rowMeans(rejected)
  expect_lt(max(rates[c("kupiec_p", "christoffersen_p", "mariano")]), 0.11)
  expect_gt(rates[["naive"]], 0.25)
  expect_gt(rates[["wrong"]], 0.9)
})

test_that("the Diebold-Mariano test matches dm.test() of forecast 9.0.2, with Bartlett's weights", {
  differences <- (sin(1:60) + cos(1:60 / 5))^2 - (0.9 * cos(2 * 1:60))^2
  expect_equal(diebold_mariano(differences, 0)$statistic, c(DM = 4.140621727474))
  expect_equal(diebold_mariano(differences, 4)$statistic, c(DM = 4.087327880084))
  expect_equal(diebold_mariano(differences, 4)$p.value, 0.000133725922726)
  expect_equal(diebold_mariano(differences, 4, "greater")$p.value, 0.000133725922726 / 2)
  student <- t.test(differences, alternative = "less")
  expect_equal(diebold_mariano(differences, 0, "less")$p.value, student$p.value)
})
