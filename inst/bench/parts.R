#' The parts of a benchmark that its command line asks for
#' @param argument String with commas between the names, or `NA` for all.
#' @param known Character vector: the names of all parts.
named_parts <- function(argument, known) {
  parts <- if (argument %in% c(NA, "")) known else strsplit(argument, ",", fixed = TRUE)[[1]]
  if (!all(parts %in% known)) {
    unknown <- setdiff(parts, known)
    stop("The parts are ", toString(known), ", not ", toString(unknown), call. = FALSE)
  }
  parts
}
