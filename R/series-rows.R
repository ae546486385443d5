#' The series that a model has seen, or new data read in the same way
#' @param model A `sigspline`.
#' @param newdata A table, or `NULL` for the training rows and any that `update()` added.
#' @noRd
model_series <- function(model, newdata = NULL) {
  if (!is.null(newdata)) {
    return(match_series(newdata, model$layout))
  }
  series <- c(check_model_rows(model)$data, list(layout = model$layout))
  if (length(model$added) == 0) series else bind_series(c(list(series), model$added))
}

#' Several series as one; later rows of a path follow its earlier ones
#' @param parts List of series.
#' @noRd
bind_series <- function(parts) {
  join <- function(name, bind = c) do.call(bind, lapply(parts, `[[`, name))
  counts <- vapply(parts, function(part) length(part$gap), 0L)
  series <- list(
    values = join("values", rbind), time = join("time"), id = join("id", join_ids),
    gap = join("gap"), order = join("order") + rep(cumsum(counts) - counts, counts),
    xreg = join("xreg", rbind), layout = parts[[1]]$layout
  )
  path <- if (is.null(series$id)) rep(1L, sum(counts)) else match(series$id, unique(series$id))
  series_rows(series, order(path), path)
}

#' Ids as one vector. `c()` alone would turn a factor among text into its codes.
#' @param ... Vectors, or `NULL`.
#' @noRd
join_ids <- function(...) {
  parts <- list(...)
  factors <- vapply(parts, is.factor, NA)
  if (factors[1]) {
    parts <- lapply(parts, as.factor)
  } else {
    parts[factors] <- lapply(parts[factors], as.character)
  }
  do.call(c, parts)
}

#' Some rows of a series
#' @param series List from `as_series()`.
#' @param rows Whole numbers, with the rows of each path together and in order.
#' @param path Integer vector: the path of each row of `series`.
#' @noRd
series_rows <- function(series, rows, path = path_of_rows(series)) {
  list(
    values = series$values[rows, , drop = FALSE], time = series$time[rows], id = series$id[rows],
    starts = which(!duplicated(path[rows])), order = as.integer(rank(series$order[rows])),
    gap = series$gap[rows], xreg = series$xreg[rows, , drop = FALSE], layout = series$layout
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
