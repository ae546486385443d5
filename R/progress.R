#' A progress bar that appears only once work has taken a while
#' @param name String.
#' @param total Number of units of work.
#' @param frame Environment whose end closes the bar.
#' @return Function of the units just done.
#' @noRd
new_progress <- function(name, total, frame = parent.frame()) {
  force(frame)
  began <- proc.time()[["elapsed"]]
  bar <- NULL
  done <- 0
  function(units) {
    done <<- done + units
    elapsed <- proc.time()[["elapsed"]] - began
    if (is.null(bar) && elapsed > getOption("cli.progress_show_after", 2)) {
      bar <<- cli::cli_progress_bar(
        name,
        total = total, .auto_close = TRUE, auto_terminate = FALSE, .envir = frame
      )
    }
    if (!is.null(bar)) {
      cli::cli_progress_update(id = bar, set = done, .envir = frame)
    }
    invisible()
  }
}
