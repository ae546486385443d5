day <- days_between("2015-01-01", "2019-12-31")
n <- length(day)
shows <- function(format, values, shift = 0) format(day + shift, format) %in% values
weekly_pattern <- c(1, 1, 1, 1, 1.2, 1.5, 0.7)[as.integer(format(day, "%u"))]

# Sales that grow, with a weekly pattern and relative effects.
sales <- function(effect, seed = 1) {
  noise <- with_seed(seed, rnorm(n, sd = 0.06))
  data.frame(day, y = 100 * (1 + seq_len(n) / n) * weekly_pattern * (1 + effect) * exp(noise))
}

test_that("each kind of effect is found under its own name, and no other", {
  easter <- as.Date(c("2015-04-05", "2016-03-27", "2017-04-16", "2018-04-01", "2019-04-21"))
  effects <- list(
    "24 December" = 2 * shows("%m%d", "1224"),
    "first of the month" = shows("%d", "01"),
    "last day of the month" = 0.3 * shows("%d", "01", 1),
    "Easter Monday" = -0.5 * day %in% (easter + 1),
    "second Tuesday of the month" = 0.3 * shows("%u%d", 208:214),
    "last Monday of May" = -0.6 * shows("%u%m%d", 10525:10531),
    "day after the fourth Thursday of November" = shows("%u%m%d", 41122:41128, -1),
    "weekday on or before the 25th of the month" = 0.4 * shows("%u%d", c(1:5 * 100 + 25, 523, 524))
  )
  for (name in names(effects)) {
    expect_identical(events_in(sales(effects[[name]])), name)
  }
  several <- effects[c(1, 2, 4, 5)]
  expect_setequal(events_in(sales(Reduce(`+`, several))), names(several))
})

test_that("a busy week is a run of dates, and an exception to an effect is another", {
  expect_setequal(events_in(sales(shows("%m%d", 1218:1224))), paste(18:24, "December"))
  nested <- shows("%d", "01") - 1.8 * shows("%m%d", "0101")
  expect_identical(events_in(sales(nested)), c("first of the month", "1 January"))
})

test_that("noise, trends, cycles, spikes and totals are offered nothing", {
  wave <- sinpi(2 * seq_len(n) / 365.25)
  series <- list(
    function() rnorm(n), function() rt(n, 2), function() cumsum(rnorm(n)),
    function() exp(seq_len(n) / 300 + rnorm(n, sd = 0.01)), function() wave + rnorm(n, sd = 1e-3),
    function() rpois(n, 0.03), function() rbinom(n, 1, 0.3 + 0.25 * wave) * rexp(n),
    function() cumsum(rexp(n)), function() replace(rnorm(n), 100, 1e6), function() weekly_pattern,
    function() replace(rnorm(n), sample(n, n / 2), NA), function() seq_len(n) / 7
  )
  for (draw in series) {
    expect_length(with_seed(1, unlist(replicate(2, events_in(data.frame(day, y = draw()))))), 0)
  }
  expect_length(events_in(data.frame(day, with_seed(1, matrix(rt(30 * n, 4), n)))), 0)
  by_year <- data.frame(day, id = format(day, "%Y"), y = 1:n + with_seed(1, rnorm(n)))
  expect_length(events_in(by_year, id = "id"), 0)
})

test_that("effects are found in panels, wide tables, totals, hours and weeks", {
  peak <- shows("%m%d", "1224")
  noise <- with_seed(1, matrix(rnorm(24 * n), n))
  panel <- data.frame(day, id = c(col(noise)), y = c((noise + 10 + 1.5 * peak) * col(noise)))
  expect_identical(events_in(panel, id = "id"), "24 December")
  expect_identical(events_in(data.frame(day, noise + 1.5 * peak)), "24 December")
  expect_identical(events_in(data.frame(day, noise[, 1:5], y = sales(peak)$y)), "24 December")
  expect_identical(events_in(data.frame(day, y = cumsum(sales(peak)$y))), "24 December")
  hours <- hours_from("2015-01-01", 24 * 400, "Europe/Berlin")
  hourly <- data.frame(hours, y = noise[seq_along(hours)] + (format(hours, "%d") == "15"))
  expect_identical(events_in(hourly), "15th of the month")
  weeks <- data.frame(day = day[1:260 * 7 - 6], y = colSums(matrix(sales(3 * peak)$y[1:1820], 7)))
  expect_identical(events_in(weeks), "week of 24 December")
})

test_that("an event neither takes a covariate's effect nor hides in it", {
  offer <- shows("%d", "10") | with_seed(2, runif(n) < 0.02)
  heat <- with_seed(3, rnorm(n))
  y <- 8 * offer + 10 * heat^2 + 6 * shows("%m%d", "1224") + with_seed(4, rnorm(n))
  found <- events_in(data.frame(day, y, offer, heat), xreg = c("offer", "heat"))
  expect_identical(found, "24 December")
  rare <- data.frame(day, y = with_seed(1, rpois(n, 0.03)), fifth = shows("%d", "05"))
  expect_length(events_in(rare, xreg = "fifth"), 0)
})

test_that("the open day after a holiday is found, and only `season = \"auto\"` searches", {
  closed <- with_seed(1, sample(on_weekdays(day, c(2, 5)), 20))
  after <- closed + ifelse(format(closed, "%u") == 5, 3, 1)
  data <- sales(0.5 * day %in% after)[shows("%u", 1:5) & !day %in% closed, ]
  terms <- event_terms_of(data, holidays = closed)
  expect_identical(vapply(terms, `[[`, "", "name"), "day after holiday")
  expect_identical(c(season_matrix(terms, data$day)) == 1, data$day %in% after)
  expect_length(events_in(data, holidays = closed, season = "week"), 0)
})

test_that("the last weekday of the month is not mistaken for the last day", {
  open <- shows("%u", 1:5)
  last <- day %in% day[open][c(diff(as.integer(format(day[open], "%m"))) != 0, TRUE)]
  for (seed in 1:4) {
    expect_identical(events_in(sales(last, seed)[open, ]), "last weekday of the month")
  }
})

test_that("a run of busy dates stays one of dates where some weekdays have no rows", {
  open <- shows("%u", 1:6) & !shows("%m%d", 1225:1226)
  christmas <- day[shows("%m%d", 1225:1226)]
  for (seed in 1:6) {
    data <- sales(shows("%m%d", 1222:1224), seed)[open, ]
    expect_setequal(events_in(data, holidays = christmas), paste(22:24, "December"))
  }
})
