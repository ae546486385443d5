#' Settings of a sig-spline model
#'
#' The defaults need no tuning: whatever is left `NULL` is chosen for each column by validation.
#' Pass a specification to [fit()][fit.sigspline_spec] or [backtest()], or give the same arguments
#' straight to [sigspline()].
#'
#' @param depth Whole number from 1 to 12: the signature's depth. The paper's preset takes 4, or 2
#'   above two columns.
#' @param lags Whole number: the earlier rows in the signature's window. `Inf` takes the whole
#'   history, and `0` makes rows independent, in the carrier too. The paper's preset takes 2.
#' @param bins Whole number of equal bins, or an increasing numeric vector of their edges from
#'   0 to 1. The default is 32 bins that narrow towards the ends; the paper's preset takes 64 equal
#'   ones.
#' @param carrier `"auto"`, `TRUE` or `FALSE`: do layers that take out a moving mean, a moving
#'   volatility and the dependence between columns come before the spline?
#'   With `"auto"`, validation decides for each column. The
#'   paper's preset has none.
#' @param conditioner String: `"signature"`, or `"neural"` for the paper's baseline, a network with
#'   three hidden layers of 64. It implies `preset = "paper"`.
#' @param penalty String: the spline's penalty, `"ridge"`, `"lasso"` or `"elastic_net"`. `"none"`
#'   trains by gradient descent with early stopping, as the paper's preset does unless `lambda` is
#'   given.
#' @param lambda Numeric vector: the size of that penalty, or sizes for validation to choose among.
#'   `Inf` switches the spline off.
#' @param bounds Two numbers for all columns, or a named list of two numbers for some: limits that
#'   no draw passes. By default a column that keeps one sign is bounded by zero; `c(-Inf, Inf)`
#'   lifts that.
#' @param season `"auto"` takes cycles from the calendar and keeps those that validate. `FALSE`
#'   takes none, as the paper's preset does. Names among `"day"`, `"week"` and `"year"`, or numeric
#'   periods in rows, are always offered to the model.
#' @param reduce String: model codes of the columns in their place. `"pca"` whitens,
#'   `"autoencoder"` compresses, and `"ica"` finds independent sources and models each alone.
#'   Results still come in the original columns.
#' @param preset String: `"default"`, or `"paper"` for the model as published.
#' @param ... Must be empty; the arguments after it need their full names.
#' @param components Whole number of codes for `reduce`: by default all, or 2 for the autoencoder.
#'   With fewer than the columns there is no density in data units.
#' @param restore Logical: should simulation add back, as Gaussian noise, the variance that a lossy
#'   reduction drops? The paper's preset does not.
#' @param smooth Logical: make the spline's density continuous, so that its distribution function
#'   is a monotone quadratic spline? The paper's preset keeps it constant on each bin.
#' @param alpha Number from 0 to 1: the lasso's share of the elastic net.
#' @param tolerance Positive number: the spline's solver stops when the norm of its preconditioned
#'   gradient is below this. The objective is then within about `tolerance^2` of its minimum.
#' @param max_iterations Whole number: the most iterations of one solve.
#' @param seed Whole number that fixes the random parts of a fit: the split for early stopping, and
#'   a network's initial weights. Fitting never touches the session's generator.
#' @return A list of class `sigspline_spec`.
#' @section Limits:
#' A model may have 1,000 columns, 1,000 lags and 1,024 bins. Each spline may have 20,000 features
#' (1,500 with a lasso), and fewer if its design would pass 500 million numbers or the model 20
#' million weights, or if features times lags would pass 2 million. A simulation may have 10 million
#' steps and hold 500 million values (4 GB); a backtest may draw 50 billion in all. Larger requests
#' are refused before anything large is allocated.
#' @examples
#' sigspline_spec(depth = 3, lags = 2)
#' sigspline_spec(preset = "paper")
#' @export
sigspline_spec <- function(depth = NULL, lags = NULL, bins = NULL, carrier = NULL,
                           conditioner = "signature", penalty = NULL, lambda = NULL, bounds = NULL,
                           season = NULL, reduce = NULL, preset = NULL, ..., components = NULL,
                           restore = NULL, smooth = NULL, alpha = 0.5, tolerance = 1e-5,
                           max_iterations = 5000, seed = 1) {
  check_no_dots(...)
  check_choice(conditioner, "conditioner", c("signature", "neural"))
  preset <- preset %||% if (conditioner == "neural") "paper" else "default"
  check_choice(preset, "preset", c("default", "paper"))
  spec <- list(
    depth = depth, lags = lags, bins = bins, carrier = carrier, conditioner = conditioner,
    penalty = penalty, lambda = lambda, bounds = bounds, season = season, reduce = reduce,
    preset = preset, components = components, restore = restore, smooth = smooth, alpha = alpha,
    tolerance = tolerance, max_iterations = max_iterations, seed = seed
  )
  defaults <- preset_defaults(preset, has_lambda = !is.null(lambda))
  unset <- names(defaults)[vapply(spec[names(defaults)], is.null, NA)]
  spec[unset] <- defaults[unset]
  structure(checked_spec(spec), class = "sigspline_spec")
}

#' What a preset means by each setting that is left `NULL`
#' @param preset String.
#' @param has_lambda Logical: did the user give a penalty's size?
#' @noRd
preset_defaults <- function(preset, has_lambda) {
  if (preset == "default") {
    return(list(
      carrier = "auto", penalty = "ridge", season = "auto", restore = TRUE, smooth = TRUE
    ))
  }
  list(
    lags = 2L, bins = 64L, carrier = FALSE, penalty = if (has_lambda) "ridge" else "none",
    season = FALSE, restore = FALSE, smooth = FALSE
  )
}

#' @export
print.sigspline_spec <- function(x, ...) {
  shown <- c(
    "preset", "conditioner", "depth", "lags", "bins", "carrier", "penalty", "lambda", "season"
  )
  text <- vapply(x[shown], function(value) {
    if (is.null(value)) "automatic" else toString(format(value, digits = 3, trim = TRUE))
  }, "")
  text <- c(text, reduce = x$reduce, bounds = if (!is.null(x$bounds)) "given")
  writeLines(c("Sig-spline specification", paste0("  ", format(names(text)), "  ", text)))
  invisible(x)
}
