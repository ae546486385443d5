test_that("the search is off with `constraints = FALSE` and in the paper's preset", {
  bars <- with_seed(1, transform(price_bars(), twin = open))
  expect_named(identities_in(bars, constraints = FALSE), "twin")
  expect_named(identities_in(bars, preset = "paper"), "twin")
  expect_named(identities_in(bars, constraints = list(FALSE, ~ close <= high)), c("high", "twin"))
})

test_that("declared relations hold where the data give no evidence for them", {
  table <- with_seed(1, transform(positive_parts(60, 2), room = 60 + rexp(60), n = cumsum(a)))
  rules <- list(FALSE, ~ (a + b) / 2 <= room, ~ diff(n) >= 0, ~ a <= 150)
  paths <- simulate(quiet_fit(table, constraints = rules), 300, seed = 1, h = 30)
  expect_true(with(paths, all(a + b <= 2 * room + 1e-9, a <= 150, diff(n)[.step[-1] > 1] >= 0)))
  expect_output(print(sigspline_spec(constraints = rules)), "diff(n) >= 0", fixed = TRUE)
})

test_that("a declaration is refused if it is no relation, or if a row breaks it", {
  table <- with_seed(1, transform(positive_parts(60, 2), total = a + b))
  for (wrong in list("a <= b", ~a, ~ a * b <= 1, ~ stop("run") <= a, ~ a / 0 <= b, a ~ nobody)) {
    expect_refused(sigspline(table, constraints = wrong), "argument", "constraints")
  }
  expect_refused(sigspline(table, constraints = ~ a <= total, reduce = "pca"), "argument", "reduce")
  table$total[9] <- 1
  expect_refused(sigspline(table, constraints = total ~ a + b), "identity", "Row 9")
})
