#' Settings of a sig-spline model
#'
#' The defaults need no tuning: whatever is left `NULL` is chosen for each column from the data.
#' Pass a specification to [fit()][fit.sigspline_spec] or [backtest()], or give the same arguments
#' straight to [sigspline()].
#'
#' Most users need only the settings that say what they know of the data: `trend`, `season`,
#' `holidays`, `bounds` and `constraints`. The others change the method; see
#' `vignette("method")`.
#'
#' @param depth Whole number from 1 to 12: the depth of the signature that the spline reads. The
#'   paper's preset takes 4, or 2 above two columns.
#' @param lags Whole number: the earlier rows in that signature's window. `Inf` takes the whole
#'   history, and `0` makes rows independent, in every layer. The paper's preset takes 2.
#' @param bins Whole number of equal bins, or an increasing numeric vector of their edges from
#'   0 to 1. The default is 32 bins that narrow towards the ends; the paper's preset takes 64 equal
#'   ones.
#' @param carrier `"auto"`, `TRUE` or `FALSE`: does a location-scale model come before the spline?
#'   It takes out trend, season, volatility and the dependence between columns. With `"auto"`, a
#'   column that returns quickly to its mean goes without one if that validates better. The paper's
#'   preset has none.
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
#' @param season `"auto"` takes cycles and [calendar effects][sigsplines-calendars] from the times,
#'   and keeps those that validate. `FALSE` takes none, as the paper's preset does. Names among
#'   `"day"`, `"week"` and `"year"`, or numeric periods in rows, are always offered to the model.
#' @param reduce String: replace the columns by codes, and model those instead. Of the three
#'   choices, `"pca"` whitens, `"autoencoder"` compresses, and `"ica"` finds independent sources
#'   and models each alone.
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
#' @param holidays Dates, past and future, or a data frame of dates and names: days with effects of
#'   their own, which forecasts skip if the data do. See [sigsplines-calendars].
#' @param constraints `NULL` looks for [identities][sigsplines-identities] between columns, such as
#'   totals, and keeps them in every draw. `FALSE` does not look. A formula, or a list of them,
#'   declares some: `total ~ a + b`, `~ low <= high` or `~ diff(a) >= 0`.
#' @param trend `NULL` weighs every kind of long run. If you know it, give `"stationary"` for a
#'   column that returns to its mean, `"random_walk"` for one that wanders with no drift, or
#'   `"trend"` for one whose drift goes on undamped. One string serves all columns; a named
#'   character vector or list sets some.
#' @param signature Logical: may the terms of a fading signature move the location and the scale?
#'   Validation leaves them out where they gain nothing. The paper's preset has no such layer.
#' @return A list of class `sigspline_spec`.
#' @section Limits:
#' A model may have 1,000 columns, 1,000 lags and 1,024 bins. Each spline may have 20,000 features
#' (1,500 with a lasso), and fewer if its design would pass 500 million numbers or the model 20
#' million weights, or if features times lags would pass 2 million. A simulation may have 10 million
#' steps and hold 500 million values (4 GB); a backtest may draw 50 billion in all. Larger requests
#' are refused before anything large is allocated.
#' @examples
#' sigspline_spec(trend = "stationary", bounds = c(0, 100))
#' sigspline_spec(depth = 3, lags = 2)
#' sigspline_spec(preset = "paper")
#' @export
sigspline_spec <- function(depth = NULL, lags = NULL, bins = NULL, carrier = NULL,
                           conditioner = "signature", penalty = NULL, lambda = NULL, bounds = NULL,
                           season = NULL, reduce = NULL, preset = NULL, ..., components = NULL,
                           restore = NULL, smooth = NULL, alpha = 0.5, tolerance = 1e-5,
                           max_iterations = 5000, seed = 1, holidays = NULL, constraints = NULL,
                           trend = NULL, signature = TRUE) {
  check_no_dots(...)
  check_choice(conditioner, "conditioner", c("signature", "neural"))
  preset <- preset %||% if (conditioner == "neural") "paper" else "default"
  check_choice(preset, "preset", c("default", "paper"))
  spec <- list(
    depth = depth, lags = lags, bins = bins, carrier = carrier, conditioner = conditioner,
    penalty = penalty, lambda = lambda, bounds = bounds, season = season, reduce = reduce,
    preset = preset, components = components, restore = restore, smooth = smooth, alpha = alpha,
    tolerance = tolerance, max_iterations = max_iterations, seed = seed, holidays = holidays,
    constraints = constraints, trend = trend, signature = signature
  )
  defaults <- preset_defaults(preset, has_lambda = !is.null(lambda))
  unset <- names(defaults)[vapply(spec[names(defaults)], is.null, NA)]
  spec[unset] <- defaults[unset]
  structure(checked_spec(spec), class = "sigspline_spec")
}

# What a preset means by each setting that is left `NULL`.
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
  text <- c(text, trend = if (!is.null(x$trend)) toString(trimws(paste(names(x$trend), x$trend))))
  text <- c(text, signature = if (isFALSE(x$signature)) "FALSE")
  text <- c(text, holidays = if (!is.null(x$holidays)) counted(nrow(x$holidays), "date"))
  text <- c(text, constraints = describe_constraints(x$constraints))
  writeLines(c("Sig-spline specification", paste0("  ", format(names(text)), "  ", text)))
  invisible(x)
}

