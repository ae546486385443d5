# A view is what the user asked to see: the `model`, the `data` as a series, and the arguments of
# `plot()`.

most_panels <- 12L

#' The positions of the series to show
#' @param series Character vector, or `NULL` for as many as fit.
#' @param names Character vector: all that could be shown.
#' @noRd
shown_columns <- function(series, names) {
  if (is.null(series)) {
    if (length(names) > most_panels) {
      notify("panels", paste0(
        "Showing the first ", most_panels, " of ", length(names), " series. Choose with `series`."
      ))
    }
    return(utils::head(seq_along(names), most_panels))
  }
  if (!is.character(series) || length(series) == 0) {
    fail_argument("series", "one or more names", series)
  }
  known_positions(series, names, "series")
}

#' The positions of chosen names, all of which must exist
#' @param chosen,offered Vectors.
#' @param name String: the argument's name.
#' @noRd
known_positions <- function(chosen, offered, name) {
  at <- match(as.character(chosen), as.character(offered))
  if (anyNA(at)) {
    fail(
      "argument", paste0("`", name, "` names ", quoted(chosen[is.na(at)]), ", not in this plot."),
      if (length(offered) > 0) paste0("Choose among ", quoted(offered), ".") else "Leave it out."
    )
  }
  unique(at)
}

#' The chosen paths of a panel
#' @param data List from `as_series()`.
#' @param id Vector, or `NULL` for all.
#' @noRd
chosen_paths <- function(data, id) {
  if (length(id) == 0) {
    return(data)
  }
  paths <- known_positions(id, data$id[data$starts], "id")
  series_rows(data, unlist(path_rows(data)[paths], use.names = FALSE))
}

#' The rows of each path, as a list
#' @inheritParams chosen_paths
#' @noRd
path_rows <- function(data) {
  unname(split(seq_along(data$gap), path_of_rows(data)))
}

#' The paths to show, each as a series
#' @param view List from `model_chart()`.
#' @param most Whole number of paths to show if the user chose none.
#' @noRd
shown_paths <- function(view, most) {
  rows <- path_rows(view$data)
  if (length(view$id) == 0) {
    usable <- vapply(rows, function(path) {
      isTRUE(settled_row(view$model, view$data$values[path, , drop = FALSE]) < length(path))
    }, NA)
    rows <- utils::head(if (any(usable)) rows[usable] else rows, max(1, most))
  }
  lapply(rows, series_rows, series = view$data)
}

#' The panels of some series along the paths that are shown
#' @inheritParams shown_paths
#' @param panels Function of a path and the positions of the series. It returns a list of panels.
#' @return List: the `panels`, and the `columns` that give each path a row of them.
#' @noRd
panels_by_path <- function(view, panels) {
  columns <- shown_columns(view$series, view$model$layout$names)
  paths <- shown_paths(view, min(3, most_panels %/% length(columns)))
  list(
    panels = unlist(lapply(paths, panels, columns), recursive = FALSE),
    columns = if (length(paths) > 1 && length(columns) <= 4) length(columns)
  )
}

#' The title of a series' panel
#' @param path A series of one path.
#' @param j Whole number of the column.
#' @noRd
panel_title <- function(path, j) {
  paste(c(as.character(path$id[1]), colnames(path$values)[j]), collapse = ": ")
}

#' Where the rows of a path lie along the x axis
#' @inheritParams panel_title
#' @noRd
path_times <- function(path) {
  chart_times(path$time %||% seq_along(path$gap))
}

#' The label of a time axis
#' @param time Vector of times, or `NULL`.
#' @param name String: the name of their column.
#' @noRd
time_label <- function(time, name) {
  if (is.null(time)) {
    return("Row")
  }
  if (inherits(time, "Date")) "Date" else if (is_dated(time) || name == "time") "Time" else name
}

#' Observed values as marks: a line, and points for values that have no neighbour to join
#' @inheritParams chart_line
#' @noRd
observed_marks <- function(x, y) {
  lone <- !is.na(y) & is.na(c(NA, y[-length(y)])) & is.na(c(y[-1], NA))
  list(chart_line(x, y, label = "Data"), chart_points(x[lone], y[lone]))
}
