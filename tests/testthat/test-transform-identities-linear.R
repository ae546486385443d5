test_that("a total is found wherever it stands and however it is rounded", {
  parts <- with_seed(1, positive_parts())
  table <- cbind(total = rowSums(parts), parts)
  gappy <- replace(table, cbind(1:12, 1:4), NA)
  for (form in list(table, round(table), signif(1e5 * table, 5), 1e200 * table, gappy)) {
    expect_match(identities_in(form)[["total"]], "It equals `a` + `b` + `c`", fixed = TRUE)
  }
})

test_that("subtotals, differences and changes of unit are found", {
  parts <- with_seed(2, positive_parts(columns = 4))
  tree <- cbind(with(parts, data.frame(all = a + b + c + d, left = a + b, right = c + d)), parts)
  expect_setequal(names(identities_in(tree)), c("all", "left", "right"))
  expect_identical(identities_in(transform(parts, net = a - b)), c(net = "It equals `a` - `b`"))
  taxed <- identities_in(round(transform(parts, gross = 1.19 * a), 2))
  expect_identical(taxed, c(gross = "It equals 1.19 * `a`, up to rounding"))
})

test_that("a wide table with few rows shows its total, and nothing else", {
  wide <- with_seed(3, as.data.frame(matrix(rnorm(40 * 150), 40)))
  expect_length(identities_in(wide), 0)
  expect_named(identities_in(cbind(wide, total = rowSums(wide))), "total")
})

test_that("close columns and rare counts are no identity", {
  with_seed(4, for (rows in c(30, 200)) {
    expect_length(identities_in(round(50 + 5 * rnorm(rows) + matrix(rnorm(4 * rows), rows))), 0)
    expect_length(identities_in(matrix(rpois(8 * rows, 0.4), rows)), 0)
  })
})

test_that("a relation is found in a dozen rows, beside a column that has no part in it", {
  table <- with_seed(1, data.frame(income = runif(12, 10, 20), cost = runif(12), z = rnorm(12)))
  expect_length(identities_in(table), 0)
  expect_length(identities_in(transform(table, profit = income - cost)), 1)
})
