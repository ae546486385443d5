# The scoreboard's cases. Models are fitted on the first 75 % of each path, and scored on the rest
# with their parameters fixed and all earlier rows as history.

#' The main cases, each a function that builds it
#' @param data_dir String: the data folder.
scoreboard_cases <- function(data_dir) {
  read <- function(file) read_dated(data_dir, file)
  list(
    spot = function() new_case(percent_returns(read("spx_dji_close.csv"))),
    volatility = function() {
      table <- read("omi_rv5.csv")
      table[-1] <- 100 * sqrt(252 * table[-1])
      new_case(table, transform = "log")
    },
    europe = function() new_case(as.data.frame(100 * diff(log(datasets::EuStockMarkets)))),
    fx = function() {
      table <- read("fx_ecb.csv")[c("date", "USD", "JPY", "GBP")]
      new_case(percent_returns(table))
    },
    yields = function() {
      table <- read("yields_usd.csv")[c("date", "y2", "y5", "y10")]
      new_case(table, transform = "increments")
    },
    rivers = function() {
      table <- read("river_flow_france.csv")[c("date", "seine", "aube", "loing")]
      new_case(table, transform = "log")
    },
    electricity = function() new_case(read("electricity_vic_hourly.csv")[1:8000, ]),
    var2 = function() synthetic_case(step_var2),
    area = function() synthetic_case(step_area),
    switch = function() synthetic_case(step_switch),
    threshold = function() synthetic_case(step_threshold),
    memory = memory_case
  )
}

#' Cases that a VAR cannot serve, each with a baseline of its own
#' @inheritParams scoreboard_cases
extra_cases <- function(data_dir) {
  read <- function(file) read_dated(data_dir, file)
  list(
    weather = function() new_case(read("weather_loing.csv")),
    panel = function() new_case(read("panel_economies.csv"), id = "id"),
    # Sizes are left out: they pile up on round lots, where a density can be made as high as wished.
    trades = function() new_case(read("irregular_trades.csv")[c("date", "price")])
  )
}

#' Describe a case
#' @param table Data frame, oldest row first: the series, and `date` where there is one.
#' @param transform String: what `compare_paths()` takes of long paths.
#' @param id String or `NULL`: the column that names a panel's paths.
#' @param truth Numeric vector or `NULL`: each row's log density under the true law.
new_case <- function(table, transform = "none", id = NULL, truth = NULL) {
  rownames(table) <- NULL
  rows <- seq_len(nrow(table))
  path <- if (is.null(id)) rep(1, nrow(table)) else table[[id]]
  step <- ave(rows, path, FUN = seq_along)
  held_out <- step > floor(0.75 * ave(rows, path, FUN = length))
  list(
    table = table, values = as.matrix(table[setdiff(names(table), c("date", id))]), step = step,
    train = rows[!held_out], test = rows[held_out], transform = transform, id = id, truth = truth
  )
}

#' Read a file whose `date` column holds ISO days or times
#' @param data_dir,file Strings.
read_dated <- function(data_dir, file) {
  table <- read.csv(file.path(data_dir, file))
  table$date <- if (grepl("T", table$date[1], fixed = TRUE)) {
    as.POSIXct(table$date, tz = "UTC", format = "%Y-%m-%dT%H:%M:%OSZ")
  } else {
    as.Date(table$date)
  }
  table
}

#' Log returns in percent
#' @param table Data frame: `date`, then prices.
percent_returns <- function(table) {
  data.frame(date = table$date[-1], 100 * diff(log(as.matrix(table[-1]))))
}

#' 4,096 rows of a process with a known law
#' @param step Function of the last two rows, newest first, that gives a draw and its log density.
#' @param ... Ignored.
synthetic_case <- function(step, ...) {
  set.seed(1)
  burn_in <- 1:100
  x <- matrix(0, 4096 + length(burn_in), 2, dimnames = list(NULL, c("a", "b")))
  truth <- numeric(nrow(x))
  for (t in 3:nrow(x)) {
    draw <- step(x[t - 1, ], x[t - 2, ])
    x[t, ] <- draw$x
    truth[t] <- draw$log_density
  }
  new_case(as.data.frame(x[-burn_in, ]), truth = truth[-burn_in])
}

#' 4,096 rows in which the first column's mean follows the area swept out over about ten rows
memory_case <- function() {
  level <- c(0, 0)
  area <- 0
  set.seed(1)
  rows <- t(vapply(seq_len(4196), function(t) {
    draw <- normal_step(c(0.9 * tanh(area / 4), 0), c(0.7, 1))
    area <<- 0.85 * area + 0.92 * (level[1] * draw$x[2] - level[2] * draw$x[1]) / 2
    level <<- 0.92 * level + draw$x
    c(draw$x, draw$log_density)
  }, c(a = 0, b = 0, truth = 0)))[-(1:100), ]
  new_case(as.data.frame(rows[, 1:2]), truth = rows[, "truth"])
}

#' Two independent normal draws, with their log density
#' @param mean,sd Numeric vectors.
normal_step <- function(mean, sd) {
  x <- rnorm(2, mean, sd)
  list(x = x, log_density = sum(dnorm(x, mean, sd, log = TRUE)))
}

#' A diagonal VAR(2)
#' @param a,b Numeric vectors: the last row, and the one before it.
step_var2 <- function(a, b) {
  normal_step(c(0.1, 0.2) * a + c(0.6, 0.3) * b, sqrt(0.5))
}

#' The mean follows the signed area that the last two rows sweep out
#' @inheritParams step_var2
step_area <- function(a, b) {
  mean <- c(0.3 * a[1] + 0.9 * tanh(a[1] * b[2] - a[2] * b[1]), 0.5 * a[2])
  normal_step(mean, c(0.6, 0.4 + 0.6 * plogis(2 * a[1] * b[1])))
}

#' Two modes whose weights follow the past; the second column follows the first's square
#' @inheritParams step_var2
step_switch <- function(a, b) {
  p <- plogis(1.5 * a[1] - b[2])
  x <- (if (runif(1) < p) 1 else -1) + 0.35 * rnorm(1)
  mean <- 0.4 * a[2] + 0.6 * (x^2 - 1)
  y <- rnorm(1, mean, 0.5)
  mixture <- p * dnorm(x, 1, 0.35) + (1 - p) * dnorm(x, -1, 0.35)
  list(x = c(x, y), log_density = log(mixture) + dnorm(y, mean, 0.5, log = TRUE))
}

#' A threshold autoregression: the first column's last value sets the regime of both
#' @inheritParams step_var2
step_threshold <- function(a, b) {
  if (a[1] <= 0.5) {
    normal_step(c(0.9, 0.7) * a, c(0.5, 0.7))
  } else {
    normal_step(c(-0.5, -0.3) * a, c(1, 0.7))
  }
}
