#' The number of workers in the user's `future` plan; 1 if there is none
#' @noRd
count_workers <- function() {
  if (!isNamespaceLoaded("future") || !requireNamespace("future.apply", quietly = TRUE)) {
    return(1)
  }
  # A batch scheduler reports infinitely many.
  min(future::nbrOfWorkers(), 128)
}

#' `lapply()`, on the user's workers if there are any
#'
#' The session's generator is left as it was, so a task that draws must seed itself.
#' @param tasks List.
#' @param work Function.
#' @param ... Further arguments of `work`.
#' @noRd
map_tasks <- function(tasks, work, ...) {
  if (count_workers() == 1) {
    return(lapply(tasks, work, ...))
  }
  with_seed(1, future.apply::future_lapply(
    tasks, work, ...,
    future.seed = NULL, future.packages = "sigsplines"
  ))
}
