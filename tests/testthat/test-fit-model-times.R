test_that("columns on different holiday calendars are scored on what was observed", {
  full <- linked_pair(800)
  data <- full
  data$a[seq(10, 800, by = 17)] <- NA
  data$b[seq(5, 800, by = 23)] <- NA
  model <- quiet_fit(data)
  expect_usable(model)
  expect_identical(which(is.na(log_density(model))), c(1L, which(is.na(data$a) & is.na(data$b))))
  expect_lt(abs(mean(log_density(model, full) - log_density(sigspline(full)), na.rm = TRUE)), 0.05)
  # A row that lacks a column has the density of the other alone, which integrates to one.
  grid <- sinh(seq(-5, 5, by = 0.025))
  rows <- data.frame(id = rep(seq_along(grid), each = 2), a = c(0, NA), b = c(rbind(0, grid)))
  panel <- quiet_fit(cbind(data, id = 1), id = "id")
  density <- exp(log_density(panel, rows)[c(FALSE, TRUE)])
  expect_equal(sum(density * sqrt(1 + grid^2)) * 0.025, 1, tolerance = 0.01)
})

test_that("a long gap is no large step, and widens the forecast after it", {
  walk <- with_seed(1, cumsum(rnorm(900)))
  model <- quiet_fit(replace(walk, 301:600, NA))
  steps <- diff(as.array(simulate(model, 50, seed = 1, h = 50))[, 1, ])
  expect_equal(sd(steps), 1, tolerance = 0.15)
  late <- simulate(model, 2000, seed = 1, h = 1, newdata = c(walk, rep(NA, 24)))
  expect_equal(sd(late$value), 5, tolerance = 0.25)
})

test_that("a column that starts late keeps its link with the others", {
  full <- linked_pair(900)
  for (late in names(full)) {
    data <- full
    data[1:600, late] <- NA
    draws <- simulate(quiet_fit(data), 20, seed = 1, h = 200)
    expect_lt(abs(cor(draws$a, draws$b) - cor(full$a, full$b)), 0.15)
  }
})

test_that("the spread of a Brownian motion seen at random times grows with the root of the gap", {
  data <- with_seed(1, {
    gap <- rexp(1500)
    data.frame(t = cumsum(gap), x = cumsum(rnorm(1500, sd = sqrt(gap))))
  })
  model <- sigspline(data, time = "t")
  for (gap in c(0.04, 1, 9)) {
    forecast <- predict(model, times = max(data$t) + gap, probs = pnorm(c(-1, 1)))
    spread <- diff(unlist(utils::tail(as.list(forecast), 2), use.names = FALSE)) / 2
    expect_equal(spread / sqrt(gap), 1, tolerance = 0.15)
  }
})

test_that("no history crosses between the paths of a panel", {
  panel <- with_seed(1, do.call(rbind, lapply(1:12, function(id) {
    data.frame(id = id, x = 100 * (id - 6) + cumsum(rnorm(20 + 5 * id)))
  })))
  model <- sigspline(panel, id = "id")
  density <- log_density(model)
  expect_identical(is.na(density), !duplicated(panel$id))
  expect_equal(log_density(model, panel[panel$id == 7, ]), density[panel$id == 7])
  first <- simulate(model, 200, seed = 1, h = 1)
  steps <- first$x - panel$x[!duplicated(panel$id, fromLast = TRUE)][first$id]
  expect_equal(sd(steps), 1, tolerance = 0.2)
})

test_that("economies, continued or new, stay near what economies do", {
  panel <- read_series(shared_file("panel_economies.csv"))
  model <- sigspline(panel, id = "id")
  continued <- simulate(model, 10, seed = 1, h = 26)
  new <- simulate(model, 1000, seed = 1, h = 26, start = "new")
  for (name in names(panel)[3:6]) {
    expect_lt(draws_reach(panel[[name]], continued[[name]]), 10)
    expect_lt(abs(median(new[[name]]) - median(panel[[name]])), IQR(panel[[name]]) / 2)
  }
  expect_lt(mean(new$cpi < min(panel$cpi)), 0.005)
  expect_gt(min(new$cpi), 1e-30)
})

test_that("a simulated month of electricity demand keeps its hourly profile", {
  skip_on_cran()
  demand <- utils::tail(read_series(shared_file("electricity_vic_hourly.csv"))[1:2], 12000)
  month <- seq_len(12000) > 12000 - 720
  draws <- simulate(sigspline(demand[!month, ]), 10, seed = 1, h = 720)
  profile <- function(data) tapply(data$demand, format(data$date, "%u %H"), mean)
  expect_gt(cor(profile(draws), profile(demand[month, ])), 0.9)
})

test_that("the known effects of a numeric and a factor covariate are recovered", {
  data <- with_seed(1, {
    known <- data.frame(price = rnorm(800), offer = factor(sample(c("no", "yes"), 800, TRUE)))
    cbind(known, y = -2 * known$price + 3 * (known$offer == "yes") + autoregress(rnorm(800), 0.5))
  })
  model <- sigspline(data, xreg = c("price", "offer"))
  at <- function(price, offer) predict(model, xreg = data.frame(price, offer), probs = 0.5)$q50
  expect_equal(at(1, "no") - at(0, "no"), -2, tolerance = 0.1)
  expect_equal(at(0, "yes") - at(0, "no"), 3, tolerance = 0.1)
})
