keys <- c("store", "item")

test_that("several id columns give the model that one joined column gives", {
  panel <- store_panel()
  joined <- data.frame(unit = paste(panel$store, panel$item), panel[c("date", "sales")])
  single <- sigspline(joined, id = "unit")
  expect_identical(log_density(store_model()), log_density(single))
  expect_identical(predict(store_model(), h = 2)$q50, predict(single, h = 2)$q50)
})

test_that("results carry each id column in its own type", {
  units <- unique(store_panel()[keys])
  expect_identical(c(predict(store_model(), h = 1)[keys]), c(units))
  expect_identical(as.list(augment(store_model()))[1:4], c(store_panel()))
  given <- data.frame(.step = 1, item = 2, store = "north", sales = 205)
  expect_identical(which(simulate(store_model(), h = 1, given = given)$sales == 205), 2L)
  paths <- simulate(store_model(), 2, 1, h = 3)
  expect_named(paths, c(".sim", ".step", keys, "date", "sales"))
  expect_identical(c(paths[keys]), c(units[rep(1:4, 2, each = 3), ]))
  expect_identical(dim(as.array(paths)), c(3L, 1L, 8L))
  expect_named(simulate(store_model(), start = "new"), c(".sim", ".step", "date", "sales"))
})

test_that("any labels survive being joined", {
  columns <- list(
    text = c("a/b", "a", "", "%2F", "\u00e9", "NA"), more = c("c", "b/c", "", "/", "%", " "),
    number = c(0.1, 1 / 3, 1e5, -0, Inf, 2^53), flag = rep(c(TRUE, FALSE), 3),
    day = as.Date("2020-01-01") + 0:5, level = ordered(c(3:1, 3:1), 4:1), last = rep("", 6)
  )
  layout <- list(id = names(columns), id_types = lapply(columns, `[`, 0))
  expect_identical(id_columns(row_ids(columns, 6), layout), columns)
  expect_length(unique(row_ids(columns[1:2], 6)), 6)
})

test_that("new data name units by their labels, whatever the types and the order", {
  later <- data.frame(
    item = c(2, 7), store = c("south", "east"), date = as.Date("2021-01-01"), sales = 200
  )
  forecast <- predict(update(store_model(), later), h = 1)
  expect_identical(forecast$store, factor(c(1, 1, 2, 2, 3), labels = c("north", "south", "east")))
  expect_identical(forecast$item, c(1L, 2L, 1L, 2L, 7L))
  expect_identical(format(forecast$date, "%m"), c("01", "01", "01", "02", "02"))
  later$item <- c("2", "tea")
  expect_identical(predict(store_model(), later, h = 1)$item, c("2", "tea"))
})

test_that("covariates find their unit by all of its ids", {
  panel <- store_panel()
  panel$offer <- with_seed(2, stats::rbinom(nrow(panel), 1, 0.5))
  panel$sales <- panel$sales * (1 + panel$offer)
  model <- sigspline(panel, id = keys, xreg = "offer")
  plan <- data.frame(unique(panel[keys]), offer = c(0, 1, 1, 0))[4:1, ]
  median_at <- function(offer) predict(model, xreg = data.frame(offer))$q50
  expect_true(all(median_at(1) > median_at(0)))
  expected <- ifelse(c(0, 1, 1, 0) == 1, median_at(1), median_at(0))
  expect_identical(predict(model, xreg = plan)$q50, expected)
  expect_refused(predict(model, xreg = plan[-1]), "column", "no column `store`")
})

test_that("faults in ids are named", {
  panel <- store_panel()
  expect_refused(sigspline(panel, id = "store", series = "sales"), "duplicate_time", "`id`")
  expect_refused(predict(store_model(), panel[-2]), "column", "no column `item`")
  panel$item[5] <- NA
  error <- expect_refused(sigspline(panel, id = keys), "id", "`item` is missing in row 5")
  expect_identical(error[c("column", "row")], list(column = "item", row = 5L))
})

test_that("units may start and end at any time, or have one row", {
  panel <- store_panel(items = 1:3)[-c(1:10, 65:72, 73:90, 92:108), ]
  shuffled <- panel[with_seed(1, sample(nrow(panel))), ]
  forecast <- predict(sigspline(shuffled, id = keys), h = 1)
  ends <- merge(forecast, stats::aggregate(list(last = panel$date), panel[keys], max))
  expect_identical(nrow(ends), 6L)
  expect_identical(month_of(as.double(ends$date)), month_of(as.double(ends$last)) + 1)
  expect_true(all_finite(forecast))
})

test_that("a backtest and a comparison keep the units apart", {
  panel <- store_panel()
  names(panel)[2] <- "level"
  ids <- c("store", "level")
  result <- backtest(sigspline_spec(), panel, id = ids, initial = 30, refit_every = Inf)
  expect_identical(names(result$scores)[1:5], c("id", "store", "id_level", "origin", "time"))
  expect_identical(result$forecasts$id_level, rep(c(1L, 2L, 1L, 2L), each = 6))
  # Units that differ in size are not thereby prices.
  expect_identical(result$settings$outcome, "value")
  chart <- backtest_chart(result, id = data.frame(level = 2, store = "south"))
  expect_match(chart$panels[[1]]$title, "south / 2: sales")
  paths <- simulate(store_model(), 20, 1, h = 36)
  table <- compare_paths(store_panel(), paths, id = keys, extras = FALSE)
  expect_identical(unique(table$series), "sales")
})

test_that("plots choose and name units by all of their ids", {
  titles <- function(chart) vapply(chart$panels, `[[`, "", "title")
  unit <- data.frame(item = 2, store = "south")
  expect_identical(titles(model_chart(store_model(), id = unit)), "south / 2: sales")
  expect_identical(titles(model_chart(store_model(), id = "south/2")), "south / 2: sales")
  expect_match(model_chart(store_model(), nsim = 10)$subtitle, "3 of 4 paths")
  paths <- simulate(store_model(), 3, 1, h = 2)
  chart <- simulation_chart(paths[-1], id = unit)
  expect_identical(titles(chart), "south / 2: sales")
  expect_identical(chart_marks(chart)[[1]]$data$y, paths$sales[c(7:8, 15:16, 23:24)])
})

test_that("a file with two ids gives four series", {
  table <- read_series(shared_file("layouts", "two_ids.csv"))
  forecast <- predict(sigspline(table, id = keys), h = 1)
  expect_identical(nrow(merge(forecast, unique(table[keys]))), 4L)
})

test_that("the checks of a large panel pool an even selection, unless paths are chosen", {
  view <- list(data = as_series(store_panel(items = 1:500, rows = 40), id = keys))
  expect_equal(range(diff(pooled_paths(view, 2500))), c(2, 3))
  expect_length(pooled_paths(view, 2500), pooled_rows / 40)
  expect_length(pooled_paths(c(view, id = "north/1"), 2500), 1000)
})

test_that("the messages on a panel's ids read as sentences", {
  message_of <- function(code) writeLines(tryCatch(code, sigsplines_error = conditionMessage))
  panel <- store_panel()
  expect_snapshot({
    message_of(sigspline(panel[c(1:40, 40), ], id = keys))
    message_of(sigspline(transform(panel, item = NA), id = keys))
    message_of(predict(store_model(), panel[-2]))
    message_of(model_chart(store_model(), id = "west/1"))
    message_of(forecast(store_model()))
  })
})
