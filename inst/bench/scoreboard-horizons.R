# Forecasts many steps ahead: collections of short series, prices and an hourly table. A forecaster
# takes a `ts` and a number of steps, and gives a matrix of step by decile.

deciles <- 1:9 / 10

pinball <- function(truth, quantiles) {
  miss <- truth - quantiles
  2 * mean(miss * (rep(deciles, each = length(truth)) - (miss < 0)))
}

covered <- function(truth, quantiles) {
  mean(truth >= quantiles[, 1] & truth <= quantiles[, 9])
}

decile_matrix <- function(forecast) {
  as.matrix(forecast[paste0("q", 100 * deciles)])
}

default_forecaster <- function(history, h) {
  decile_matrix(predict(sigsplines::sigspline(history), h = h, probs = deciles))
}

seasonal_naive <- function(history, h) {
  matrix(rep_len(tail(as.numeric(history), frequency(history)), h), h, length(deciles))
}

# `method` is a function of the forecast package, such as `thetaf()`.
peer_forecaster <- function(method) {
  function(history, h) {
    made <- method(history, h = h, level = c(20, 40, 60, 80))
    matrix(c(made$lower[, 4:1], made$mean, made$upper), h)
  }
}

# Collections ----

# Each case holds a set's series, and says whether they are fitted alone or as one panel.
collection_cases <- function(data_dir) {
  case <- function(set, panel = FALSE) {
    function() list(set = set, panel = panel, series = read_collection(data_dir, set))
  }
  list(
    m3_yearly = case("m3_yearly"), m3_quarterly = case("m3_quarterly"),
    m3_monthly = case("m3_monthly"), m3_monthly_panel = case("m3_monthly", panel = TRUE),
    tourism_quarterly = case("tourism_quarterly"), car_parts = case("car_parts", panel = TRUE)
  )
}

read_collection <- function(data_dir, set) {
  rows <- read.csv(file.path(data_dir, "collections.csv.gz"))
  lapply(which(rows$set == set), function(i) {
    values <- scan(text = rows$values[i], quiet = TRUE)
    start <- c(rows$year[i], rows$period[i])
    history <- ts(head(values, -rows$h[i]), start, frequency = rows$frequency[i])
    list(history = history, future = tail(values, rows$h[i]))
  })
}

forecast_alone <- function(series, forecaster) {
  lapply(series, function(one) forecaster(one$history, length(one$future)))
}

# Monthly series as the units of one model.
forecast_together <- function(series) {
  histories <- lapply(series, `[[`, "history")
  month <- round(12 * unlist(lapply(histories, time)))
  panel <- data.frame(
    unit = rep(seq_along(series), lengths(histories)),
    date = as.Date(sprintf("%04d-%02d-01", month %/% 12, month %% 12 + 1)),
    value = unlist(histories)
  )
  model <- sigsplines::sigspline(panel, id = "unit")
  forecast <- predict(model, h = length(series[[1]]$future), probs = deciles)
  lapply(split(forecast, forecast$unit), decile_matrix)
}

# The weighted quantile loss, the MASE of the median, and the cover of the 80 % band.
score_collection <- function(series, forecasts) {
  each <- mapply(function(one, quantiles) {
    truth <- one$future
    unit <- mean(abs(diff(one$history, lag = frequency(one$history))))
    c(
      loss = pinball(truth, quantiles) * length(truth), size = sum(abs(truth)),
      mase = mean(abs(truth - quantiles[, 5])) / unit, cover = covered(truth, quantiles)
    )
  }, series, forecasts)
  list(
    wql = sum(each["loss", ]) / sum(each["size", ]),
    mase = mean(Filter(is.finite, each["mase", ])), cover = mean(each["cover", ])
  )
}

