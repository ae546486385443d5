#' Bring a model up to date with new rows
#'
#' By default the parameters stay as they are and only the forecast origin moves, at a cost that
#' does not grow with the history. With `refit = TRUE` the parameters are fitted again on all rows,
#' starting from the current ones and keeping the choices that validation made (penalties, depth,
#' lags, layers) until the rows have doubled. To choose afresh, call [sigspline()].
#'
#' @param object A model from [sigspline()].
#' @param newdata The rows that follow those the model has seen, in a table like the training data.
#'   In a panel they may continue some paths and start others. It may be `NULL` for a refit.
#' @param refit Logical.
#' @param ... Must be empty.
#' @return A `sigspline`.
#' @examples
#' prices <- EuStockMarkets[, c("DAX", "FTSE")]
#' model <- sigspline(prices[1:1800, ])
#' predict(update(model, prices[1801:1860, ]), h = 1)
#' @importFrom stats update
#' @export
update.sigspline <- function(object, newdata = NULL, refit = FALSE, ...) {
  object <- open_model(object)
  check_no_dots(...)
  check_flag(refit, "refit")
  if (is.null(newdata) && !refit) {
    fail(
      "argument", "There is nothing to update.",
      "Give new rows as `newdata`, or set `refit = TRUE`.",
      argument = "newdata"
    )
  }
  if (!is.null(newdata)) {
    series <- match_series(newdata, object$layout)
    if (!refit) {
      before <- object$origin$state[, continued_paths(object$origin, series), drop = FALSE]
      warn_outside_support(object, series, before)
    }
    object <- append_series(object, series)
  }
  if (refit) fit_series(object$spec, model_series(object), object) else object
}

# For each path of some new rows, the path of the origin that it continues, or `NA`.
continued_paths <- function(origin, series) {
  if (is.null(origin$id) || is.null(series$id)) 1L else match(series$id[series$starts], origin$id)
}

# Move a model's origin over new rows, and keep them.
append_series <- function(model, series) {
  origin <- model$origin
  if (!is.null(origin$id) && is.null(series$id)) {
    fail(
      "column", paste0("`newdata` has no column ", quoted(model$layout$id), "."),
      "Say which path each row belongs to.",
      argument = "newdata", column = model$layout$id
    )
  }
  path <- continued_paths(origin, series)
  series <- following_series(series, origin$time[path], model$layout)
  known <- !is.na(path)
  rows <- path_of_rows(series)
  if (any(known)) {
    from <- origin_paths(origin, path[known])
    moved <- series_origin(model, series_rows(series, which(known[rows])), from)
    origin$state[, path[known]] <- moved$state
    origin$rows[path[known]] <- moved$rows
    if (!is.null(origin$time)) {
      origin$time[path[known]] <- moved$time
    }
  }
  if (!all(known)) {
    fresh <- series_origin(model, series_rows(series, which(!known[rows])))
    origin <- list(
      state = cbind(origin$state, fresh$state), time = c(origin$time, fresh$time),
      id = join_ids(origin$id, fresh$id), rows = c(origin$rows, fresh$rows)
    )
  }
  model$origin <- origin
  batch <- series[names(series) != "layout"]
  model$added <- c(model$added, list(batch))
  set_checksums(model, batch)
}

# New rows, with the times and gaps that join them to the rows before.
following_series <- function(series, last, layout) {
  if (is.null(last)) {
    return(series)
  }
  if (is.null(series$time)) {
    if (!layout$calendar$regular || length(last) > 1 || anyNA(last)) {
      fail(
        "time", paste0("`newdata` has no column ", quoted(layout$time), "."),
        "Give the time of each new row.",
        argument = "newdata", column = layout$time
      )
    }
    series$time <- future_times(layout$calendar, last, length(series$gap))
  }
  first <- series$starts[!is.na(last)]
  last <- last[!is.na(last)]
  early <- which(as.double(series$time[first]) <= as.double(last))[1]
  if (!is.na(early)) {
    fail(
      "time",
      paste0(
        "`newdata` starts at ", show_time(series$time[first[early]]),
        ", but the model has seen up to ", show_time(last[early]), "."
      ),
      "Give only the rows that are new.",
      argument = "newdata", time = series$time[first[early]]
    )
  }
  series$gap[first] <- calendar_gaps(layout$calendar, series$time[first], last)
  series
}
