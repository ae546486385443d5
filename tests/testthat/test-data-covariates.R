sales <- data.frame(
  y = c(2, 4, 3, 5), price = c(1.5, 2, 1, 3), promo = c(TRUE, FALSE, FALSE, TRUE),
  shop = factor(c("3", "1", "2", "3"), levels = c("3", "2", "1", "0"))
)
sales_series <- as_series(sales, xreg = c("price", "promo", "shop"))

test_that("covariates are encoded as model.matrix() encodes them", {
  expected <- stats::model.matrix(~ price + promo + shop, droplevels(sales))[, -1]
  expect_identical(unname(sales_series$xreg), unname(expected))
  expect_identical(colnames(sales_series$xreg), c("price", "promo", "shop=2", "shop=1"))
  expect_identical(dim(as_series(sales["y"])$xreg), c(4L, 0L))
  expect_identical(dim(as_series(data.frame(y = 1:3, k = "a"), xreg = "k")$xreg), c(3L, 0L))
})

test_that("new covariates come as a frame, a list, a matrix or a vector", {
  layout <- sales_series$layout
  expect_identical(encode_xreg(sales[2, 4:1], layout), sales_series$xreg[2, , drop = FALSE])
  listed <- encode_xreg(list(shop = 1, promo = FALSE, price = c(2, 2)), layout)
  expect_identical(listed, sales_series$xreg[c(2, 2), ])
  single <- as_series(sales, series = "y", xreg = "price")$layout
  expect_identical(encode_xreg(1:2, single), cbind(price = c(1, 2)))
  expect_identical(encode_xreg(cbind(z = 0, price = 7), single), cbind(price = 7))
})

test_that("bad covariates are refused", {
  encode <- function(...) encode_xreg(transform(sales, ...), sales_series$layout)
  expect_error(encode(shop = "0"), "level `0`", class = "sigsplines_error_covariate")
  expect_error(encode(price = c(1, Inf, 1, 1)), "`price` is missing or infinite in row 2")
  expect_error(encode(shop = NA), "`shop` is missing")
  expect_error(encode(price = "high"), "must be numeric")
  expect_error(encode(promo = NULL), "no column `promo`")
  expect_error(encode_xreg(list(price = 1:2, shop = 1:3), sales_series$layout), "differ in length")
  expect_error(as_series(data.frame(y = 1:2, d = .Date(1:2)), xreg = "d"), "class Date")
  expect_error(as_series(data.frame(y = 1:201, k = factor(1:201)), xreg = "k"), "201 levels")
})

test_that("text with accents gives the same levels in any encoding, declared or not", {
  towns <- c("Z\u00fcrich", "Gen\u00e8ve", "Bern")
  undeclared <- function(text) vapply(lapply(text, charToRaw), rawToChar, "")
  western <- iconv(towns, "UTF-8", "latin1")
  layout <- as_series(data.frame(y = 1:3, town = undeclared(towns)), xreg = "town")$layout
  expect_identical(layout$xreg$town$levels, rev(towns))
  for (town in list(towns, western, undeclared(towns), factor(undeclared(western)))) {
    expect_identical(unname(encode_xreg(list(town = town), layout)), cbind(c(0, 1, 0), c(1, 0, 0)))
  }
})
