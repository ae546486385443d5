#' Compare simulated paths with the data
#'
#' Computes each statistic on the data and on every simulated path, and shows whether the data's
#' value is one that the generator would produce. The paths may come from any generator.
#'
#' @section Core statistics:
#' * `sd`, `q01`, `q99`, `skewness`, `kurtosis`: spread, the 1 % and 99 % quantiles, and shape.
#'   A normal distribution has kurtosis 3.
#' * `acf1`, `acf2`: autocorrelation at lags 1 and 2.
#' * `abs_acf1`, `abs_acf10`, `abs_acf50`: autocorrelation of absolute deviations from the mean,
#'   which measures volatility clustering.
#' * `correlation`, for each pair of series.
#'
#' @section Extra statistics:
#' * `leverage`: correlation of a value with the next absolute deviation. It is negative when
#'   falls raise volatility.
#' * `lower_tail`, `upper_tail`, for each pair: the chance that one series is in its extreme 5 %
#'   when the other is. Independent series give 0.05.
#' * `signature`: how far a path's mean window signature lies from that of the other simulated
#'   paths, as a root mean square over words, in standard errors. Each window is the running sum
#'   of the data's normal scores, with a time channel, to depth 3 (2 above five series). Chance
#'   alone gives about 1, and more for persistent series. The band runs from 0 to the level that
#'   95 % of the simulated paths stay under.
#' * `copies`: the share of windows that lie much closer to one window of the data than to any
#'   other. The bar is set so that 5 % of the data's own windows pass it, or more when there are
#'   ties. `median` holds the share among all simulated windows and `lower` its lower confidence
#'   limit. A row that is not `inside` means that the generator replays its training data, as a
#'   block bootstrap does.
#'
#' @section Reading the table:
#' Even the true model leaves about one statistic in twenty outside its band. Wide bands hold
#' anything, so read `distance` too. Simulate at least 100 paths, as long as the data: shorter
#' paths have wider bands, and understate kurtosis and long memory. A statistic is `NA` where it is
#' not defined, as for a lag longer than the path; paths on which it is not defined stay out of its
#' band. Missing values in the data are skipped. A panel's paths are pooled, and no lag or window
#' crosses from one to the next.
#'
#' @param data The observed series: a data frame, matrix, vector, `ts`, `xts` or `zoo`.
#' @param simulated The data frame that [simulate()] returns, with columns `.sim`, `.step` and one
#'   for each series, or a numeric array of step by series by simulation. Series are matched by
#'   name, or by position in an array without names.
#' @param transform String: what to take of both before comparing. One of `"none"`,
#'   `"increments"`, `"log"` and `"log_returns"`. Prices and other random walks need
#'   increments or log returns.
#' @param extras Logical: add the extra statistics? They take most of the time.
#' @param window Whole number of steps in a window, for `signature` and `copies`.
#' @param time,id Character or `NULL`: the column of `data` that holds the times and, in a panel,
#'   the columns that name each path.
#' @returns A data frame of class `sigspline_comparison`, with a row for each statistic and series
#'   or pair:
#'   * `statistic`, `series` and, for a pair, `partner`;
#'   * `data`, the data's value;
#'   * `median`, `lower` and `upper`, the simulated median and central 95 % band;
#'   * `inside`, whether the band holds the data's value;
#'   * `distance`, the absolute difference between `data` and `median`;
#'   * `core`, `FALSE` for the extra statistics.
#' @seealso [plot.sigspline_comparison()], which draws the table.
#' @examples
#' returns <- diff(log(EuStockMarkets[1:501, c("DAX", "FTSE")]))
#'
#' # Days drawn at random keep the distribution and lose the dynamics.
#' set.seed(1)
#' shuffled <- replicate(50, returns[sample(500, replace = TRUE), ])
#' compare_paths(returns, shuffled)
#' @export
compare_paths <- function(data, simulated, transform = "none", extras = TRUE, window = 5,
                          time = NULL, id = NULL) {
  check_choice(transform, "transform", c("none", "increments", "log", "log_returns"))
  check_flag(extras, "extras")
  check_whole(window, "window", 2, 250)
  inputs <- comparison_inputs(data, simulated, time, id)
  observed <- transform_sample(inputs$observed, transform, "data")
  samples <- lapply(inputs$samples, transform_sample, transform, "simulated")

  labels <- statistic_labels(colnames(observed$values), extras)
  draws <- vapply(samples, sample_statistics, numeric(nrow(labels)), extras = extras)
  bands <- apply(draws, 1, stats::quantile, c(0.5, 0.025, 0.975), na.rm = TRUE, names = FALSE)
  figures <- cbind(sample_statistics(observed, extras), t(bands))
  if (extras) {
    windowed <- window_statistics(observed, samples, window)
    figures <- rbind(figures, windowed)
    labels <- rbind(labels, label_rows(rownames(windowed), NA_character_, core = FALSE))
  }
  new_comparison(labels, figures)
}

