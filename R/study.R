# A study holds what the fits of all columns share: the graph, the settings as they apply to this
# series, and the inputs that are known in advance.

# With fewer rows than this, a carrier keeps to its few most useful features.
least_rich_rows <- 300

#' Prepare to fit a flow
#' @param series List from `as_series()`, whose `values` are the columns to model.
#' @param spec A `sigspline_spec`.
#' @param seasons List from `season_terms()`.
#' @param bounds List: two numbers or `NULL` for each column.
#' @noRd
new_study <- function(series, spec, seasons, bounds) {
  values <- series$values
  n <- nrow(values)
  graph <- new_graph(n, series$starts)
  lapply(seq_len(ncol(values)), function(j) add_input(graph, values[, j]))
  known <- vapply(known_inputs(series, seasons), add_input, 0L, graph = graph)
  waves <- season_matrix(seasons, series$time[1], 0)
  lengths <- path_lengths(series)
  has_memory <- !identical(spec$lags, 0L) && max(lengths) > 1
  time_names <- c("time", ".time", paste0(".time", seq_len(ncol(values))))
  study <- list(
    graph = graph, spec = spec, names = colnames(values), bounds = bounds,
    known = known, gap = known[1],
    has_memory = has_memory, has_carrier = !isFALSE(spec$carrier), uneven = any(series$gap != 1),
    short = n < least_rich_rows, regular = mean(series$gap == 1) > 0.9,
    longest_path = max(lengths), level_cost = if (spec$preset == "paper") 1 else 2,
    time_letter = setdiff(time_names, colnames(values))[1],
    # In few rows a slow mean seems to pull the series back, and validation cannot see the error.
    half_lives = c(1, 4, 16, 64)[c(TRUE, TRUE, max(lengths) >= c(60, 250) & n >= c(400, 800))],
    location_lags = has_memory * min(5L, max(1L, n %/% 50L), max(lengths) - 1L),
    seasons = list(
      features = new_features(
        known[1 + seq_len(ncol(waves))], colnames(waves), attr(waves, "cost"), FALSE
      ),
      term = attr(waves, "term"),
      periods = vapply(seasons, function(term) as.double(term$period), 0)
    ),
    seasons_forced = !identical(spec$season, "auto")
  )
  study$warm_up <- warm_up_rows(spec, has_memory)
  study$usable <- sequence(lengths) > study$warm_up
  # A long break, such as a night between trades, would swamp the other channels.
  study$path_gap <- if (spec$preset == "paper") {
    study$gap
  } else {
    mix_signal(graph, log_signal(graph, study$gap, 1), a = 1 / log(2))
  }
  study$covariates <- covariate_features(study, utils::tail(known, ncol(series$xreg)), series$xreg)
  study$bins <- remembered(function(terms) new_bins(spec, terms))
  study
}

#' The inputs that are known before a row's values: its gap, then seasons, then covariates
#' @inheritParams new_study
#' @param index Numeric vector: each row's position, which places seasons where there is no time.
#' @return List of numeric vectors.
#' @noRd
known_inputs <- function(series, seasons, index = NULL) {
  waves <- NULL
  if (length(seasons) > 0) {
    index <- index %||% (sequence(path_lengths(series)) - 1)
    waves <- matrix_columns(season_matrix(seasons, series$time, index))
  }
  c(list(series$gap), waves, matrix_columns(series$xreg))
}

#' A matrix as a list of its columns
#' @param x Numeric matrix.
#' @noRd
matrix_columns <- function(x) {
  lapply(seq_len(ncol(x)), function(j) as.double(x[, j]))
}

#' The rows at the start of a path that have too little history to be scored
#' @inheritParams new_study
#' @param has_memory Logical: does the model look at earlier rows?
#' @noRd
warm_up_rows <- function(spec, has_memory) {
  if (!has_memory) 0L else if (isTRUE(is.finite(spec$lags))) spec$lags else 1L
}

#' Standardised covariates, with their values in the row before
#' @param study List from `new_study()`.
#' @param signals Whole numbers: their inputs.
#' @param xreg Numeric matrix of their values.
#' @noRd
covariate_features <- function(study, signals, xreg) {
  if (length(signals) == 0) {
    return(new_features())
  }
  centre <- colMeans(xreg)
  spread <- colMeans(abs(xreg - rep(centre, each = nrow(xreg))))
  spread[spread == 0] <- 1
  now <- mix_signal(study$graph, signals, a = 1 / spread, shift = -centre / spread)
  features <- new_features(now, colnames(xreg), cost = 0.1)
  if (!study$has_memory) {
    return(features)
  }
  before <- fading_signal(study$graph, now, 0)
  join_features(features, new_features(before, paste(colnames(xreg), "lag 1"), cost = 0.1))
}

#' A function of one small argument that computes each result once
#' @param compute Function.
#' @noRd
remembered <- function(compute) {
  results <- list()
  function(argument) {
    key <- paste0("at", argument)
    if (is.null(results[[key]])) {
      results[[key]] <<- compute(argument)
    }
    results[[key]]
  }
}
