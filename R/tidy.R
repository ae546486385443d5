#' @importFrom generics tidy
#' @export
generics::tidy

#' The terms of a model, and how much each matters
#'
#' Lists the features of each layer of each series, strongest first.
#'
#' # Finding lead-lag effects
#' The carrier's layers hold the linear effects, under names such as `DAX lag 1`. The spline holds
#' what they leave, on signature words in brackets. A word is read over the window of recent rows:
#'
#' * `(a)` is the latest value of `a`.
#' * `(time,a)` and `(a,time)` weigh the late and the early moves of `a`.
#' * `(a,b)` is large when moves of `a` come before like moves of `b`.
#'
#' If `(a,b)` and `(b,a)` have estimates of opposite sign, it matters which of the two moved first.
#' If they have the same sign, it is their product that matters. Words overlap, and a ridge penalty
#' shares an effect among those that carry it, so read the top few together. To see linear effects
#' as words too, fit with `carrier = FALSE`.
#'
#' Penalised weights have no standard errors. [summary()][summary.sigspline] shows whether a layer
#' earned anything in validation.
#'
#' @param x A model from [sigspline()].
#' @param by String: a row for each `"term"`, or for each `"weight"` of [coef()][coef.sigspline].
#'   A neural spline has weights but no terms.
#' @param ... Ignored.
#' @return A tibble, or a data frame if that package is not installed, with `series`, `layer`,
#'   `term` and, by term:
#'   * `estimate`, the term's weight on the model's internal scale. A spline has a weight for each
#'     bin or basis function; its estimate is the shift in the mean normal score for one unit of
#'     the term, to first order. It is `NA` for a layer of several atoms.
#'   * `effect`, the size of the change when the term moves by one standard deviation. In a spline
#'     this is the root mean square change in log density, so changes of spread and shape count
#'     too. Compare effects within a layer. An intercept has none.
#'
#'   By weight, it has the `index` of the bin or basis function, and the `estimate`.
#' @seealso [glance.sigspline()], [augment.sigspline()]
#' @examples
#' # y rises when a has moved before b
#' set.seed(1)
#' a <- rnorm(1002)
#' b <- rnorm(1002)
#' y <- a[1:1000] * b[2:1001] - b[1:1000] * a[2:1001] + rnorm(1000)
#' terms <- tidy(sigspline(cbind(y, a = a[-(1:2)], b = b[-(1:2)]), depth = 2, lags = 2))
#' head(terms[terms$layer == "spline", ])
#' @export
tidy.sigspline <- function(x, by = "term", ...) {
  check_model(x)
  check_choice(by, "by", c("term", "weight"))
  if (by == "weight") {
    return(tidy_table(weight_table(x)[c("series", "layer", "term", "index", "estimate")]))
  }
  tables <- lapply(x$columns, function(column) {
    records <- column_regressions(column)
    Map(function(record, layer) {
      bins <- if (layer == "spline") new_bins(x$spec, column$shape$terms)
      data.frame(series = column$name, layer = layer, term_effects(record, bins))
    }, records, names(records))
  })
  tidy_table(bind_tables(unlist(tables, recursive = FALSE), list(
    series = character(), layer = character(), term = character(), estimate = numeric(),
    effect = numeric()
  )))
}

#' The terms of one regression, strongest first
#' @param record List from `regression_record()`.
#' @param bins List from `new_bins()` for a spline, or else `NULL`.
#' @noRd
term_effects <- function(record, bins) {
  weights <- record$weights
  estimate <- if (ncol(weights) == 1) weights[, 1] else NA_real_
  if (!is.null(bins)) {
    widths <- diff(bins$edges)
    logits <- if (is.null(bins$basis)) weights else tcrossprod(weights, bins$basis)
    # A softmax ignores what its logits share.
    logits <- logits - c(logits %*% widths)
    estimate <- c(logits %*% -diff(stats::dnorm(stats::qnorm(bins$edges))))
    weights <- logits * rep(sqrt(widths), each = nrow(logits))
  }
  table <- data.frame(
    term = c(record$features$name, "intercept"), estimate = estimate,
    effect = sqrt(rowSums(weights^2)) * c(record$spread, NA)
  )
  if (identical(record$lambda, Inf)) table[nrow(table), ] else table[order(-table$effect), ]
}

#' Columns as the table that broom's users expect
#' @param columns Named list or data frame.
#' @noRd
tidy_table <- function(columns) {
  table <- list2DF(lapply(columns, identity))
  if (rlang::is_installed("tibble")) tibble::as_tibble(table, .name_repair = "minimal") else table
}
