test_that("bars, running totals and ceilings are found on every seed", {
  for (seed in 1:10) {
    found <- with_seed(seed, identities_in(data.frame(
      price_bars(200),
      sold = 1000 + cumsum(rgamma(200, 0.7)), full = pmin(-1, rnorm(200, -2))
    )))
    expect_identical(found, c(
      high = "It is never below `open` or `close`", low = "It is never above `open` or `close`",
      sold = "It never falls", full = "It stays at or below -1."
    ))
  }
})

test_that("smooth growth, a few rises and far-apart columns are left free", {
  expect_length(identities_in(c(austres)), 0)
  expect_length(identities_in(rep(1:8, each = 20)), 0)
  with_seed(1, {
    expect_length(identities_in(cbind(a = rnorm(500), b = rnorm(500, 7))), 0)
    expect_length(identities_in(cbind(a = rpois(300, 0.02), b = rpois(300, 6))), 0)
    expect_length(identities_in(cumsum(rnorm(500)) + cbind(a = rnorm(500), b = rnorm(500, 10))), 0)
  })
})

test_that("a tie that the training rows never had is not impossible", {
  table <- with_seed(1, transform(data.frame(a = rnorm(200)), b = a + rexp(200)))
  model <- quiet_fit(table)
  expect_match(summary(model)$choices[["b"]], "never below `a`")
  expect_true(is.finite(log_density(model, rbind(table, c(0.5, 0.5)))[201]))
})

test_that("the user's bounds overrule a pile", {
  table <- with_seed(1, data.frame(x = pmin(100, rnorm(200, 85, 12))))
  expect_gt(mean(simulate(quiet_fit(table), 500, seed = 1, h = 1)$x == 100), 0.04)
  expect_no_message(sigspline(table, bounds = c(0, Inf)))
})
