# How time and memory grow with rows and columns.

#' Returns with three common factors; the factors and each column's own noise are GARCH
#' @param rows,columns Whole numbers.
factor_returns <- function(rows, columns) {
  set.seed(1)
  shocks <- matrix(rt(rows * (columns + 3), 8) * sqrt(6 / 8), ncol = rows)
  variance <- 1
  for (row in seq_len(rows)) {
    shocks[, row] <- shocks[, row] * sqrt(variance)
    variance <- 0.03 + 0.08 * shocks[, row]^2 + 0.89 * variance
  }
  loadings <- rbind(runif(columns, 0.6, 1.4), matrix(rnorm(2 * columns, sd = 0.4), 2))
  crossprod(shocks[1:3, ], loadings) + 0.8 * t(shocks[-(1:3), ])
}

#' Two hourly columns with daily, weekly and yearly cycles
#' @param rows Whole number.
hourly_table <- function(rows) {
  set.seed(1)
  hour <- seq_len(rows)
  noise <- function(memory) c(stats::filter(rt(rows, 6), memory, "recursive"))
  heat <- 15 + 4 * sinpi(hour / 12) + 6 * sinpi(hour / 4383) + 0.5 * noise(0.97)
  cycles <- 0.15 * sinpi(hour / 12) + 0.05 * cospi(hour / 6) - 0.1 * (hour %% 168 < 48)
  data.frame(
    time = as.POSIXct("2000-01-01", tz = "UTC") + 3600 * hour, heat = heat,
    load = exp(8 + cycles + 0.002 * (heat - 17)^2 + 0.01 * noise(0.9))
  )
}

#' The CPU seconds of a default fit in a new process, and that process's peak memory
#' @param values A table.
fit_cost <- function(values) {
  work <- function(values) {
    sigsplines::sigspline(EuStockMarkets[1:500, 1:2])
    seconds_of(sigsplines::sigspline(values))
  }
  in_new_process(work, values)
}

#' The table of growth with rows
#' @inheritParams table_threads
table_rows <- function(cases) {
  kinds <- list(
    "2 columns of returns" = list(make = function(n) factor_returns(n, 2), rows = 10^(4:6)),
    "2 hourly columns" = list(make = hourly_table, rows = c(26000, 260000)),
    "300 columns of returns" = list(make = function(n) factor_returns(n, 300), rows = 10^(3:4))
  )
  rows <- Map(names(kinds), kinds, f = function(name, kind) {
    t(vapply(kind$rows, FUN.VALUE = character(5), function(count) {
      cost <- fit_cost(kind$make(count))
      c(
        Table = name, Rows = format(count, big.mark = ",", scientific = FALSE),
        Fit = duration(cost$value), `Time for 1,000 rows` = duration(1000 * cost$value / count),
        `Peak GiB` = figure(cost$peak, 2)
      )
    }))
  })
  sample <- function(model, nsim) c(object.size(simulate(model, nsim, 1, h = 250))) / 2^30
  model <- sigsplines::sigspline(training_values(cases$spot))
  runs <- lapply(c(1, 40000), function(nsim) in_new_process(sample, model, nsim))
  note <- sprintf(
    "Generated tables. Drawing %.2f GiB of paths raises the peak by %.2f times that.",
    runs[[2]]$value, (runs[[2]]$peak - runs[[1]]$peak) / runs[[2]]$value
  )
  markdown_table("Rows", note, unname(rows))
}

#' The table of growth with columns
#' @inheritParams table_rows
table_columns <- function(cases) {
  rows <- lapply(c(10, 30, 100), function(count) {
    values <- factor_returns(4000, count)
    cost <- fit_cost(values)
    gain <- ""
    if (count < 100) {
      ours <- sigsplines::log_density(sigsplines::sigspline(values[1:3000, ]), values)
      dcc <- fit_dcc(values, 61:3000, c(0.98, 0.01, 15), list(rel.tol = 1e-6, iter.max = 25))
      gains <- (ours - dcc$log_density)[-(1:3000)]
      gain <- sprintf("%+.3f (%.3f)", mean(gains), hac_error(gains))
    }
    c(
      Columns = count, Time = duration(cost$value), `Peak GiB` = figure(cost$peak, 2),
      `Gain over DCC (s.e.)` = gain
    )
  })
  note <- c(
    "4,000 rows of a factor model with GARCH errors. The gain is in nats a row on the last 1,000,",
    "with both models fitted to the first 3,000."
  )
  markdown_table("Columns", note, rows)
}
