#' Coefficients, likelihood and size of a model
#'
#' `coef()` gives the model's estimates, on its internal scale of transformed and standardised
#' values. The knots of a marginal distribution are not among them. A name reads
#' `series: layer: term`, and then the bin or basis function where the layer has several.
#' [tidy()][tidy.sigspline] explains the layers and terms, and ranks them.
#'
#' `logLik()` sums [log_density()] over the training rows. Its degrees of freedom count every
#' weight, though the weights are penalised, so [AIC()] overstates the cost of a rich model: compare
#' models with [backtest()] or on held-out rows.
#'
#' @param object A model from [sigspline()].
#' @param ... Ignored.
#' @return `coef()`: a named numeric vector. `logLik()`: a `logLik` object. `nobs()`: the number of
#'   training rows that are scored, which leaves out those with too little history or no value.
#' @examples
#' returns <- diff(log(EuStockMarkets[1:500, 1:2]))
#' model <- sigspline(returns, preset = "paper", depth = 1)
#' length(coef(model))
#' logLik(model)
#' @importFrom stats coef
#' @export
coef.sigspline <- function(object, ...) {
  table <- weight_table(open_model(object))
  index <- ifelse(is.na(table$index), "", paste0(": ", table$index))
  names <- paste0(table$series, ": ", table$layer, ": ", table$term, index, recycle0 = TRUE)
  stats::setNames(table$estimate, names)
}

#' @rdname coef.sigspline
#' @importFrom stats logLik
#' @export
logLik.sigspline <- function(object, ...) {
  object <- check_model_rows(open_model(object))
  scores <- series_log_density(object, object$data)
  structure(
    sum(scores, na.rm = TRUE),
    df = nrow(weight_table(object)), nobs = sum(!is.na(scores)), class = "logLik"
  )
}

#' @rdname coef.sigspline
#' @importFrom stats nobs
#' @export
nobs.sigspline <- function(object, ...) {
  object <- check_model_rows(open_model(object))
  data <- object$data
  coded <- encode_columns(object$coding, data$values)$values
  sum(sequence(path_lengths(data)) > object$warm_up & rowSums(!is.na(coded)) > 0)
}

bind_tables <- function(tables, empty) {
  list2DF(do.call(Map, c(list(c, empty), unname(tables[lengths(tables) > 0]))))
}

# One table from what `describe(record, layer, column)` makes of every record of a model.
record_table <- function(model, describe, empty) {
  tables <- lapply(model$columns, function(column) {
    records <- column_fits(column)
    Map(function(record, layer) {
      table <- describe(record, layer, column)
      rows <- length(table[[1]])
      c(list(series = rep(column$name, rows), layer = rep(layer, rows)), table)
    }, records, names(records))
  })
  empty <- c(list(series = character(), layer = character()), empty)
  bind_tables(unlist(tables, recursive = FALSE), empty)
}

# `index` is the bin or basis function, where a layer has several.
weight_table <- function(model) {
  record_table(model, function(record, ...) {
    weights <- record$weights
    list(
      term = record$terms[row(weights)],
      index = if (ncol(weights) > 1) c(col(weights)) else rep(NA_integer_, length(weights)),
      estimate = c(weights)
    )
  }, list(term = character(), index = integer(), estimate = numeric()))
}

solver_table <- function(model) {
  empty <- list(
    lambda = numeric(), iterations = integer(), gradient_norm = numeric(), converged = logical()
  )
  record_table(model, function(record, ...) record[names(empty)], empty)
}
