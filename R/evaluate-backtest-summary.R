#' Scores and tests of a backtest
#'
#' `print()` shows the scores and the tests of value at risk. `summary()` adds intervals and the
#' accuracy for each target. `tidy()` and `glance()` give the same figures as data frames.
#'
#' # Scores
#' * The *log score* is the exact log density of all `h` rows after an origin, in the data's units,
#'   whatever the `outcome`. Higher is better. For the others, lower is better.
#' * The *CRPS* (continuous ranked probability score) judges one target's simulated outcomes.
#' * The *energy score* judges all columns together, where all their outcomes are observed. Each
#'   counts by its size, so it suits outcomes in like units.
#' * The *quantile loss* judges a value at risk.
#'
#' # Tests
#' Each is a likelihood ratio with a chi-squared p-value; a small p-value speaks against the model.
#' * `kupiec`: are exceedances as frequent as they should be?
#' * `independence`: is one no more or less likely straight after another?
#' * `christoffersen`: both at once (conditional coverage).
#'
#' An interval is tested in the same way, on the outcomes that fall outside it.
#'
#' Forecasts that overlap (`step` below `h`) are exceeded in runs even under a perfect model. They
#' are dealt into `ceiling(h / step)` sets in which none overlap, and each set is tested. The
#' largest statistic is shown, with its p-value multiplied by the number of sets. This errs towards
#' keeping a model. A panel's paths are pooled as independent. Where outcomes tie, as counts do, a
#' right model is exceeded less often than `alpha`.
#'
#' To judge expected shortfall, compare its mean over the exceedances (`tail_forecast`) with the
#' mean of their outcomes (`tail_actual`).
#'
#' @param object,x A result of [backtest()].
#' @param type String: the table. `"risk"` has a row for each target and `alpha`, `"intervals"` for
#'   each target and level, and `"accuracy"` for each target.
#' @param ... Not used.
#' @return `summary()` gives a list of the three tables and the `overall` figures. `tidy()` gives
#'   one table, in which `n` counts the scored forecasts and other figures are means over forecasts.
#'   `glance()` gives the overall figures as one row; `outside` counts log scores of `-Inf`, and
#'   `finite_log_score` leaves them out.
#' @examples
#' dax <- EuStockMarkets[, "DAX"]
#' result <- backtest(sigspline_spec(), dax, initial = 1500, refit_every = Inf)
#' summary(result)
#' tidy(result, "intervals")
#' glance(result)
#' @export
summary.sigspline_backtest <- function(object, ...) {
  structure(
    list(
      overall = glance(object), risk = risk_table(object), intervals = interval_table(object),
      accuracy = accuracy_table(object), header = backtest_header(object)
    ),
    class = "summary.sigspline_backtest"
  )
}

#' @rdname summary.sigspline_backtest
#' @importFrom generics tidy
#' @export
tidy.sigspline_backtest <- function(x, type = "risk", ...) {
  tables <- list(risk = risk_table, intervals = interval_table, accuracy = accuracy_table)
  tables[[check_choice(type, "type", names(tables))]](x)
}

#' @rdname summary.sigspline_backtest
#' @importFrom generics glance
#' @export
glance.sigspline_backtest <- function(x, ...) {
  logs <- x$scores$log_score
  data.frame(
    forecasts = nrow(x$scores), fits = nrow(x$fits), h = x$settings$h, outcome = x$settings$outcome,
    log_score = observed_mean(logs), outside = sum(is.infinite(logs)),
    finite_log_score = observed_mean(logs[is.finite(logs)]),
    crps = observed_mean(x$forecasts$crps[x$forecasts$target %in% x$settings$series]),
    energy_score = observed_mean(x$scores$energy_score)
  )
}

#' @export
print.sigspline_backtest <- function(x, ...) {
  writeLines(backtest_header(x))
  print_risk(risk_table(x))
  invisible(x)
}

#' @export
print.summary.sigspline_backtest <- function(x, ...) {
  writeLines(x$header)
  print_risk(x$risk)
  print_figures("Mean outcome at the exceedances", x$risk, c(
    "target", "alpha", forecast = "tail_forecast", actual = "tail_actual"
  ))
  print_figures("Intervals, with p-values", x$intervals, c(
    "target", "level", "coverage", "width", Kupiec = "kupiec_p", Christoffersen = "christoffersen_p"
  ))
  print_figures("Accuracy", x$accuracy, c("target", "n", CRPS = "crps", "bias", RMSE = "rmse"))
  invisible(x)
}

outcome_label <- function(settings) {
  word <- outcome_words[[settings$outcome]]
  steps <- counted(settings$h, "step")
  if (settings$outcome == "value") paste(word, steps, "ahead") else paste(word, "over", steps)
}

