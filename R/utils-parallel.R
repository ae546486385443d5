# The number of workers in the user's `future` plan; 1 if there is none.
count_workers <- function() {
  if (!isNamespaceLoaded("future") || !requireNamespace("future.apply", quietly = TRUE)) {
    return(1)
  }
  # A batch scheduler reports infinitely many.
  min(future::nbrOfWorkers(), 128)
}

# `lapply()`, on the user's workers if there are any. The session's generator is left as it was, so
# a task that draws must seed itself.
map_tasks <- function(tasks, work, ...) {
  if (count_workers() == 1) {
    return(lapply(tasks, work, ...))
  }
  with_seed(1, future.apply::future_lapply(
    tasks, work, ...,
    future.seed = NULL, future.packages = "sigsplines"
  ))
}

# A progress bar that appears only once work has taken a while. Gives function of the units just
# done.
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

host_settings <- function() {
  threads <- getOption("sigsplines.threads", 2L)
  check_whole(threads, "options(sigsplines.threads)", 1, 1024)
  c(as.integer(threads), !isFALSE(getOption("sigsplines.simd")))
}

host_info <- function() {
  stats::setNames(.Call(ffi_host_info, host_settings()), c("threads", "lanes"))
}
