# Half the number of points over which a row's mean is taken.
mean_pairs <- 128L
# Rows are taken in blocks that hold about this many values at all those points.
mean_block_values <- 2e6

#' One-step conditional means
#'
#' The mean of each value given the earlier rows and any covariates. Nothing else in the value's
#' own row is used, so these are forecasts one step ahead, with the parameters fixed.
#'
#' The mean has no closed form. It is the average of the flow's inverse over 256 fixed points, which
#' are spread evenly in every column. The result is repeatable, leaves the session's generator
#' alone, and does not see the outer 0.2 % of each tail. Far values are capped, as for the `.mean`
#' of [predict()][predict.sigspline], which sees further into the tails.
#'
#' Forecasts of the second and third row of a path rest on little and are wide. For a positive
#' series that varies greatly, their means can be several times the data.
#'
#' @inheritParams residuals.sigspline
#' @return Numeric matrix with a row for each row of the data, in its order, and a column for each
#'   series, in the data's units. It is `NA` for a row with too little history. A missing value has
#'   a mean like any other.
#' @examples
#' model <- sigspline(nottem)
#' plot(c(fitted(model)), c(nottem), xlab = "Forecast", ylab = "Temperature")
#' abline(0, 1)
#' @importFrom stats fitted
#' @export
fitted.sigspline <- function(object, newdata = NULL, ...) {
  object <- open_model(object)
  check_no_dots(...)
  series <- model_series(object, newdata)
  in_user_order(series_means(object, series), series)
}

# The one-step means of a series, in its own order.
series_means <- function(model, series, block_values = mean_block_values) {
  rows <- flow_rows(model, series)
  points <- with_seed(1, mirrored_points(length(model$flow$columns)))
  noise <- with_seed(2, restoring_noise(model, mean_pairs))
  noise <- matrix(noise, mean_pairs, length(modelled_columns(model$coding)))
  noise <- rbind(noise, -noise)
  terms <- series_terms(model$coding, series)
  means <- array(NA_real_, dim(series$values), list(NULL, model$layout$names))
  size <- max(1, block_values %/% (nrow(points) * ncol(means)))
  state <- NULL
  for (block in row_blocks(series, size)) {
    starts <- union(1L, which(block %in% series$starts))
    part <- plain_rows(lapply(rows$inputs, `[`, block), starts)
    state <- if (!block[1] %in% series$starts) state
    means[block, ] <- block_means(model, part, state, lapply(terms, `[`, block), points, noise)
    state <- .Call(ffi_advance, model$flow, part, state)
    state <- state[, ncol(state), drop = FALSE]
  }
  means[sequence(path_lengths(series)) <= model$warm_up | is.nan(means)] <- NA
  means
}

# Runs of about `size` rows. One that starts within a path ends with that path at the latest.
row_blocks <- function(series, size) {
  position <- sequence(path_lengths(series)) - 1
  first <- position > 0 & position %% size == 0
  first[series$starts[!duplicated(series$starts %/% size)]] <- TRUE
  split(seq_along(first), cumsum(first))
}

block_means <- function(model, rows, state, terms, points, noise) {
  count <- nrow(points)
  uniforms <- matrix(rep(c(t(points)), each = rows$n), rows$n)
  values <- .Call(ffi_invert, model$flow, rows, state, uniforms)
  columns <- lapply(split(seq_along(points), seq_len(ncol(points))), function(at) c(values[, at]))
  noise <- if (is_reduced(model$coding)) rep(c(noise), each = rows$n) else 0
  draws <- decode_rows(model$coding, unname(columns), lapply(terms, rep, count), noise)
  means <- Map(function(draws, span) {
    draw_figures(draws, numeric(), span, count)[, 1]
  }, draws, observed_spans(model$coding))
  do.call(cbind, reconcile_rows(model$coding, means, terms))
}

# A Latin hypercube whose second half mirrors its first, so that symmetric errors cancel.
mirrored_points <- function(columns) {
  half <- replicate(columns, {
    (sample.int(mean_pairs) - 0.5) * sample(c(-1, 1), mean_pairs, replace = TRUE)
  })
  0.5 + rbind(half, -half) / (2 * mean_pairs)
}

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
#'   and uniform residuals have a column for each component.
#' @seealso [plot.sigspline()], which says how to check a fit.
#' @examples
#' model <- sigspline(EuStockMarkets[1:600, c("DAX", "FTSE")])
#' z <- residuals(model)
#' qqnorm(z[, "DAX"])
#' Box.test(z[, "DAX"]^2, lag = 10, type = "Ljung-Box")
#' @importFrom stats residuals
#' @export
residuals.sigspline <- function(object, type = "normal", newdata = NULL, ...) {
  object <- open_model(object)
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
