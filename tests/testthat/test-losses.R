# At a ridge's optimum the core's gradient of the loss is minus the penalty's, which is known and
# far from zero. So finite differences of the plain loss there test the core's gradient.
test_that("each loss and its gradient match plain R and its finite differences", {
  data <- regression_rows()
  cost <- c(1, 2, 0.5, 1, 4, 1)
  spread <- population_sd(data$x)
  z <- cbind(scale(data$x, scale = spread), 1)
  for (case in loss_cases(data)) {
    regression <- regression_on(
      data$x, case$response, case$loss,
      cost = cost, intercept_cost = 0.3, tolerance = 1e-8
    )
    mean_loss <- function(weights) mean(case$of(case$response, z %*% weights))
    for (lambda in c(3, 0.01)) {
      on_every_host(function() solve_regression(regression, lambda), function(fit) {
        intercept <- c(colMeans(data$x), 1) %*% fit$weights
        weights <- rbind(fit$weights[1:6, , drop = FALSE] * spread, intercept)
        pull <- lambda * c(cost, 0.3) * weights
        expect_true(fit$converged)
        expect_cells(fit$objective, mean_loss(weights) + sum(pull * weights) / 2)
        expect_gt(max(abs(pull)), 1e-3)
        expect_cells(finite_gradient(mean_loss, weights), -pull, 1e-7)
      })
    }
  }
})

test_that("a multiplier scales a row's residual", {
  data <- regression_rows()
  multiplier <- exp(normal_rows(403, 1, seed = 5)[, 1] / 2)
  # With so high a threshold the loss is least squares.
  regression <- regression_on(
    data$x, data$location, location_loss(300),
    multiplier = multiplier, tolerance = 1e-6
  )
  expected <- lm.wfit(cbind(data$x, 1), data$location, multiplier^2)$coefficients
  on_every_host(
    function() solve_regression(regression, 0),
    function(fit) expect_cells(fit$weights, expected, 1e-3)
  )
})

test_that("exact zeros cannot drive a scale to nothing", {
  x <- normal_rows(50)
  fit <- solve_regression(regression_on(x, scale_response(numeric(50)), scale_loss(5)), 1)
  expect_true(fit$converged)
  expect_equal(exp(fit$weights[3]), scale_response(0), tolerance = 1e-3)
})
