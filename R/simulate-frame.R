#' Simulated columns as the data frame that the user receives
#' @inheritParams draw_paths
#' @param columns List of numeric vectors: the user's columns, step fastest, then path, then future.
#' @param first Whole number of the first future.
#' @noRd
paths_frame <- function(model, horizon, columns, first = 1L) {
  rows <- length(columns[[1]])
  each <- horizon$steps * horizon$paths
  futures <- rows %/% each
  frame <- c(
    list(
      .sim = rep.int(first - 1L + seq_len(futures), rep.int(each, futures)),
      .step = rep.int(seq_len(horizon$steps), rows %/% horizon$steps)
    ),
    horizon_labels(model$layout, horizon, rows),
    stats::setNames(restore_given(columns, horizon), model$layout$names)
  )
  structure(
    frame,
    row.names = c(NA, -rows), series = model$layout$names,
    class = c("sigspline_paths", "data.frame")
  )
}

#' The id and time columns of a result, where there are any
#' @param layout List: the `layout` from `as_series()`.
#' @inheritParams draw_paths
#' @param rows Whole number of rows, over which the horizon repeats.
#' @noRd
horizon_labels <- function(layout, horizon, rows) {
  labels <- list()
  if (!is.null(horizon$id)) {
    path <- rep(seq_along(horizon$id), each = horizon$steps)
    labels[[layout$id]] <- horizon$id[rep_len(path, rows)]
  }
  if (!is.null(horizon$time)) {
    time <- rep_len(unclass(horizon$time), rows)
    attributes(time) <- attributes(horizon$time)
    labels[[layout$time]] <- time
  }
  labels
}

#' @rdname simulate.sigspline
#' @param x A data frame from `simulate()`, or whole paths taken from it.
#' @export
as.array.sigspline_paths <- function(x, ...) {
  series <- attr(x, "series") %||% names(x)[vapply(x, is.numeric, NA)]
  series <- intersect(series, setdiff(names(x), result_columns))
  steps <- unique(x[[".step"]])
  if (length(steps) == 0 || nrow(x) %% length(steps) != 0 || any(x[[".step"]] != steps)) {
    fail(
      "argument", "The rows of `x` are not whole paths in order.",
      "Keep `.step`, and the same steps of every path."
    )
  }
  paths <- nrow(x) %/% length(steps)
  labels <- list(step = NULL, series = series, sim = NULL)
  result <- array(0, c(length(steps), length(series), paths), labels)
  for (j in seq_along(series)) {
    result[, j, ] <- x[[series[j]]]
  }
  result
}

#' Part of a simulation, which still knows which of its columns are series
#' @param x A data frame from `simulate()`.
#' @param ... Indices, as for a data frame.
#' @noRd
#' @export
`[.sigspline_paths` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) {
    attr(part, "series") <- attr(x, "series")
  }
  part
}
