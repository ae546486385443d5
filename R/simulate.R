#' Simulate futures
#'
#' Draws paths that continue a history, in the data's own units, names and calendar.
#'
#' # Large simulations
#' One call holds at most 500 million values. With `summarise`, paths are drawn and reduced
#' `chunk_size` at a time, so any number fits in memory. If you have set a [future::plan()] with
#' several workers, large simulations run on it. A seed gives the same paths under any plan, number
#' of threads or chunk size (with a lossy `reduce`, for the same chunk size).
#'
#' @param object A model from [sigspline()].
#' @param nsim Whole number of futures. For a panel, each future continues every path.
#' @param seed Whole number or `NULL`, as in [stats::simulate()]: with a number, the session's
#'   generator is left as it was.
#' @param h Whole number of steps. By default as many as `times` or `xreg` have, or else 20.
#' @param newdata The history to continue: a table like the training data. By default, the
#'   training data.
#' @param given Data frame of `.step` and the columns to fix at those steps, `NA` where free.
#' @param ... Must be empty.
#' @param xreg Data frame of future covariates: a row for each step, or one row for all. For a
#'   panel it may have the id column, and those rows for each path.
#' @param times Vector of future times. By default the history's calendar goes on.
#' @param start String. `"continue"` goes on from the end of the history. `"new"` starts each
#'   future from the first row of a training path, drawn at random.
#' @param summarise Function or `NULL`. It is called on each chunk of paths, a data frame like the
#'   usual result.
#' @param chunk_size Whole number of futures in a chunk. By default, about two million values.
#' @return A data frame of class `sigspline_paths` with columns `.sim`, `.step`, the id and time
#'   if the data had them, and one for each series. `as.array()` turns it into an array of step x
#'   series x sim; a panel's paths follow one another along the last dimension. With `summarise`,
#'   the list of its results. Either has the attribute `seed`.
#' @examples
#' model <- sigspline(EuStockMarkets[, c("DAX", "FTSE")])
#' paths <- simulate(model, nsim = 100, seed = 1, h = 250)
#' head(paths)
#' matplot(as.array(paths)[, "DAX", ], type = "l", lty = 1, xlab = "Day", ylab = "DAX")
#'
#' # The lowest level on each of many paths, without holding them all
#' lows <- simulate(model, 2000, seed = 1, h = 50, chunk_size = 500, summarise = function(chunk) {
#'   apply(as.array(chunk)[, "DAX", ], 2, min)
#' })
#' quantile(unlist(lows), 0.01)
#' @importFrom stats simulate
#' @export
simulate.sigspline <- function(object, nsim = 1, seed = NULL, h = NULL, newdata = NULL, given = NULL, ...,
                               xreg = NULL, times = NULL, start = "continue", summarise = NULL, chunk_size = NULL) {
  check_model(object)
  check_no_dots(...)
  check_whole(nsim, "nsim")
  check_choice(start, "start", c("continue", "new"))
  if (start == "new" && !is.null(newdata)) {
    fail("argument", "New paths continue no history.", "Drop `newdata`, or `start = \"new\"`.")
  }
  origin <- forecast_origin(object, newdata)
  paths <- if (start == "new") 1 else length(origin$rows)
  steps <- horizon_steps(h, xreg, times, paths = paths, id = object$layout$id)
  chunks <- chunk_sizes(nsim, summarise, chunk_size, as.double(steps) * paths * length(object$layout$names))
  check_draws(chunks[1] * paths, steps, length(object$layout$names))
  seeded(seed, {
    if (start == "new") {
      check_draws(if (length(origin$rows) > 1) nsim else 1, steps, object$flow$n_inputs)
      origin <- fresh_origin(object, nsim)
    }
    horizon <- new_horizon(object, origin, steps, xreg, times)
    horizon$paths <- paths
    if (is.null(summarise)) draw_paths(object, horizon, nsim) else summarise_paths(object, horizon, chunks, summarise)
  })
}

#' Run code under the rules of `stats::simulate()` for its seed
#' @param seed Whole number or `NULL`.
#' @param code Expression.
#' @return The value of `code`, with the attribute `seed`.
#' @noRd
seeded <- function(seed, code) {
  if (!exists(".Random.seed", globalenv(), inherits = FALSE)) {
    stats::runif(1)
  }
  state <- get(".Random.seed", globalenv())
  if (!is.null(seed)) {
    check_number(seed, "seed", -.Machine$integer.max, .Machine$integer.max)
    kinds <- RNGkind()
    before <- state
    on.exit(restore_generator(before, kinds))
    set.seed(seed)
    state <- structure(seed, kind = as.list(kinds))
  }
  result <- code
  attr(result, "seed") <- state
  result
}

#' Draw futures and lay them out for the user
#' @param model A `sigspline`.
#' @param horizon List from `new_horizon()`, with the number of `paths` in each future.
#' @param nsim Whole number.
#' @noRd
draw_paths <- function(model, horizon, nsim) {
  values <- sample_values(model, horizon, nsim)
  paths_frame(model, horizon, decode_columns(model$coding, values, restoring_noise(model, length(values[[1]]))))
}

#' Noise that gives decoded rows the variance that a lossy reduction dropped, or else 0
#' @inheritParams draw_paths
#' @param rows Whole number.
#' @noRd
restoring_noise <- function(model, rows) {
  reduction <- model$coding$reduction
  if (!is.null(reduction) && model$spec$restore) dropped_noise(reduction, rows) else 0
}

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
    list(.sim = rep.int(first - 1L + seq_len(futures), rep.int(each, futures)), .step = rep.int(seq_len(horizon$steps), rows %/% horizon$steps)),
    horizon_labels(model$layout, horizon, rows),
    stats::setNames(columns, model$layout$names)
  )
  structure(frame, row.names = c(NA, -rows), series = model$layout$names, class = c("sigspline_paths", "data.frame"))
}

#' The id and time columns of a result, where there are any
#' @param layout List: the `layout` from `as_series()`.
#' @inheritParams draw_paths
#' @param rows Whole number of rows, over which the horizon repeats.
#' @noRd
horizon_labels <- function(layout, horizon, rows) {
  labels <- list()
  if (!is.null(horizon$id)) {
    labels[[layout$id]] <- horizon$id[rep_len(rep(seq_along(horizon$id), each = horizon$steps), rows)]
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
  series <- intersect(attr(x, "series") %||% names(x)[vapply(x, is.numeric, NA)], setdiff(names(x), result_columns))
  steps <- unique(x[[".step"]])
  if (length(steps) == 0 || nrow(x) %% length(steps) != 0 || any(x[[".step"]] != steps)) {
    fail("argument", "The rows of `x` are not whole paths in order.", "Keep `.step`, and the same steps of every path.")
  }
  paths <- nrow(x) %/% length(steps)
  result <- array(0, c(length(steps), length(series), paths), list(step = NULL, series = series, sim = NULL))
  for (j in seq_along(series)) {
    result[, j, ] <- x[[series[j]]]
  }
  result
}
