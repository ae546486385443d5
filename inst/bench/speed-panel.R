# How the time and memory of a fit and a forecast grow with the units of a panel. Peak memory is
# read from /proc, so this needs Linux.

#' Monthly sales of items in stores. Units differ a millionfold in size and end at different times.
#' @param units Whole number.
#' @param rows Whole number of months in each unit.
sales_panel <- function(units, rows = 100) {
  set.seed(1)
  unit <- rep(seq_len(units), each = rows)
  month <- sequence(rep(rows, units)) + sample(0:11, units, replace = TRUE)[unit]
  level <- c(apply(matrix(rnorm(units * rows, sd = 0.02), rows), 2, cumsum))
  logs <- runif(units, 0, log(1e6))[unit] + level + 0.2 * sinpi(month / 6)
  data.frame(
    store = paste("store", (unit - 1) %/% 100), item = (unit - 1) %% 100,
    date = seq(as.Date("2015-01-01"), by = "month", length.out = max(month))[month],
    sales = exp(logs + rnorm(units * rows, sd = 0.1))
  )
}

#' The table of growth with units
#' @param cases Not used.
table_panel <- function(cases = NULL) {
  work <- function(panel) {
    ids <- c("store", "item")
    sigsplines::sigspline(panel[1:500, ], id = ids)
    fit <- seconds_of(model <- sigsplines::sigspline(panel, id = ids))
    c(fit = fit, forecast = seconds_of(predict(model, h = 12)))
  }
  units <- c(1000, 10000)
  costs <- lapply(units, function(count) in_new_process(work, sales_panel(count)))
  rows <- Map(function(count, cost) {
    c(
      Units = format(count, big.mark = ","), Fit = duration(cost$value[["fit"]]),
      Forecast = duration(cost$value[["forecast"]]),
      `Time against 1,000` = figure(sum(cost$value) / sum(costs[[1]]$value), 1),
      `Peak GiB` = figure(cost$peak, 2)
    )
  }, units, costs)
  note <- "Units of 100 months, each forecast 12 steps. Times are CPU seconds on one thread."
  markdown_table("Panels", note, rows)
}
