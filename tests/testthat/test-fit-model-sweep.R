# Every generated series is valid, so the only fair refusal is of one that is too short. Windows
# and reductions need more rows than the default model does.
may_be_refused <- function(case) {
  seen <- min(colSums(!is.na(case$data[case$series])))
  needs_more <- any(c("preset", "conditioner", "lags", "reduce") %in% names(case))
  seen < if (needs_more) 40 else 3
}

test_that("awkward series end in sound results, unless they are too short", {
  for (seed in 1:25) {
    case <- with_seed(1, sweep_case(seed, most_rows = 250))
    verdict <- sweep_verdict(case)
    too_short <- verdict$outcome == "refused" && "sigsplines_error_too_short" %in% verdict$notes
    expect(
      verdict$outcome == "fitted" || too_short && may_be_refused(case),
      toString(c(seed, attr(case, "label"), verdict$outcome, verdict$notes))
    )
  }
})

test_that("the sweep's verdict tells faults from refusals", {
  expect_identical(sweep_verdict(list(data = 1:2))$outcome, "refused")
  expect_identical(sweep_verdict(list(data = quote(stop("unclassed"))))$outcome, "failed")
  expect_true(is_absurd(-1:1, c(0, 1e4)))
  expect_true(is_absurd(1:3, rep(1e-300, 2)))
  expect_false(is_absurd(c(1, 1e6), c(1, 1e9)))
})