table_collections <- function(run, cases) {
  rows <- lapply(cases, function(case) {
    series <- thinned(run, case$series)
    theta <- cached(run, list(name = case$set, table = case$series), "Theta", {
      forecast_alone(case$series, peer_forecaster(forecast::thetaf))
    })
    forecasts <- list(
      `Seasonal naive` = forecast_alone(series, seasonal_naive),
      Theta = if (!is.null(theta)) thinned(run, theta),
      Default = attempt(run, case$name, {
        if (case$panel) forecast_together(series) else forecast_alone(series, default_forecaster)
      })
    )
    scores <- lapply(forecasts, function(made) if (!is.null(made)) score_collection(series, made))
    c(
      Set = case$name, Series = length(series),
      vapply(scores, function(x) toString(sprintf("%.4f / %.3f", x$wql, x$mase)), ""),
      Cover = percent(scores$Default$cover, 1), `Theta's cover` = percent(scores$Theta$cover, 1)
    )
  })
  note <- "Weighted quantile loss / MASE: lower is better. Cover is that of the 80 % band."
  markdown_table("Collections", note, rows)
}

# Prices ----

# One stock's losses on its log price a year ahead, from four origins a year apart.
score_stock <- function(prices, h = 250) {
  rowMeans(vapply(length(prices) - h * 4:1, function(origin) {
    history <- prices[seq_len(origin)]
    truth <- log(prices[origin + h])
    ours <- log(default_forecaster(ts(history), h)[h, , drop = FALSE])
    walk <- log(history[origin]) + sqrt(h) * sd(diff(log(history))) * qnorm(deciles)
    c(loss = pinball(truth, ours), walk = pinball(truth, t(walk)), cover = covered(truth, ours))
  }, numeric(3)))
}

table_prices <- function(run, cases) {
  stocks <- thinned(run, read_dated(run$data, "dow_prices.csv.gz")[-1])
  scores <- vapply(stocks, score_stock, numeric(3))
  write.csv(t(scores), file.path(run$output, "prices.csv"))
  ratios <- scores["loss", ] / scores["walk", ]
  row <- c(
    Stocks = length(ratios), Overall = figure(sum(scores["loss", ]) / sum(scores["walk", ])),
    `Stocks under 1` = sum(ratios < 1),
    Worst = sprintf("%.2f (%s)", max(ratios), names(stocks)[which.max(ratios)]),
    Cover = percent(mean(scores["cover", ]))
  )
  note <- c(
    "Quantile loss on log prices 250 days ahead, over that of a Gaussian random walk with no drift",
    "and the history's variance. Each stock is fitted alone at four origins."
  )
  markdown_table("Prices", note, list(row))
}

# Hourly ----

table_hourly <- function(run, cases, h = 168) {
  data <- read.csv(file.path(run$data, "transformer_hourly.csv.gz"))
  data$date <- as.POSIXct(data$date, tz = "UTC")
  columns <- setNames(nm = names(data)[-1])
  origins <- nrow(data) - 2 * h * 12:1
  # For each column, the mean over origins of a measure of forecasts listed by origin and column.
  measure <- function(forecasts, how) {
    vapply(columns, function(name) {
      mean(mapply(function(origin, made) {
        how(data[[name]][origin + seq_len(h)], made[[name]])
      }, origins, forecasts))
    }, numeric(1))
  }
  stlf <- peer_forecaster(function(y, ...) forecast::stlf(forecast::msts(y, c(24, h)), ...))
  peer <- cached(run, list(name = "transformer", table = data), "stlf", {
    lapply(origins, function(origin) lapply(data[origin - (8 * h - 1):0, columns], stlf, h))
  })
  model <- sigsplines::sigspline(data[seq_len(origins[1]), ])
  ours <- lapply(origins, function(origin) {
    forecast <- predict(model, data[seq_len(origin), ], h = h, probs = deciles, nsim = 500)
    lapply(split(forecast, forecast$.series), decile_matrix)
  })
  cover_row <- function(label, forecasts) {
    cover <- measure(forecasts, covered)
    c(Measure = label, All = percent(mean(cover), 1), vapply(cover, percent, ""))
  }
  rows <- list(cover_row("Cover", ours))
  if (!is.null(peer)) {
    ratios <- measure(ours, pinball) / measure(peer, pinball)
    loss <- c(Measure = "Loss", All = figure(exp(mean(log(ratios)))), vapply(ratios, figure, "", 2))
    rows <- c(list(loss), rows, list(cover_row("Cover of stlf()", peer)))
  }
  note <- c(
    "A week ahead from twelve origins, with one fit before the first. Loss is the quantile loss",
    "over that of `forecast::stlf()` on the last eight weeks; All is its geometric mean."
  )
  markdown_table("An hourly table", note, rows)
}
