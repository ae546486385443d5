#' @importFrom generics glance
#' @export
generics::glance

#' A model in one row
#'
#' @inheritParams tidy.sigspline
#' @return A tibble, or a data frame if that package is not installed, with one row:
#'   * `n_series`, `n_paths` and `nobs`, the size of the training data;
#'   * `df`, `logLik`, `AIC` and `BIC`, as from [logLik()][logLik.sigspline]. They count every
#'     penalised weight in full. The last three are `NA` after a lossy `reduce`;
#'   * `gain`, the nats a row that all layers earned in validation over independent rows;
#'   * `converged`, whether every solve did.
#' @examples
#' glance(sigspline(cbind(mdeaths, fdeaths)))
#' @export
glance.sigspline <- function(x, ...) {
  check_model(x)
  count <- nobs(x)
  df <- nrow(weight_table(x))
  likelihood <- if (has_density(x)) as.double(logLik(x)) else NA_real_
  tidy_table(list(
    n_series = length(x$layout$names), n_paths = length(x$data$starts), nobs = count, df = df,
    logLik = likelihood, AIC = 2 * df - 2 * likelihood, BIC = log(count) * df - 2 * likelihood,
    gain = sum(unlist(lapply(x$columns, `[[`, "gains"))),
    converged = all(solver_table(x)$converged)
  ))
}

#' Does a model have a density in the data's units?
#' @param model A `sigspline`.
#' @noRd
has_density <- function(model) {
  !isFALSE(model$coding$reduction$exact)
}
