#' @importFrom generics augment
#' @export
generics::augment

#' Add a model's forecasts and residuals to data
#'
#' @inheritParams tidy.sigspline
#' @param data,newdata A table like the training data; `newdata` is used if both are given. A data
#'   frame keeps all its columns. By default, the training data's id, time and series.
#' @return A tibble, or a data frame if that package is not installed, with the rows of the data in
#'   their order, and these columns added:
#'   * `.fitted`, the [one-step mean][fitted.sigspline];
#'   * `.resid`, the value less that mean;
#'   * `.std.resid`, the [normal residual][residuals.sigspline];
#'   * `.log_density` of the row, which is `NA` after a lossy `reduce`.
#'
#'   With several series, the first three come once for each, as in `.fitted_DAX`. With `reduce`,
#'   `.std.resid` comes once for each code.
#' @examples
#' head(augment(sigspline(nottem)))
#' @export
augment.sigspline <- function(x, data = NULL, newdata = NULL, ...) {
  check_model(x)
  data <- newdata %||% data
  series <- model_series(x, data)
  means <- series_means(x, series)
  named <- function(values, prefix) {
    names <- if (ncol(means) == 1) prefix else paste0(prefix, "_", colnames(values))
    stats::setNames(matrix_columns(values), names)
  }
  added <- c(
    named(means, ".fitted"), named(series$values - means, ".resid"),
    named(stats::qnorm(series_uniforms(x, series)), ".std.resid"),
    list(.log_density = if (has_density(x)) series_log_density(x, series) else NA + series$gap)
  )
  columns <- if (is.data.frame(data)) as.list(data) else series_columns(series)
  columns[names(added)] <- lapply(added, in_user_order, series)
  tidy_table(columns)
}

#' The id, time and values of a series as a list of columns, in the user's order of rows
#' @param series List from `as_series()`.
#' @noRd
series_columns <- function(series) {
  layout <- series$layout
  labels <- Filter(Negate(is.null), series[c("id", "time")])
  columns <- c(labels, matrix_columns(series$values))
  names(columns) <- c(unlist(layout[names(labels)]), layout$names)
  lapply(columns, in_user_order, series)
}
