# A river: it recedes slowly, and storms that come mostly in winter lift it in jumps.
stormy_flow <- function(years = 10) {
  date <- as.Date("2000-01-01") + seq_len(365 * years)
  winter <- cos(2 * pi * as.numeric(date) / 365.25)
  storms <- with_seed(1, rexp(length(date), 2) * (runif(length(date)) < 0.12 + 0.1 * winter))
  noise <- with_seed(2, rnorm(length(date), sd = 0.02))
  data.frame(date, flow = exp(c(stats::filter(storms + noise - 0.06, 0.96, "recursive"))))
}

test_that("long paths keep the spread and the annual cycle of a series that moves in jumps", {
  data <- stormy_flow()
  paths <- simulate(sigspline(data), 20, seed = 1, h = nrow(data))
  monthly <- function(table) tapply(log(table$flow), format(table$date, "%m"), mean)
  expect_equal(sd(monthly(paths)), sd(monthly(data)), tolerance = 0.2)
  expect_equal(sd(log(paths$flow)), sd(log(data$flow)), tolerance = 0.15)
})

test_that("tails are drawn in where the model's are wider than the data's, and only there", {
  grid <- ppoints(4000)
  weights <- matrix(1, 4000, 1)
  expect_length(trimming_layer(qnorm(grid), matrix(qnorm(grid)), weights), 0)
  expect_length(trimming_layer(qt(grid, 3), matrix(qnorm(grid)), weights), 0)
  layer <- trimming_layer(qnorm(grid), matrix(qt(grid, 3)), weights)
  trimmed <- invert_layers(new_graph(1), layer, matrix(qt(0.998, 3)))
  expect_equal(c(trimmed), qnorm(0.998), tolerance = 0.1)
})

test_that("a doubtful fall towards a bound is not carried forward, and a clear one is", {
  steps <- with_seed(1, rnorm(1500, sd = 0.01))
  growth <- function(trend) {
    model <- sigspline(100 * exp(cumsum(steps - mean(steps) + trend)))
    ends <- log(as.array(simulate(model, 400, seed = 1, h = 500))[c(1, 500), 1, ])
    mean(diff(ends)) / 499
  }
  expect_lt(abs(growth(-4e-4)), 1e-4)
  expect_equal(growth(4e-4) / 4e-4, 1, tolerance = 0.25)
  expect_equal(growth(-2e-3) / -2e-3, 1, tolerance = 0.1)
})

test_that("draws can set records, but not absurd ones", {
  x <- with_seed(1, rt(2000, 2))
  draws <- simulate(sigspline(x), 500, seed = 1, h = 1000)$value
  expect_gt(max(draws), max(x))
  expect_lt(max(abs(draws)), 3 * max(abs(x)))
})

test_that("an era far outside the training range is still scored near the truth", {
  noise <- with_seed(1, rnorm(2600))
  later <- 2301:2600
  wilder <- noise * rep(c(1, 4), c(2000, 600))
  scores <- log_density(sigspline(wilder[1:2000]), wilder)
  expect_gt(mean(scores[later]), mean(dnorm(wilder[later], sd = 4, log = TRUE)) - 6)
  level <- c(stats::filter(noise, 0.95, "recursive")) + c(rep(0, 2000), 0.1 * 1:600)
  scores <- log_density(sigspline(level[1:2000]), level)
  expect_gt(mean(scores[later]), mean(dnorm(noise, log = TRUE)) - 3)
})
