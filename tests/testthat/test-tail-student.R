test_that("a Student-t fit recovers its scale and degrees of freedom", {
  for (df in c(2.5, 6)) {
    student <- fit_student(c(3 * qt(ppoints(5000), df), NA))
    expect_equal(student$scale, 3, tolerance = 0.02)
    expect_equal(student$df, df, tolerance = 0.05)
  }
  expect_gt(fit_student(qnorm(ppoints(5000)))$df, 30)
})

test_that("a Student-t fit is the optimum that optim() finds, also on a bound", {
  samples <- with_seed(1, list(
    rt(7, 3), rt(500, 4), rcauchy(300)^3, runif(20000, -1, 1), c(numeric(90), rnorm(10)), 0, 1e200
  ))
  for (x in samples) {
    unit <- max(mean(abs(x)), 1e-8)
    loss <- function(p) {
      fit <- sum(dt(x / unit / exp(p[1]), exp(p[2]), log = TRUE) - p[1])
      ((0.1 * p[1])^2 + (p[2] - log(8))^2) / 2 - fit
    }
    lower <- c(-6, log(1.2))
    upper <- c(2, log(200))
    best <- optim(c(0, log(8)), loss, method = "L-BFGS-B", lower = lower, upper = upper)
    on_all_kernels(function() {
      student <- fit_student(x)
      found <- log(c(student$scale / unit, student$df))
      expect_lt(loss(found), best$value + 1e-3)
      expect_true(all(found > lower - 1e-9, found < upper + 1e-9))
    })
  }
})

test_that("the Student-t log density is R's", {
  x <- c(-1e4, -2, 0, 0.3, 50)
  student <- list(scale = 2, df = 4.5)
  expect_cells(student_log_density(x, student), dt(x / 2, 4.5, log = TRUE) - log(2))
})

test_that("the tabulated tails follow a Student-t with a scale for each side", {
  quantile <- function(p) 2 * qt(pmin(0.75 * p, 0.5), 4) - qt(pmin(1.5 * (1 - p), 0.5), 4)
  p <- c(0.001, 0.01, 0.1, 0.4, 0.66, 0.67, 0.9, 0.99, 0.999)
  x <- quantile(p)
  residual <- quantile(ppoints(60000))
  tails <- tails_layer(residual, fit_student(residual), Inf)
  partial <- through_layers(x, tails$layer, new_layer("logistic"))
  expect_cells(qlogis(partial$value), qlogis(p), 0.02)
  expect_cells(partial$log_slope, log(2 / 3 * dt(ifelse(x < 0, x / 2, x), 4)), 0.02)
})

test_that("residuals of one sign, or of none, still give an increasing map", {
  for (residual in list(ppoints(50), -ppoints(50), numeric(50))) {
    tails <- tails_layer(residual, fit_student(residual), Inf)
    partial <- through_layers(c(-1e6, -1, 0, 1, 1e6), tails$layer)
    expect_true(all(is.finite(partial$log_slope)) && all(diff(partial$value) > 0))
  }
})
