#' A sig-spline model for fable
#'
#' `SIGSPLINE()` defines a model for `fabletools::model()`, to be used in the same way as fable's
#' `ETS()`. It needs the fabletools package. Each series of the key gets a model of its own; for
#' one model that learns from all of them, give the tsibble to [sigspline()]. A series that cannot
#' be fitted gets fable's null model and a warning.
#'
#' # Formulas
#' The left side is the response, a transformation of it such as `log(sales)`, or several responses
#' as in `vars(sales, price)`, which are modelled jointly in that order. The right side names
#' regressors as in [lm()], and may use fable's `trend()`, `season()` and `fourier()`. The model
#' finds trends and seasons without those terms. If several responses are transformed, fable needs
#' `simulate = TRUE` in `forecast()`.
#'
#' Responses may have missing values and gaps. Regressors may be missing only in the first rows,
#' which are then left out. `lag(x, n)` in a formula serves for a fit; to forecast with a lagged
#' regressor, make it a column of the data.
#'
#' # Verbs
#' | Verb | Result |
#' |---|---|
#' | `forecast()` | Samples of `times` paths, by default 5,000 |
#' | `generate()` | Paths; `bootstrap = TRUE` resamples the innovations |
#' | `refit()` | The same fit on other data, unless `reestimate = TRUE` |
#' | `stream()` | The same fit, with the history extended |
#' | `fitted()` | [One-step means][fitted.sigspline], or simulated means from `h` rows before |
#' | `residuals()` | [Normal residuals][residuals.sigspline], which are the innovations |
#' | `residuals(type = "response")` | The data less their fitted values |
#' | `report()`, `tidy()` | The model's [summary][summary.sigspline] and [terms][tidy.sigspline] |
#' | `glance()` | `gain`, `converged`, `df`, `log_lik`, `AIC` and `BIC` |
#'
#' `accuracy()` and `reconcile()` work from these. The likelihood is that of the current data. Paths
#' come from the session's generator, so call `set.seed()` to repeat a forecast. Where `new_data`
#' starts inside the data, paths continue the rows before it, or the first row if there are none.
#'
#' @param formula A formula or a response; see below.
#' @param ... Settings for [sigspline_spec()].
#' @return A model definition.
#' @seealso `vignette("fable")`
#' @examples
#' if (interactive() && requireNamespace("fabletools", quietly = TRUE)) {
#'   deaths <- tsibble::as_tsibble(cbind(mdeaths, fdeaths))
#'   fits <- fabletools::model(deaths, sigspline = SIGSPLINE(log(value)))
#'   fabletools::forecast(fits, h = 3)
#' }
#' @rdname fable-model
#' @export
SIGSPLINE <- function(formula, ...) { # nolint: object_name_linter.
  rlang::check_installed("fabletools", "to use `SIGSPLINE()`.", version = "0.5.0")
  definition <- fabletools::new_model_class("SIGSPLINE", train_fable, fable_specials())
  fabletools::new_model_definition(
    definition, !!rlang::enquo(formula),
    spec = sigspline_spec(...), host_options = host_options()
  )
}

# A fit for fable holds the `model`, the `history` that it continues as a data frame, and the number
# of rows `skipped` before that history.
train_fable <- function(.data, specials, spec, host_options = list(), ...) {
  # fable may have sent this call to a worker.
  rlang::local_options(!!!host_options)
  time <- tsibble::index_var(.data)
  responses <- tsibble::measured_vars(.data)
  fit_fable(spec, fable_table(.data, specials, time, responses), time, responses)
}

fit_fable <- function(spec, table, time, responses) {
  object <- with_history(list(), table, c(time, responses))
  regressors <- setdiff(names(table), c(time, responses))
  # A note on one of thousands of series, without its key, would help nobody.
  object$model <- suppressMessages(
    fit(spec, object$history, series = responses, time = time, xreg = regressors),
    classes = "sigsplines_message"
  )
  structure(object, class = "SIGSPLINE")
}

# fable's data and regressors as one data frame. It renames a transformed response between calls, so
# responses are matched by position.
fable_table <- function(data, specials, time, responses = character()) {
  values <- as.list(data)[tsibble::measured_vars(data)[seq_along(responses)]]
  regressors <- specials$xreg[[1]]
  labels <- setdiff(colnames(regressors), "(Intercept)")
  list2DF(c(
    stats::setNames(list(data[[tsibble::index_var(data)]]), time),
    stats::setNames(values, responses),
    sapply(labels, function(label) unname(regressors[, label]), simplify = FALSE)
  ))
}

