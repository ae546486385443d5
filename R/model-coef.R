#' Coefficients, likelihood and size of a model
#'
#' `coef()` gives the weights of every regression in the model, on its internal scale (warped and
#' standardised values). The knots of the marginal maps and of the carrier's tails are not among
#' them. A name reads `series: layer: feature`, and then the bin or basis function where the layer
#' has several. A signature word is in brackets, such as `(time,DAX)`.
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

# The regressions that one column's flow uses. Gives a named list of records from
# `regression_record()`.
column_regressions <- function(column) {
  carrier <- if (column$route == "carrier") {
    list(
      location = column$own$location, scale = column$own$scale,
      "same-step location" = column$joint$location, "same-step scale" = column$joint$scale
    )
  }
  records <- c(carrier, list(spline = column$spline, atoms = column$atoms))
  records[lengths(records) > 0]
}

bind_tables <- function(tables, empty) {
  list2DF(do.call(Map, c(list(c, empty), unname(tables[lengths(tables) > 0]))))
}

# Every weight of a model. Gives a data frame: `series`, `layer`, `term`, the `index` of the bin or
# basis function, `estimate`, and the `spread` of the feature in training.
weight_table <- function(model) {
  tables <- lapply(model$columns, function(column) {
    records <- c(column_regressions(column), network_records(column$network))
    Map(function(record, layer) {
      weights <- record$weights
      terms <- c(record$features$name, "intercept")
      shown <- if (identical(record$lambda, Inf)) row(weights) == nrow(weights) else TRUE
      list2DF(list(
        series = rep(column$name, length(weights)), layer = rep(layer, length(weights)),
        term = terms[row(weights)],
        index = if (ncol(weights) > 1) c(col(weights)) else rep(NA_integer_, length(weights)),
        estimate = c(weights), spread = c(record$spread, NA)[row(weights)]
      ))[c(shown), ]
    }, records, names(records))
  })
  bind_tables(unlist(tables, recursive = FALSE), data.frame(
    series = character(), layer = character(), term = character(), index = integer(),
    estimate = numeric(), spread = numeric()
  ))
}

# A network's layers in the form of regressions.
network_records <- function(network) {
  records <- lapply(network$layers, function(layer) {
    inputs <- paste("input", seq_len(nrow(layer$weights)), recycle0 = TRUE)
    names <- c(inputs, if (!is.null(layer$slope)) "slope")
    list(
      weights = rbind(layer$weights, layer$slope, layer$bias), features = list(name = names),
      spread = rep(NA_real_, length(names))
    )
  })
  stats::setNames(records, paste("network", seq_along(records), recycle0 = TRUE))
}

# How each solve of a model ended. Gives a data frame: `series`, `layer`, `lambda`, `iterations`,
# `gradient_norm`, `converged`.
solver_table <- function(model) {
  tables <- lapply(model$columns, function(column) {
    records <- column_regressions(column)
    if (!is.null(column$network)) {
      records$network <- list(
        lambda = 0, iterations = column$network$epochs, gradient_norm = NA_real_,
        converged = column$network$converged
      )
    }
    Map(function(record, layer) {
      ending <- record[c("lambda", "iterations", "gradient_norm", "converged")]
      c(list(series = column$name, layer = layer), ending)
    }, records, names(records))
  })
  bind_tables(unlist(tables, recursive = FALSE), list(
    series = character(), layer = character(), lambda = numeric(), iterations = integer(),
    gradient_norm = numeric(), converged = logical()
  ))
}
