test_that("the band is the central 95 % of the simulated statistics", {
  set.seed(1)
  data <- draw_pair(200)
  paths <- replicate(40, draw_pair(200))
  paths[, "b", ] <- 2 * paths[, "b", ]
  row <- comparison_rows(compare_paths(data, paths), "sd")
  spreads <- apply(paths, 2:3, sd)
  expect_equal(row$lower, unname(apply(spreads, 1, quantile, 0.025)))
  expect_equal(row$upper, unname(apply(spreads, 1, quantile, 0.975)))
  expect_equal(row$distance, unname(abs(apply(spreads, 1, median) - apply(data, 2, sd))))
  expect_equal(row$inside, c(TRUE, FALSE))
})

test_that("the true law keeps about 95 % of the statistics inside", {
  set.seed(2)
  paths <- replicate(80, draw_pair(150))
  inside <- replicate(12, compare_paths(draw_pair(150), paths, extras = FALSE)$inside)
  expect_gt(mean(inside), 0.87)
  expect_lt(mean(inside), 0.99)
})

test_that("the extras leave the core rows and the random numbers alone", {
  set.seed(3)
  paths <- replicate(5, draw_pair(100))
  state <- .Random.seed
  full <- compare_paths(paths[, , 1], paths)
  expect_identical(.Random.seed, state)
  expect_equal(full[full$core, ], compare_paths(paths[, , 1], paths, extras = FALSE))
  expect_equal(c(sum(full$core), sum(!full$core)), c(21, 6))
})

test_that("printing counts the statistics and names a copier", {
  set.seed(4)
  data <- draw_pair(100)
  table <- compare_paths(data, replicate(3, data))
  expect_output(print(table), "21 of 21 core statistics inside")
  expect_output(print(table), "copy stretches of the data")
  expect_output(print(table), "correlation +a, b")
  expect_output(print(table[c("statistic", "data")]), "kurtosis")
})

test_that("bad settings are refused by name", {
  paths <- array(as.numeric(1:60), c(10, 2, 3))
  refused <- function(pattern, ...) {
    expect_error(compare_paths(paths[, , 1], paths, ...), pattern, class = "sigsplines_error")
  }
  refused("`transform`", transform = "returns")
  refused("`extras`", extras = NA)
  refused("`window`", window = 1)
})

test_that("frames and arrays give one table, whatever the order of rows and columns", {
  set.seed(1)
  data <- draw_pair(80)
  paths <- replicate(6, draw_pair(80))
  expected <- compare_paths(data, paths)
  days <- as.Date("2020-01-01") + 1:80
  frame <- cbind(as_simulation_frame(paths), day = days + 80)
  backwards <- frame[order(frame$.sim, -frame$.step), rev(names(frame))]
  expect_equal(compare_paths(data.frame(day = days, data, other = 80:1), backwards), expected)
  frame$year <- 2000 + frame$.step
  expect_equal(compare_paths(data.frame(year = 1921:2000, data), frame), expected)
  expect_equal(compare_paths(ts(data), paths[, 2:1, ]), expected)
  expect_equal(compare_paths(data, unname(paths)), expected)
  alone <- compare_paths(data[, "a"], paths[, "a", , drop = FALSE])
  expect_equal(alone$median[1:10], expected$median[expected$series %in% "a"][1:10])
})

test_that("a transform equals transforming both by hand", {
  set.seed(2)
  paths <- exp(replicate(5, draw_pair(70)))
  by_hand <- list(increments = diff, log = log, log_returns = function(x) diff(log(x)))
  for (name in names(by_hand)) {
    changed <- simplify2array(apply(paths, 3, by_hand[[name]], simplify = FALSE))
    expect_equal(compare_paths(paths[, , 1], paths, name), compare_paths(changed[, , 1], changed))
  }
})

test_that("no increment crosses from one path of a panel to the next", {
  set.seed(3)
  walk <- function(start) start + cumsum(rnorm(30))
  panel <- function() data.frame(id = rep(c("x", "y"), each = 30), level = c(walk(0), walk(1e4)))
  data <- panel()
  frame <- do.call(rbind, lapply(1:9, function(sim) cbind(.sim = sim, .step = 1:30, panel())))
  table <- compare_paths(data, frame, "increments", id = "id")
  expect_equal(comparison_rows(table, "sd")$data, sd(diff(data$level)[-30]))
  expect_lt(comparison_rows(table, "sd")$upper, 2)
  expect_true(is.na(comparison_rows(table, "abs_acf50")$data))
  expect_error(compare_paths(data["level"], frame), "`id`", class = "sigsplines_error_argument")
})

test_that("what cannot be compared is refused, with the cause", {
  set.seed(4)
  data <- draw_pair(30)
  paths <- replicate(3, draw_pair(30))
  refused <- function(simulated, pattern, ...) {
    expect_error(compare_paths(data, simulated, ...), pattern, class = "sigsplines_error_argument")
  }
  refused(data, "must be a data frame")
  refused(as_simulation_frame(paths)[0, ], "must be a data frame")
  refused(paths[, , 1, drop = FALSE], "fewer than two simulations")
  refused(paths[1, , , drop = FALSE], "fewer than two steps")
  refused(unname(paths)[, c(1, 2, 2), ], "does not hold the series `a` and `b`")
  refused(replace(paths, 40, Inf), "`b` are not all finite")
  refused(paths, "logs of `a` and `b` in `data`", transform = "log")
})
