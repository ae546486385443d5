test_that("the flow round-trips, in the user's order of rows and columns", {
  rows <- data.frame(date = as.Date("2020-01-01") + 1:200, stock_rows()[1:200, ])
  model <- sigspline(rows)
  shuffled <- rows[with_seed(1, sample.int(200)), ]
  u <- to_uniform(model, shuffled)
  expect_equal(u[order(shuffled$date), ], to_uniform(model))
  back <- from_uniform(model, u[, 2:1], shuffled)
  expect_equal(back, as.matrix(shuffled[-1]), tolerance = 1e-9, ignore_attr = TRUE)
})

test_that("uniforms draw the future that simulate() draws from them", {
  u <- with_seed(4, matrix(stats::runif(10), 5, byrow = TRUE))
  path <- as.array(simulate(stock_model(), seed = 4, h = 5))[, , 1]
  expect_equal(from_uniform(stock_model(), u), path, ignore_attr = TRUE)
  expect_true(all(is.finite(from_uniform(stock_model(), rbind(0:1, 1:0)))))
})

test_that("bad uniforms are refused", {
  model <- stock_model()
  expect_refused(from_uniform(model, c(0.5, 2)), "argument", "from 0 to 1")
  expect_refused(from_uniform(model, matrix(0.5, 2, 3)), "argument", "3 columns")
  expect_refused(from_uniform(model, c(0.5, NA)), "argument", "missing")
  expect_refused(from_uniform(model, c(0.5, 0.5), continue = FALSE), "argument", "rows")
})
