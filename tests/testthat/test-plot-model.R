plot_types <- c(
  "fan", "density", "calibration", "residuals", "paths", "acf", "volatility", "quantiles", "ccf",
  "validation"
)

test_that("plots are repeatable, and leave the generator alone", {
  set.seed(5)
  before <- .Random.seed
  expect_identical(on_null_device(expect_invisible(plot(pair_model(), nsim = 50))), pair_model())
  expect_identical(model_chart(pair_model(), nsim = 50), model_chart(pair_model(), nsim = 50))
  expect_identical(.Random.seed, before)
})

test_that("autoplot() is registered, and takes the arguments of plot()", {
  skip_if_not_installed("ggplot2", "3.4.0")
  plot <- ggplot2::autoplot(pair_model(), "paths", series = "b", main = "Mine")
  expect_identical(plot$labels$title, "Mine")
  expect_s3_class(ggplot2::autoplot(simulate(pair_model(), 3, seed = 1)), "ggplot")
  expect_identical(formals(plot.sigspline)[-1], formals(model_chart)[-1])
})

test_that("the fan continues the calendar and agrees with predict()", {
  chart <- model_chart(pair_model(), h = 5, history = 7)
  forecast <- predict(pair_model(), h = 5, probs = c(0.1, 0.9))
  forecast <- forecast[forecast$.series == "b", ]
  band <- labelled(chart, "80 %", 2)[-1, ]
  expect_equal(band$x, forecast$date)
  expect_lt(max(abs(c(band$lower - forecast$q10, band$upper - forecast$q90))), 0.15)
  expect_equal(labelled(chart, "Data", 2)$y, utils::tail(leading_pair(800)$b, 7))
})

test_that("a fan inside the data sees no later row", {
  data <- leading_pair(800)
  fan <- function(data) {
    labelled(model_chart(pair_model(), newdata = data, at = "2021-01-01", nsim = 100), "Median")
  }
  later <- data$date >= as.Date("2021-01-01")
  expect_identical(fan(data), fan(transform(data, a = a + later)))
  expect_false(identical(fan(data), fan(transform(data, a = a + 1))))
})

test_that("the density drawn is the model's", {
  data <- leading_pair(800)
  chart <- model_chart(pair_model(), "density", at = data$date[30])
  bars <- labelled(chart, "50 %")
  data$b[30] <- NA
  exact <- vapply((bars$x + bars$right) / 2, function(value) {
    data$a[30] <- value
    exp(log_density(pair_model(), data[1:30, ])[30])
  }, 0)
  expect_equal(bars$upper, exact, tolerance = 0.01)
  expect_equal(labelled(chart, "Observed")$x, data$a[30])
})

test_that("the data's statistics are those of acf() and ccf(), and a leader peaks to the right", {
  data <- leading_pair(800)[-1, ]
  points <- function(type) {
    chart <- model_chart(pair_model(), type, lags = 3, nsim = 20, history = 800)
    points <- rbind(labelled(chart, "Data"), labelled(chart, "Data outside the band"))
    points$y[order(points$x)]
  }
  expect_equal(points("acf"), stats::acf(data$a, 3, plot = FALSE)$acf[-1])
  expect_equal(points("ccf"), c(stats::ccf(data$b, data$a, 3, plot = FALSE)$acf))
  expect_gt(diff(points("ccf")[c(3, 5)]), 0.2)
})

test_that("the checks flag data that the model did not write", {
  good <- leading_pair(800, seed = 2)
  bad <- transform(good, a = a * rep(c(1, 4), each = 400))
  flags <- function(type, label, data) {
    NROW(labelled(model_chart(pair_model(), type, newdata = data, nsim = 100), label))
  }
  expect_lt(flags("calibration", "Outside", good), 5)
  expect_lt(flags("quantiles", "Data outside the band", good), 5)
  expect_gt(flags("quantiles", "Data outside the band", bad), 18)
  narrow <- transform(good, a = round(a / 3) * 3)
  expect_gt(flags("calibration", "Outside", narrow), 8)
})

