# An origin is where forecasts start: for each path, the flow's memory after its last row, with
# that row's time and position.

#' The series that a model has seen, or new data read in the same way
#' @param model A `sigspline`.
#' @param newdata A table, or `NULL` for the training rows and any that `update()` added.
#' @noRd
model_series <- function(model, newdata = NULL) {
  if (!is.null(newdata)) {
    return(match_series(newdata, model$layout))
  }
  series <- c(model$data, list(layout = model$layout))
  if (length(model$added) == 0) series else bind_series(c(list(series), model$added))
}

#' Several series as one; later rows of a path follow its earlier ones
#' @param parts List of series.
#' @noRd
bind_series <- function(parts) {
  join <- function(name, bind = c) do.call(bind, lapply(parts, `[[`, name))
  counts <- vapply(parts, function(part) length(part$gap), 0L)
  series <- list(
    values = join("values", rbind), time = join("time"), id = join("id"), gap = join("gap"),
    order = join("order") + rep(cumsum(counts) - counts, counts), xreg = join("xreg", rbind),
    layout = parts[[1]]$layout
  )
  path <- if (is.null(series$id)) rep(1L, sum(counts)) else match(series$id, unique(series$id))
  series_rows(series, order(path), path)
}

#' Some rows of a series
#' @param series List from `as_series()`.
#' @param rows Whole numbers, with the rows of each path together and in order.
#' @param path Integer vector: the path of each row of `series`.
#' @noRd
series_rows <- function(series, rows, path = path_of_rows(series)) {
  list(
    values = series$values[rows, , drop = FALSE], time = series$time[rows], id = series$id[rows],
    starts = which(!duplicated(path[rows])), order = as.integer(rank(series$order[rows])), gap = series$gap[rows],
    xreg = series$xreg[rows, , drop = FALSE], layout = series$layout
  )
}

#' The number of rows in each path
#' @inheritParams series_rows
#' @noRd
path_lengths <- function(series) {
  diff(c(series$starts, length(series$gap) + 1L))
}

#' The path of each row
#' @inheritParams series_rows
#' @noRd
path_of_rows <- function(series) {
  rep(seq_along(series$starts), path_lengths(series))
}

#' A series as the rows that a model's flow reads
#' @inheritParams model_series
#' @inheritParams series_rows
#' @param index Numeric vector: the position of each row in its path, if that does not start at 0.
#' @return List from `plain_rows()`, with the `log_jacobian` of the coding.
#' @noRd
flow_rows <- function(model, series, index = NULL) {
  coded <- encode_columns(model$coding, series$values)
  inputs <- c(matrix_columns(coded$values), known_inputs(series, model$seasons[model$seasons_used], index))
  c(plain_rows(inputs, series$starts), coded["log_jacobian"])
}

#' The origin after a series
#' @inheritParams flow_rows
#' @param from The origin that its paths continue, one for each; `NULL` starts them afresh.
#' @noRd
series_origin <- function(model, series, from = NULL) {
  lengths <- path_lengths(series)
  before <- from$rows %||% 0L
  rows <- flow_rows(model, series, sequence(lengths) - 1 + rep(before + 0 * lengths, lengths))
  ends <- series$starts + lengths - 1L
  list(
    state = .Call(ffi_advance, model$flow, rows, from$state, host_settings()),
    time = series$time[ends], id = series$id[ends], rows = before + lengths
  )
}

#' Some paths of an origin
#' @param origin List from `series_origin()`.
#' @param paths Whole numbers.
#' @noRd
origin_paths <- function(origin, paths) {
  list(
    state = origin$state[, paths, drop = FALSE], time = origin$time[paths], id = origin$id[paths],
    rows = origin$rows[paths]
  )
}

#' The origin that `predict()` and `simulate()` start from
#' @inheritParams model_series
#' @noRd
forecast_origin <- function(model, newdata) {
  if (is.null(newdata)) {
    return(model$origin)
  }
  series <- model_series(model, newdata)
  check_history(model, series)
  warn_outside_support(model, series$values)
  series_origin(model, series)
}

#' Origins for new paths: one after the first rows of each training path
#' @inheritParams model_series
#' @noRd
fresh_origin <- function(model) {
  series <- model_series(model)
  path <- path_of_rows(series)
  rows <- seq_along(path)
  # The head of a path reaches to its first complete row, so that every level has a start.
  complete <- rows[stats::complete.cases(series$values)]
  first <- complete[match(seq_along(series$starts), path[complete])]
  reach <- pmax(first, series$starts + max(0, model$warm_up - 1L), na.rm = TRUE)
  heads <- series_origin(model, series_rows(series, which(rows <= reach[path])))
  heads["id"] <- list(NULL)
  # A path that lacks a column has no start for it.
  origin_paths(heads, if (all(is.na(first))) seq_along(first) else which(!is.na(first)))
}

#' Require a last value for every column that is modelled in increments
#' @inheritParams flow_rows
#' @noRd
check_history <- function(model, series) {
  persistent <- vapply(model$columns, function(column) column$persistent && column$route == "carrier", NA)
  needed <- if (is.null(model$coding$reduction)) model$coding$kept[persistent] else model$coding$kept[any(persistent)]
  empty <- needed[colSums(!is.na(series$values[, needed, drop = FALSE])) == 0]
  if (length(empty) > 0) {
    fail(
      "history", paste0("`newdata` has no value of ", quoted(model$layout$names[empty]), " to continue from."),
      "Give a history in which each column is observed at least once."
    )
  }
}
