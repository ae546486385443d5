# A sample is the data, or one simulation of it: a list of `values`, a matrix with a column for
# each series, and `path`, which numbers the path of each row.

#' The data and its simulations as samples with the same columns
#' @inheritParams compare_paths
#' @returns List: the sample `observed`, and the list `samples`.
#' @noRd
comparison_inputs <- function(data, simulated, time, id) {
  is_frame <- is_simulation_frame(simulated)
  if (!is_frame && !(is.numeric(simulated) && length(dim(simulated)) == 3)) {
    wanted <- "a data frame with `.sim` and `.step`, or an array of step by series by simulation"
    fail_argument("simulated", wanted, simulated)
  }
  offered <- if (is_frame) frame_series(simulated, c(time, id)) else colnames(simulated)
  shared <- intersect(colnames(data), offered)
  series <- as_series(data, series = if (length(shared) > 0) shared, time = time, id = id)
  values <- series$values
  samples <- if (is_frame) frame_samples(simulated, offered, id) else array_samples(simulated)
  if (length(samples) < 2) {
    fail("argument", "`simulated` holds fewer than two simulations.", "Set `nsim` to 100 or more.")
  }
  list(
    observed = list(values = values, path = findInterval(seq_len(nrow(values)), series$starts)),
    samples = lapply(samples, match_sample, colnames(values))
  )
}

#' Is this a data frame of simulations?
#' @param simulated Any object.
#' @noRd
is_simulation_frame <- function(simulated) {
  is.data.frame(simulated) && length(simulated[[".sim"]]) > 0 && is.numeric(simulated[[".step"]])
}

#' The columns of a data frame of simulations that may be series
#' @param simulated Data frame with `.sim` and `.step`.
#' @param taken Character vector: columns that have another role.
#' @noRd
frame_series <- function(simulated, taken) {
  path <- cumsum(c(TRUE, diff(simulated$.step) <= 0))
  is_series <- function(name) {
    is.numeric(simulated[[name]]) && !counts_time(simulated[[name]], name, path)
  }
  Filter(is_series, setdiff(names(simulated), c(".sim", ".step", taken)))
}

#' Split a data frame of simulations
#' @param simulated Data frame with `.sim` and `.step`.
#' @param columns Character vector: its numeric columns.
#' @param id String or `NULL`: the column that names a panel's paths.
#' @noRd
frame_samples <- function(simulated, columns, id) {
  simulated <- as.data.frame(simulated)
  ids <- if (isTRUE(id %in% names(simulated))) simulated[[id]] else integer(nrow(simulated))
  path <- match(ids, unique(ids))
  sim <- match(simulated$.sim, unique(simulated$.sim))
  values <- as.matrix(simulated[columns], rownames.force = FALSE)
  sorted <- order(sim, path, simulated$.step)
  lapply(split(sorted, sim[sorted]), function(rows) {
    if (!isTRUE(all(diff(simulated$.step[rows]) > 0 | diff(path[rows]) > 0))) {
      fail(
        "argument", "`simulated` has a missing or repeated `.step` within one `.sim`.",
        "For a panel, name the column that tells its paths apart with `id`."
      )
    }
    list(values = values[rows, , drop = FALSE], path = path[rows])
  })
}

#' Split an array of simulations
#' @param simulated Numeric array: step by series by simulation.
#' @noRd
array_samples <- function(simulated) {
  size <- dim(simulated)
  path <- rep(1L, size[1])
  lapply(seq_len(size[3]), function(sim) {
    values <- array(simulated[, , sim], size[1:2], list(NULL, colnames(simulated)))
    list(values = values, path = path)
  })
}

#' Give a simulated sample the data's columns, and refuse what cannot be compared
#' @param sample A sample.
#' @param series Character vector: the data's columns.
#' @noRd
match_sample <- function(sample, series) {
  names <- colnames(sample$values)
  if (all(series %in% names)) {
    sample$values <- sample$values[, series, drop = FALSE]
  } else if (ncol(sample$values) == length(series) && length(names) <= 1) {
    colnames(sample$values) <- series
  } else {
    fail(
      "argument", paste0("`simulated` does not hold the series ", quoted(series), " of `data`."),
      "Give both the same column names, or an array without names the same number of series."
    )
  }
  broken <- colSums(!is.finite(sample$values)) > 0
  if (any(broken)) {
    fail(
      "argument", paste0("Simulated values of ", quoted(series[broken]), " are not all finite."),
      "A generator that writes such values has failed already. Drop those paths to see the rest."
    )
  }
  sample
}

#' Take logs, increments or both
#' @param sample A sample.
#' @param transform String, as in [compare_paths()].
#' @param name String: the argument that the sample came from.
#' @noRd
transform_sample <- function(sample, transform, name) {
  if (transform %in% c("log", "log_returns")) {
    refused <- colnames(sample$values)[colSums(sample$values <= 0, na.rm = TRUE) > 0]
    if (length(refused) > 0) {
      fail(
        "argument", paste0("Cannot take logs of ", quoted(refused), " in `", name, "`."),
        "Logs need positive values. Use `transform = \"increments\"` or `\"none\"`."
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
    fail("argument", paste0("`", name, "` has fewer than two steps."), "Use longer paths.")
  }
  sample
}

#' Rows whose path goes on for some more steps
#' @param path Integer vector: the path of each row.
#' @param lead Whole number of steps.
#' @noRd
rows_with_lead <- function(path, lead) {
  rows <- seq_len(max(length(path) - lead, 0))
  rows[path[rows] == path[rows + lead]]
}