new_comparison <- function(labels, figures) {
  figures[is.nan(figures)] <- NA
  dimnames(figures) <- list(NULL, c("data", "median", "lower", "upper"))
  table <- cbind(labels[c("statistic", "series", "partner")], figures)
  table$inside <- table$data >= table$lower & table$data <= table$upper
  table$distance <- abs(table$data - table$median)
  table$core <- labels$core
  class(table) <- c("sigspline_comparison", "data.frame")
  table
}

#' @rdname compare_paths
#' @param x A table from `compare_paths()`.
#' @param digits Whole number of significant digits.
#' @param ... Passed to [print.data.frame()].
#' @export
print.sigspline_comparison <- function(x, digits = 3, ...) {
  figures <- c("data", "median", "lower", "upper", "distance")
  if (!all(c("statistic", "series", "partner", "inside", "core", figures) %in% names(x))) {
    return(NextMethod())
  }
  series <- ifelse(is.na(x$partner), x$series, paste0(x$series, ", ", x$partner))
  shown <- data.frame(
    statistic = x$statistic, series = ifelse(is.na(series), "all", series),
    lapply(x[figures], formatC, digits = digits, format = "g"),
    band = ifelse(x$inside %in% FALSE, "outside", "")
  )
  writeLines(comparison_verdict(x))
  print(shown, row.names = FALSE, ...)
  invisible(x)
}

# What a comparison shows, in sentences.
comparison_verdict <- function(table) {
  count <- function(rows, kind) {
    inside <- stats::na.omit(table$inside[rows])
    if (length(inside) > 0) {
      paste(sum(inside), "of", counted(length(inside), kind), "inside the simulated 95 % band.")
    }
  }
  copies <- table$inside[table$statistic == "copies"]
  c(
    count(table$core, "core statistic"), count(!table$core, "extra statistic"),
    if (isFALSE(copies)) "The simulated paths copy stretches of the data.", ""
  )
}

# A sample is the data, or one simulation of it: a list of `values`, a matrix with a column for
# each series, and `path`, which numbers the path of each row.

# The data and its simulations as samples with the same columns. Gives a list: the sample
# `observed`, and the list `samples`.
comparison_inputs <- function(data, simulated, time, id) {
  is_frame <- is_simulation_frame(simulated)
  if (!is_frame && !(is.numeric(simulated) && length(dim(simulated)) == 3)) {
    wanted <- "a data frame with `.sim` and `.step`, or an array of step by series by simulation"
    fail_argument("simulated", wanted, simulated)
  }
  id <- id %||% tsibble_roles(data)$id
  offered <- if (is_frame) frame_series(simulated, c(time, id)) else colnames(simulated)
  shared <- intersect(colnames(data), offered)
  series <- as_series(data, series = if (length(shared) > 0) shared, time = time, id = id)
  values <- series$values
  samples <- if (is_frame) frame_samples(simulated, offered, id) else array_samples(simulated)
  if (length(samples) < 2) {
    fail(
      "argument", "`simulated` holds fewer than two simulations.", "Set `nsim` to 100 or more.",
      argument = "simulated"
    )
  }
  list(
    observed = list(values = values, path = findInterval(seq_len(nrow(values)), series$starts)),
    samples = lapply(samples, match_sample, colnames(values))
  )
}

