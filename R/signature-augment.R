#' The column of a data frame that `time` names
#' @param frame Any object.
#' @param column String.
#' @noRd
time_column <- function(frame, column) {
  if (!is.data.frame(frame) || !column %in% names(frame)) {
    fail(
      "argument", paste0("`time` names ", quoted(column), ", which is no column of a data frame."),
      "Name a column that each data frame in `path` has, or give the times themselves."
    )
  }
  frame[[column]]
}

#' The times of each block of paths
#' @param time Flag, vector of times, or list of such vectors.
#' @param points Integer vector: the number of points in each block.
#' @param labels Character vector: how to call each block in a message.
#' @return List with a double vector for each block, or `NULL` if none is given.
#' @noRd
read_path_times <- function(time, points, labels) {
  if (rlang::is_bool(time)) {
    return(vector("list", length(points)))
  }
  if (!is.list(time) || inherits(time, "POSIXlt")) {
    time <- rep(list(time), length(points))
  }
  if (length(time) != length(points)) {
    fail_argument("time", "one vector of times, or a list with one for each path in a list", time)
  }
  Map(as_path_times, time, points, labels)
}

#' The times of one path, as doubles
#' @param time Any object.
#' @param points Whole number of points in the path.
#' @param label String: how to call the path in a message.
#' @noRd
as_path_times <- function(time, points, label) {
  if (!(is.numeric(time) || inherits(time, c("Date", "POSIXt"))) || length(time) != points) {
    wanted <- paste0("TRUE, FALSE or ", counted(points, "time"), ", one for each point of ", label)
    fail_argument("time", wanted, time)
  }
  time <- as.double(time)
  wrong <- match(TRUE, !is.finite(time) | c(FALSE, diff(time) < 0))
  if (!is.na(wrong)) {
    cause <- if (is.finite(time[wrong])) "goes backwards" else "is missing or infinite"
    fail(
      "argument", paste0("`time` ", cause, " at point ", wrong, " of ", label, "."),
      "Give each point a time, and sort the points by it."
    )
  }
  time
}

#' The base point as a double vector, or `NULL` for none
#' @inheritParams path_signature
#' @param paths List from `read_paths()`.
#' @noRd
read_basepoint <- function(basepoint, paths) {
  if (rlang::is_bool(basepoint)) {
    return(if (basepoint) numeric(paths$columns))
  }
  if (!is.numeric(basepoint) || length(basepoint) != paths$columns || !all(is.finite(basepoint))) {
    wanted <- paste0("TRUE, FALSE or ", counted(paths$columns, "finite number"))
    fail_argument("basepoint", wanted, basepoint)
  }
  place <- match(paths$names, names(basepoint))
  by_name <- length(place) > 0 && !anyNA(place) && !anyDuplicated(place)
  as.double(if (by_name) basepoint[place] else basepoint)
}
