#' Signals offered to a regression
#' @param signal Whole numbers.
#' @param name Character vector, recycled.
#' @param cost Numeric vector, recycled: the relative penalty on each.
#' @param held Logical vector, recycled: is it held near its training range?
#' @noRd
new_features <- function(signal = integer(), name = character(), cost = 1, held = TRUE) {
  count <- length(signal)
  list(
    signal = signal, name = rep_len(name, count), cost = rep_len(as.double(cost), count),
    held = rep_len(held, count)
  )
}

#' Several sets of features as one
#' @param ... Lists from `new_features()`, or `NULL`.
#' @param sets A list of more of them.
#' @noRd
join_features <- function(..., sets = list()) {
  sets <- c(list(new_features(), ...), sets)
  part <- function(name) unlist(lapply(sets, `[[`, name), use.names = FALSE)
  list(signal = part("signal"), name = part("name"), cost = part("cost"), held = part("held"))
}

#' Some of a set of features, at a multiple of their cost
#' @param features List from `new_features()`.
#' @param keep Logical or integer vector.
#' @param cost Number.
#' @noRd
pick_features <- function(features, keep = seq_along(features$signal), cost = 1) {
  features <- lapply(features, `[`, keep)
  features$cost <- features$cost * cost
  features
}