is_simulation_frame <- function(simulated) {
  is.data.frame(simulated) && length(simulated[[".sim"]]) > 0 && is.numeric(simulated[[".step"]])
}

frame_series <- function(simulated, taken) {
  path <- cumsum(c(TRUE, diff(simulated$.step) <= 0))
  is_series <- function(name) {
    is.numeric(simulated[[name]]) && !counts_time(simulated[[name]], name, path)
  }
  Filter(is_series, setdiff(names(simulated), c(".sim", ".step", taken)))
}

frame_samples <- function(simulated, columns, id) {
  simulated <- as.data.frame(simulated)
  path <- path_numbers(table_ids(simulated, id, "simulated"), nrow(simulated))
  sim <- match(simulated$.sim, unique(simulated$.sim))
  values <- as.matrix(simulated[columns], rownames.force = FALSE)
  sorted <- order(sim, path, simulated$.step)
  lapply(split(sorted, sim[sorted]), function(rows) {
    if (!isTRUE(all(diff(simulated$.step[rows]) > 0 | diff(path[rows]) > 0))) {
      fail(
        "argument", "`simulated` has a missing or repeated `.step` within one `.sim`.",
        "For a panel, name the columns that tell its paths apart with `id`.",
        argument = "simulated"
      )
    }
    list(values = values[rows, , drop = FALSE], path = path[rows])
  })
}

array_samples <- function(simulated) {
  size <- dim(simulated)
  path <- rep(1L, size[1])
  lapply(seq_len(size[3]), function(sim) {
    values <- array(simulated[, , sim], size[1:2], list(NULL, colnames(simulated)))
    list(values = values, path = path)
  })
}

# Give a simulated sample the data's columns, and refuse what cannot be compared.
match_sample <- function(sample, series) {
  names <- colnames(sample$values)
  if (all(series %in% names)) {
    sample$values <- sample$values[, series, drop = FALSE]
  } else if (ncol(sample$values) == length(series) && length(names) <= 1) {
    colnames(sample$values) <- series
  } else {
    fail(
      "argument", paste0("`simulated` does not hold the series ", quoted(series), " of `data`."),
      "Give both the same column names, or an array without names the same number of series.",
      argument = "simulated", column = series
    )
  }
  broken <- colSums(!is.finite(sample$values)) > 0
  if (any(broken)) {
    fail(
      "argument", paste0("Simulated values of ", quoted(series[broken]), " are not all finite."),
      "A generator that writes such values has failed already. Drop those paths to see the rest.",
      argument = "simulated", column = series[broken]
    )
  }
  sample
}

transform_sample <- function(sample, transform, name) {
  if (transform %in% c("log", "log_returns")) {
    refused <- colnames(sample$values)[colSums(sample$values <= 0, na.rm = TRUE) > 0]
    if (length(refused) > 0) {
      fail(
        "argument", paste0("Cannot take logs of ", quoted(refused), " in `", name, "`."),
        "Logs need positive values. Use `transform = \"increments\"` or `\"none\"`.",
        argument = name, column = refused
      )
    }
    sample$values <- log(sample$values)
  }
  if (transform %in% c("increments", "log_returns")) {
    rows <- rows_with_lead(sample$path, 1)
    steps <- sample$values[rows + 1, , drop = FALSE] - sample$values[rows, , drop = FALSE]
    sample <- list(values = steps, path = sample$path[rows])
  }
  if (nrow(sample$values) < 2) {
    fail(
      "argument", paste0("`", name, "` has fewer than two steps."), "Use longer paths.",
      argument = name
    )
  }
  sample
}

# Rows whose path goes on for some more steps.
rows_with_lead <- function(path, lead) {
  rows <- seq_len(max(length(path) - lead, 0))
  rows[path[rows] == path[rows + lead]]
}
