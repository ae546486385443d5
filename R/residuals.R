#' Residuals of a model
#'
#' The uniform residual of a value is the probability that the model gave to a smaller one, given
#' the earlier rows and the earlier columns of its row. The normal residual is its normal quantile.
#' If the model is right, both kinds are independent across rows and columns, whatever the shape of
#' the data. Counts and atoms get randomised residuals, which are repeatable; see [to_uniform()].
#'
#' @inheritParams log_density
#' @param type String: `"normal"`, `"uniform"`, or `"response"` for the value less its
#'   [fitted mean][fitted.sigspline].
#' @param ... Must be empty.
#' @return Numeric matrix with a row for each row of the data, in its order, and a column for each
#'   series. It is `NA` where a value is missing or has too little history. With `reduce`, normal
#'   and uniform residuals have a column for each code.
#' @seealso [plot.sigspline()], which says how to check a fit.
#' @examples
#' model <- sigspline(EuStockMarkets[1:600, c("DAX", "FTSE")])
#' z <- residuals(model)
#' qqnorm(z[, "DAX"])
#' Box.test(z[, "DAX"]^2, lag = 10, type = "Ljung-Box")
#' @importFrom stats residuals
#' @export
residuals.sigspline <- function(object, type = "normal", newdata = NULL, ...) {
  check_model(object)
  check_no_dots(...)
  check_choice(type, "type", c("normal", "uniform", "response"))
  series <- model_series(object, newdata)
  result <- switch(type,
    normal = stats::qnorm(series_uniforms(object, series)),
    uniform = series_uniforms(object, series),
    response = series$values - series_means(object, series)
  )
  in_user_order(result, series)
}
