#' Check every setting, and put it in the form that the rest of the package expects
#' @param spec List of the arguments of `sigspline_spec()`.
#' @noRd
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
  check_bounds(spec$bounds)
  check_settings_agree(spec)
  spec
}

#' Do these values rise from 0 to 1, in an allowed number of bins?
#' @param bins Any value.
#' @noRd
are_bin_edges <- function(bins) {
  is.numeric(bins) && !anyNA(bins) && length(bins) %in% 3:(limits$bins + 1) &&
    all(range(bins) == 0:1) && all(diff(bins) > 1e-9)
}

#' Check a number of bins, or their edges
#' @param bins Numeric vector or `NULL`.
#' @noRd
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

#' Check the sizes of a penalty, and put the largest first
#' @param lambda Numeric vector or `NULL`.
#' @noRd
checked_lambda <- function(lambda) {
  if (is.null(lambda) || identical(lambda, Inf)) {
    return(lambda)
  }
  if (!is.numeric(lambda) || length(lambda) == 0 || !all(is.finite(lambda) & lambda >= 0)) {
    fail_argument("lambda", "finite numbers that are not negative, or Inf alone", lambda)
  }
  sort(unique(pmin(as.double(lambda), 1e100)), decreasing = TRUE)
}

#' Check the form of `bounds`
#' @param bounds Two numbers, a named list of them, or `NULL`.
#' @noRd
check_bounds <- function(bounds) {
  is_pair <- function(x) is.numeric(x) && length(x) == 2 && isTRUE(x[1] < x[2])
  by_name <- is.list(bounds) && rlang::is_dictionaryish(bounds) && all(vapply(bounds, is_pair, NA))
  if (!is.null(bounds) && !is_pair(bounds) && !by_name) {
    wanted <- "a lower and a higher number, or a list of such pairs named by column"
    fail_argument("bounds", wanted, bounds)
  }
}

#' Refuse settings that contradict each other
#' @inheritParams checked_spec
#' @noRd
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
    "A network needs a window: give a finite `lags`." = neural & identical(spec$lags, Inf),
    "A network has no signature or penalty: drop `depth`, `penalty` and `lambda`." =
      neural & (!is.null(spec$depth) | spec$penalty != "none")
  )
  if (any(conflicts)) {
    fail("argument", "Some settings contradict each other.", names(conflicts)[conflicts])
  }
}