# Check every setting, and put it in the form that the rest of the package expects.
checked_spec <- function(spec) {
  whole <- function(name, lowest, highest) {
    if (!is.null(spec[[name]])) as.integer(check_whole(spec[[name]], name, lowest, highest))
  }
  checked <- list(
    depth = whole("depth", 1, limits$depth),
    lags = if (identical(spec$lags, Inf)) Inf else whole("lags", 0, limits$lags),
    components = whole("components", 1, limits$columns),
    max_iterations = whole("max_iterations", 1, 1e8), seed = whole("seed", -2e9, 2e9),
    bins = checked_bins(spec$bins), lambda = checked_lambda(spec$lambda),
    tolerance = as.double(check_number(spec$tolerance, "tolerance", 1e-12, 1)),
    season = if (isTRUE(spec$season)) "auto" else spec$season,
    holidays = checked_holidays(spec$holidays), trend = checked_trend(spec$trend),
    constraints = checked_constraints(spec$constraints),
    reduce = if (!identical(spec$reduce, "none")) spec$reduce
  )
  spec[names(checked)] <- checked
  check_choice(spec$penalty, "penalty", c("ridge", "lasso", "elastic_net", "none"))
  check_number(spec$alpha, "alpha", 0, 1)
  spec$alpha <- switch(spec$penalty, lasso = 1, elastic_net = as.double(spec$alpha), 0)
  if (!identical(spec$carrier, "auto") && !rlang::is_bool(spec$carrier)) {
    fail_argument("carrier", "\"auto\", TRUE or FALSE", spec$carrier)
  }
  if (!is.null(spec$reduce)) {
    check_choice(spec$reduce, "reduce", c("pca", "autoencoder", "ica", "none"))
  }
  check_flag(spec$restore, "restore")
  check_flag(spec$smooth, "smooth")
  check_flag(spec$signature %||% TRUE, "signature")
  check_bounds(spec$bounds)
  check_settings_agree(spec)
  spec
}

# Do these values rise from 0 to 1, in an allowed number of bins?
are_bin_edges <- function(bins) {
  is.numeric(bins) && !anyNA(bins) && length(bins) %in% 3:(limits$bins + 1) &&
    all(range(bins) == 0:1) && all(diff(bins) > 1e-9)
}

# Check a number of bins, or their edges.
checked_bins <- function(bins) {
  if (length(bins) <= 1) {
    return(if (!is.null(bins)) as.integer(check_whole(bins, "bins", 2, limits$bins)))
  }
  if (!are_bin_edges(bins)) {
    wanted <- paste("a count, or 3 to", limits$bins + 1, "increasing edges from 0 to 1")
    fail_argument("bins", wanted, bins)
  }
  as.double(bins)
}

# Check the sizes of a penalty, and put the largest first.
checked_lambda <- function(lambda) {
  if (is.null(lambda) || identical(lambda, Inf)) {
    return(lambda)
  }
  if (!is.numeric(lambda) || length(lambda) == 0 || !all(is.finite(lambda) & lambda >= 0)) {
    fail_argument("lambda", "finite numbers that are not negative, or Inf alone", lambda)
  }
  sort(unique(pmin(as.double(lambda), 1e100)), decreasing = TRUE)
}

check_bounds <- function(bounds) {
  is_pair <- function(x) is.numeric(x) && length(x) == 2 && isTRUE(x[1] < x[2])
  by_name <- is.list(bounds) && rlang::is_dictionaryish(bounds) && all(vapply(bounds, is_pair, NA))
  if (!is.null(bounds) && !is_pair(bounds) && !by_name) {
    wanted <- "a lower and a higher number, or a list of such pairs named by column"
    fail_argument("bounds", wanted, bounds)
  }
}

# Refuse settings that contradict each other.
check_settings_agree <- function(spec) {
  neural <- spec$conditioner == "neural"
  conflicts <- c(
    "`components` counts the codes of a reduction: set `reduce` too." =
      !is.null(spec$components) & is.null(spec$reduce),
    "`penalty = \"none\"` has no size: drop `lambda`, or choose a penalty." =
      spec$penalty == "none" & !is.null(spec$lambda),
    "Early stopping belongs to the published model: set `preset = \"paper\"`, or `lambda = 0`." =
      spec$penalty == "none" & spec$preset != "paper",
    "A network is the published baseline: drop `preset = \"default\"`." =
      neural & spec$preset != "paper",
    "`trend` needs a location-scale model with a past: drop it, `carrier = FALSE` or `lags = 0`." =
      !is.null(spec$trend) & (isFALSE(spec$carrier) | identical(spec$lags, 0L)),
    "A network needs a window: give a finite `lags`." = neural & identical(spec$lags, Inf),
    "A network has no signature or penalty: drop `depth`, `penalty` and `lambda`." =
      neural & (!is.null(spec$depth) | spec$penalty != "none")
  )
  if (any(conflicts)) {
    fail("argument", "Some settings contradict each other.", names(conflicts)[conflicts])
  }
}

checked_trend <- function(trend) {
  kinds <- if (is.list(trend) && all(lengths(trend) == 1)) unlist(trend) else trend
  shaped <- if (is.null(names(kinds))) length(kinds) == 1 else rlang::is_dictionaryish(kinds)
  if (!is.null(trend) && !(is.character(kinds) && shaped && all(kinds %in% trend_kinds))) {
    wanted <- "\"stationary\", \"random_walk\" or \"trend\", or such strings named by column"
    fail_argument("trend", wanted, trend)
  }
  kinds
}
