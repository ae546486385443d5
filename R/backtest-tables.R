#' Lay out the results of a backtest's fits for the user
#' @param results List with an element from `run_chain()` for each fit.
#' @inheritParams run_chain
#' @noRd
new_backtest <- function(results, job) {
  settings <- job$settings
  origins <- unlist(job$plan$origins)
  figures <- lapply(stack_figures(lapply(results, `[[`, "figures")), function(figure) {
    c(figure[order(origins), ])
  })
  origins <- sort(origins)
  times <- row_times(job$series)
  keys <- list(origin = times[origins], time = times[origins + settings$h])
  keys <- c(if (!is.null(job$series$id)) list(id = job$series$id[origins]), keys)
  targets <- list(target = c(settings$series, colnames(settings$weights)))
  actual <- matrix(figures$actual, length(origins))
  by_probability <- function(probabilities, columns) {
    each <- rep(seq_len(ncol(actual)), each = length(probabilities[[1]]))
    labels <- c(lapply(targets, `[`, each), lapply(probabilities, rep, ncol(actual)))
    keyed_table(keys, labels, c(list(actual = c(actual[, each])), figures[columns]))
  }
  risk <- by_probability(settings["alpha"], c("value_at_risk", "expected_shortfall"))
  risk$exceeded <- risk$actual < risk$value_at_risk
  intervals <- by_probability(list(level = settings$levels), c("lower", "upper"))
  intervals$covered <- intervals$actual >= intervals$lower & intervals$actual <= intervals$upper
  settings$time <- job$series$layout$time
  structure(
    list(
      scores = keyed_table(keys, list(), figures[c("log_score", "energy_score")]),
      forecasts = keyed_table(keys, targets, figures[c("actual", "mean", "crps")]),
      risk = risk, intervals = intervals,
      fits = do.call(rbind, lapply(results, `[[`, "fit")), settings = settings
    ),
    class = "sigspline_backtest"
  )
}

#' A data frame with a block of all forecasts for each label
#' @param keys Named list of vectors with an element for each forecast.
#' @param labels Named list of vectors with an element for each block.
#' @param figures Named list of vectors with an element for each row.
#' @noRd
keyed_table <- function(keys, labels, figures) {
  count <- length(keys$time)
  forecast <- rep_len(seq_len(count), length(figures[[1]]))
  list2DF(c(lapply(keys, `[`, forecast), lapply(labels, rep, each = count), figures))
}

#' One row for each block of a backtest's table
#' @param x A `sigspline_backtest`.
#' @param table String: the table's name.
#' @param describe Function of a block, a data frame, that returns a named list of single values.
#' @noRd
by_block <- function(x, table, describe) {
  table <- x[[table]]
  blocks <- split(table, (seq_len(nrow(table)) - 1) %/% nrow(x$scores))
  labels <- intersect(c("target", "alpha", "level"), names(table))
  rows <- lapply(unname(blocks), function(block) {
    list2DF(c(block[1, labels, drop = FALSE], describe(block)))
  })
  do.call(rbind, rows)
}

#' The mean of what is not missing; `NA` if all is
#' @param x Numeric or logical vector.
#' @noRd
observed_mean <- function(x) {
  if (all(is.na(x))) NA_real_ else mean(x, na.rm = TRUE)
}

#' How many successive forecasts share a row
#' @inheritParams forecast_figures
#' @noRd
forecast_overlap <- function(settings) {
  ceiling(settings$h / settings$step)
}

#' The counts and tests of a block's misses
#' @param block Data frame: the forecasts of one target at one probability.
#' @param missed Logical vector: did each outcome fall outside?
#' @param probability Number: the chance of that.
#' @inheritParams forecast_figures
#' @noRd
block_tests <- function(block, missed, probability, settings) {
  path <- if (is.null(block[["id"]])) rep(1L, nrow(block)) else match(block$id, block$id)
  coverage_tests(missed, probability, path, forecast_overlap(settings))
}

#' The tests of value at risk, for each target and tail
#' @inheritParams by_block
#' @noRd
risk_table <- function(x) {
  by_block(x, "risk", function(block) {
    n <- sum(!is.na(block$exceeded))
    hit <- which(block$exceeded)
    c(
      list(
        n = n, expected = n * block$alpha[1], exceedances = length(hit),
        rate = observed_mean(block$exceeded), value_at_risk = observed_mean(block$value_at_risk),
        expected_shortfall = observed_mean(block$expected_shortfall),
        tail_forecast = observed_mean(block$expected_shortfall[hit]),
        tail_actual = observed_mean(block$actual[hit]),
        quantile_loss = observed_mean(quantile_loss(block$value_at_risk, block$actual, block$alpha))
      ),
      block_tests(block, block$exceeded, block$alpha[1], x$settings)
    )
  })
}

#' The coverage of intervals, for each target and level
#' @inheritParams by_block
#' @noRd
interval_table <- function(x) {
  by_block(x, "intervals", function(block) {
    c(
      list(
        n = sum(!is.na(block$covered)), coverage = observed_mean(block$covered),
        width = observed_mean(block$upper - block$lower)
      ),
      block_tests(block, !block$covered, 1 - block$level[1], x$settings)
    )
  })
}

#' The accuracy of forecasts, for each target
#' @inheritParams by_block
#' @noRd
accuracy_table <- function(x) {
  by_block(x, "forecasts", function(block) {
    errors <- block$actual - block$mean
    list(
      n = sum(!is.na(errors)), crps = observed_mean(block$crps), bias = -observed_mean(errors),
      rmse = sqrt(observed_mean(errors^2))
    )
  })
}