# A lagged regressor has no first values, so the history starts where every regressor has one.
with_history <- function(object, table, others) {
  complete <- rowSums(is.na(table[setdiff(names(table), others)])) == 0
  object$skipped <- match(TRUE, complete, nomatch = 1L) - 1L
  object$history <- table[seq_len(nrow(table)) > object$skipped, , drop = FALSE]
  object
}

#' @importFrom generics refit
#' @export
refit.SIGSPLINE <- function(object, new_data, specials = NULL, reestimate = FALSE, ...) {
  layout <- object$model$layout
  table <- fable_table(new_data, specials, layout$time, layout$names)
  if (check_flag(reestimate, "reestimate")) {
    return(fit_fable(object$model$spec, table, layout$time, layout$names))
  }
  object <- with_history(object, table, c(layout$time, layout$names))
  match_series(object$history, layout, "new_data")
  object
}

#' @exportS3Method fabletools::stream
stream.SIGSPLINE <- function(object, new_data, specials = NULL, ...) { # nolint: object_name_linter.
  layout <- object$model$layout
  table <- fable_table(new_data, specials, layout$time, layout$names)
  last <- max(as_times(object$history[[layout$time]], layout$time))
  following_series(match_series(table, layout, "new_data"), last, layout)
  object$history <- rbind(object$history, table[names(object$history)])
  object
}

#' @export
fitted.SIGSPLINE <- function(object, ...) {
  fable_rows(object, fitted(object$model, object$history))
}

# Futures behind each mean of `fitted(h = )`: its error is then about 3 % of the forecast's spread.
hfitted_draws <- 1000

#' @exportS3Method fabletools::hfitted
hfitted.SIGSPLINE <- function(object, h, ...) { # nolint: object_name_linter.
  model <- open_model(object$model)
  series <- model_series(model, object$history)
  rows <- seq_along(series$gap)
  origins <- which(rows >= settled_rows(model, series) & rows + check_whole(h, "h") <= max(rows))
  means <- series$values + NA
  if (length(origins) > 0) {
    settings <- c(
      list(h = h, outcome = "value", weights = portfolio_weights(NULL, colnames(means))),
      backtest_tails(0.5, 0.5, hfitted_draws)
    )
    means[origins + h, ] <- with_seed(1, forecast_figures(model, series, origins, settings))$mean
  }
  fable_rows(object, in_user_order(means, series))
}

# For any other type fabletools falls back on response residuals, which it works out itself.
#' @export
residuals.SIGSPLINE <- function(object, type = "innovation", ...) {
  if (identical(type, "innovation")) {
    fable_rows(object, residuals(object$model, "normal", object$history))
  }
}

# A matrix with a row for each of fable's, or a vector for one response.
fable_rows <- function(object, values) {
  values <- rbind(matrix(NA_real_, object$skipped, ncol(values)), values)
  if (ncol(values) == 1) c(values) else values
}

#' @exportS3Method fabletools::model_sum
model_sum.SIGSPLINE <- function(x) { # nolint: object_name_linter.
  "SIGSPLINE"
}

#' @exportS3Method fabletools::report
report.SIGSPLINE <- function(object, ...) { # nolint: object_name_linter.
  writeLines("")
  print(summary(object$model))
  invisible(object)
}

#' @export
tidy.SIGSPLINE <- function(x, ...) {
  terms <- tidy(x$model, ...)
  names(terms)[names(terms) == "series"] <- ".response"
  if (length(x$model$layout$names) == 1) terms[names(terms) != ".response"] else terms
}

#' @export
glance.SIGSPLINE <- function(x, ...) {
  trained <- glance(x$model)
  densities <- if (is.na(trained$logLik)) NA else stats::na.omit(log_density(x$model, x$history))
  deviance <- -2 * sum(densities)
  tidy_table(c(
    list(df = trained$df, log_lik = -deviance / 2, AIC = deviance + 2 * trained$df),
    list(BIC = deviance + log(length(densities)) * trained$df), trained[c("gain", "converged")]
  ))
}
