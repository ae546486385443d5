test_that("awkward series end in sound results or a classed error", {
  outcomes <- vapply(1:25, function(seed) {
    case <- with_seed(1, sweep_case(seed, most_rows = 250))
    verdict <- sweep_verdict(case)
    expect(verdict$outcome != "failed", toString(c(seed, attr(case, "label"), verdict$notes)))
    verdict$outcome
  }, "")
  expect_gt(mean(outcomes == "fitted"), 0.7)
})

test_that("the sweep's verdict tells faults from refusals", {
  expect_identical(sweep_verdict(list(data = 1:5))$outcome, "refused")
  expect_identical(sweep_verdict(list(data = quote(stop("unclassed"))))$outcome, "failed")
  expect_true(is_absurd(-1:1, c(0, 1e4)))
  expect_true(is_absurd(1:3, rep(1e-300, 2)))
  expect_false(is_absurd(c(1, 1e6), c(1, 1e9)))
})
