test_that("the published model has the paper's numbers of parameters", {
  x <- paper_var(100)
  weights <- lapply(1:4, function(depth) coef(sigspline(x, preset = "paper", depth = depth)))
  expect_identical(lengths(weights), c(512L, 1664L, 5120L, 15488L))
})

test_that("every weight has a name of its own", {
  for (kind in c("default", "carried", "paper", "neural", "history")) {
    weights <- coef(model_of_kind(kind))
    expect_true(all(is.finite(weights)))
    expect_identical(anyDuplicated(names(weights)), 0L)
  }
  expect_true("b: spline: (time,a): 64" %in% names(coef(model_of_kind("paper"))))
})

test_that("logLik() and nobs() count the rows that are scored", {
  scored <- c(default = 299L, paper = 298L, stepped = 297L, independent = 300L)
  for (kind in names(scored)) {
    model <- model_of_kind(kind)
    likelihood <- logLik(model)
    expect_identical(c(nobs(model), nobs(likelihood)), rep(scored[[kind]], 2))
    expect_equal(c(likelihood), sum(log_density(model), na.rm = TRUE))
    expect_identical(attr(likelihood, "df"), length(coef(model)))
  }
})