test_that("every plot draws a panel with gaps, atoms, counts, a covariate and odd names", {
  data <- with_seed(1, data.frame(
    site = rep(c("p", "q", "stub"), c(150, 120, 1)), t = c(1:150, 1:120, 1),
    rain = pmax(0, stats::rnorm(271)), count = stats::rpois(271, 2),
    level = replace(50 + cumsum(stats::rnorm(271)), c(1:3, 140, 142, 150), NA), flat = 1,
    shift = factor(sample(c("day", "night"), 271, replace = TRUE))
  ))
  names(data)[4] <- "a `b` {c} %s"
  model <- suppressMessages(sigspline(data, time = "t", id = "site", xreg = "shift"))
  for (type in plot_types) {
    expect_draws(model_chart(model, type, nsim = if (type != "paths") 30))
  }
  chart <- model_chart(model, "density", id = "q", nsim = 2000, xreg = data.frame(shift = "day"))
  expect_match(panel_titles(chart)[1], "^q: rain \\([0-9]+ % at 0\\)$")
  expect_equal(labelled(chart, "50 %", 2)$x %% 1, rep(0.5, nrow(labelled(chart, "50 %", 2))))
  ahead <- data.frame(site = rep(c("p", "q"), each = 3), shift = "day")
  expect_equal(labelled(model_chart(model, id = "q", xreg = ahead, nsim = 9), "Median")$x, 120:123)
})

test_that("plots draw reduced and published models, without times", {
  values <- as.matrix(leading_pair(200)[-1])
  values <- cbind(values, c = values[, 1] + sin(1:200))
  reduced <- sigspline(values, reduce = "pca", components = 2)
  paper <- sigspline(values, preset = "paper", depth = 1, bins = 8)
  for (type in c("fan", "density", "calibration", "paths", "ccf")) {
    expect_draws(model_chart(reduced, type, nsim = 2))
    expect_draws(model_chart(paper, type, nsim = 2))
  }
  expect_identical(panel_titles(model_chart(reduced, "residuals")), reduced$coding$names)
  expect_error(model_chart(paper, "validation"), class = "sigsplines_error_no_curve")
})

test_that("simulations and comparisons draw", {
  paths <- simulate(pair_model(), 21, seed = 1, h = 60)
  median <- labelled(simulation_chart(paths, series = "b"), "Median")
  expect_equal(median$y, apply(as.array(paths)[, "b", ], 1, stats::median))
  expect_equal(median$x, paths$date[1:60])
  expect_draws(simulation_chart(paths[paths$.step == 1, ]))
  table <- compare_paths(transform(leading_pair(60), a = 5 * a), paths, extras = FALSE)
  outside <- labelled(comparison_chart(table), "Data outside the band")
  expect_identical(nrow(outside), sum(!table$inside, na.rm = TRUE))
  expect_true(all(abs(outside$x) >= 1))
  expect_silent(on_null_device(plot(table)))
})

test_that("bad arguments are refused by name", {
  refused <- function(name, ...) {
    expect_error(model_chart(pair_model(), ...), name, class = "sigsplines_error")
  }
  refused("`type`", "fans")
  refused("`series` names `z`", series = "z")
  refused("`id`", id = "p")
  refused("`h`", h = 0)
  refused("`at` is 2030", at = "2030-01-01")
  refused("`colour`", colour = "red")
  refused("two series", "ccf", series = "a", nsim = 2)
  refused("Too few rows", "acf", newdata = leading_pair(4))
})

test_that("the bars of the gains are the summary's figures", {
  gains <- summary(pair_model())$gains
  chart <- model_chart(pair_model(), "gains", series = "b")
  bars <- do.call(rbind, lapply(chart_marks(chart), function(mark) {
    if (mark$kind == "boxes") mark$data
  }))
  place <- chart$y_ticks[["contemporaneous"]]
  expect_equal(bars$right[bars$lower < place & bars$upper > place], gains$same_step[2])
  expect_equal(sum(bars$x + bars$right), gains$total[2])
  expect_draws(chart)
})