# The lines that describe a backtest and give its overall scores.
backtest_header <- function(x) {
  settings <- x$settings
  overall <- glance(x)
  shown <- lapply(overall, format, digits = 4)
  span <- format(range(x$scores$time))
  paths <- length(unique(x$scores[["id"]]))
  unscored <- sum(is.na(x$scores$energy_score))
  overlap <- forecast_overlap(settings)
  c(
    paste0("Sig-spline backtest of the ", outcome_label(settings)),
    paste0("  ", c(
      paste0(
        counted(overall$forecasts, "forecast"), if (paths > 1) paste(" of", counted(paths, "path")),
        ", for ", trimws(span[1]), " to ", span[2]
      ),
      paste0(
        counted(overall$fits, "fit"), " (", sum(x$fits$afresh), " afresh), ", settings$window,
        " window, the first on ", counted(x$fits$rows[1], "row")
      ),
      paste0("Log score ", shown$log_score, ", CRPS ", shown$crps, ", energy ", shown$energy_score),
      if (is.na(overall$log_score) && !is.null(settings$spec$reduce)) {
        "A lossy reduction has no log score"
      },
      if (overall$outside > 0) {
        paste0(
          "Log score ", shown$finite_log_score, " without ", counted(overall$outside, "forecast"),
          " of values outside the fitted support"
        )
      },
      if (unscored > 0) paste("Missing outcomes go unscored in", counted(unscored, "forecast")),
      if (overlap > 1) paste("Forecasts overlap, so tests run on", overlap, "sets that do not")
    ))
  )
}

print_risk <- function(table) {
  print_figures("Mean value at risk and expected shortfall; exceedances, with p-values", table, c(
    "target", "alpha", VaR = "value_at_risk", ES = "expected_shortfall", "expected",
    seen = "exceedances", Kupiec = "kupiec_p", Christoffersen = "christoffersen_p"
  ))
}

# Print some columns of a table under a title.
print_figures <- function(title, table, columns) {
  table <- table[columns]
  tests <- endsWith(columns, "_p")
  table[tests] <- lapply(table[tests], function(p) {
    replace(sprintf("%.3f", p), which(p < 0.001), "<0.001")
  })
  # Targets may differ in size by many powers of ten, so each figure is rounded alone.
  sized <- vapply(table, is.double, NA)
  table[sized] <- lapply(table[sized], vapply, format, "", digits = 3, scientific = 2)
  names(table) <- ifelse(nzchar(names(columns)), names(columns), columns)
  writeLines(c("", title))
  print(table, row.names = FALSE)
}

# Lay out the results of a backtest's fits for the user.
new_backtest <- function(results, job) {
  settings <- job$settings
  origins <- unlist(job$plan$origins)
  figures <- lapply(stack_figures(lapply(results, `[[`, "figures")), function(figure) {
    c(figure[order(origins), ])
  })
  origins <- sort(origins)
  times <- row_times(job$series)
  keys <- list(origin = times[origins], time = times[origins + settings$h])
  layout <- job$series$layout
  keys <- c(backtest_ids(job$series$id[origins], layout), lapply(keys, result_times, layout))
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
  settings$time <- layout$time
  settings$id <- names(layout$id_types)
  fits <- do.call(rbind, lapply(results, `[[`, "fit"))
  fits[c("from", "to")] <- lapply(fits[c("from", "to")], result_times, layout)
  structure(
    list(
      scores = keyed_table(keys, list(), figures[c("log_score", "energy_score")]),
      forecasts = keyed_table(keys, targets, figures[c("actual", "mean", "crps")]),
      risk = risk, intervals = intervals,
      fits = fits, settings = settings
    ),
    class = "sigspline_backtest"
  )
}

# A backtest's `id`, and the columns that it joins if there are several.
backtest_ids <- function(id, layout) {
  columns <- if (length(layout$id) > 1) id_columns(id, layout) else list()
  taken <- names(columns) %in% backtest_columns
  names(columns)[taken] <- paste0("id_", names(columns)[taken])
  c(if (!is.null(id)) list(id = id), columns)
}

backtest_columns <- c(
  "id", "origin", "time", "target", "alpha", "level", "actual", "mean", "crps", "log_score",
  "energy_score", "value_at_risk", "expected_shortfall", "exceeded", "lower", "upper", "covered"
)

# A data frame with a block of all forecasts for each label.
keyed_table <- function(keys, labels, figures) {
  count <- length(keys$time)
  forecast <- rep_len(seq_len(count), length(figures[[1]]))
  list2DF(c(lapply(keys, `[`, forecast), lapply(labels, rep, each = count), figures))
}

# One row for each block of a backtest's table.
by_block <- function(x, table, describe) {
  table <- x[[table]]
  count <- nrow(x$scores)
  labels <- intersect(c("target", "alpha", "level"), names(table))
  rows <- lapply(seq(0, nrow(table) - 1, by = count), function(before) {
    block <- list2DF(lapply(table, `[`, before + seq_len(min(count, nrow(table) - before))))
    list2DF(c(block[1, labels, drop = FALSE], describe(block)))
  })
  do.call(rbind, rows)
}

observed_mean <- function(x) {
  if (all(is.na(x))) NA_real_ else mean(x, na.rm = TRUE)
}

forecast_overlap <- function(settings) {
  ceiling(settings$h / settings$step)
}

block_tests <- function(block, missed, probability, settings) {
  path <- path_numbers(block[["id"]], nrow(block))
  coverage_tests(missed, probability, path, forecast_overlap(settings))
}

# The tests of value at risk, for each target and tail.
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

# The coverage of intervals, for each target and level.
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

# The accuracy of forecasts, for each target.
accuracy_table <- function(x) {
  by_block(x, "forecasts", function(block) {
    errors <- block$actual - block$mean
    list(
      n = sum(!is.na(errors)), crps = observed_mean(block$crps), bias = -observed_mean(errors),
      rmse = sqrt(observed_mean(errors^2))
    )
  })
}
