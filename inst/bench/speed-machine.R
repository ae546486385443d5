# One thread against two, and one set of vector instructions against another.

#' A row that compares one thread with two
#' @param name String.
#' @param work Function without arguments.
#' @param rounds Whole number of timings of each.
thread_row <- function(name, work, rounds) {
  seconds <- median_seconds(lapply(1:2, on_threads, work), rounds, "elapsed")
  c(
    Work = name, `1 thread` = duration(seconds[1]), `2 threads` = duration(seconds[2]),
    `Times faster` = figure(seconds[1] / seconds[2], 2)
  )
}

#' The table of one thread against two on an idle machine
#' @param cases List of the cases `spot` and `europe`, and the data `folder`.
table_threads <- function(cases) {
  tables <- large_tables(cases$folder)
  model <- sigsplines::sigspline(training_values(cases$spot))
  fit <- function(table) function() sigsplines::sigspline(table)
  markdown_table("Threads on an idle machine", "Elapsed time.", list(
    thread_row("Fit of the transformer", fit(tables$hourly), 3),
    thread_row("Fit of Victoria", fit(tables$victoria), 3),
    thread_row("Fit of 1,000 x 300", fit(tables$wide), 1),
    thread_row("10,000 paths of 250 steps", function() simulate(model, 10000, 1, h = 250), 3)
  ))
}

#' The table of one thread against two while other processes keep every core busy
#' @inheritParams table_threads
table_busy <- function(cases) {
  values <- training_values(cases$spot)
  model <- sigsplines::sigspline(values)
  # They end by themselves, should this process be killed.
  deadline <- Sys.time() + 300
  spinners <- lapply(seq_len(parallel::detectCores()), function(core) {
    parallel::mcparallel(while (Sys.time() < deadline) NULL, detached = TRUE)
  })
  on.exit(tools::pskill(vapply(spinners, `[[`, 0L, "pid"), tools::SIGKILL))
  draw <- function() simulate(model, 2000, 1, h = 250)
  markdown_table("Threads on a busy machine", "Elapsed time, with every core in use.", list(
    thread_row("Fit of spot", function() sigsplines::sigspline(values), 9),
    thread_row("2,000 paths of 250 steps", draw, 9)
  ))
}

#' The table of the vector instructions. A set that the machine lacks falls back on a narrower one.
#' @inheritParams table_threads
table_simd <- function(cases) {
  tables <- large_tables(cases$folder)
  spot <- sigsplines::sigspline(training_values(cases$spot))
  wide <- sigsplines::sigspline(tables$wide)
  row <- function(name, work, rounds) {
    with_simd <- function(simd) function() rlang::with_options(work(), sigsplines.simd = simd)
    sets <- list(Widest = TRUE, AVX2 = "avx2", Portable = FALSE)
    c(Work = name, vapply(median_seconds(lapply(sets, with_simd), rounds), duration, ""))
  }
  markdown_table("Vector instructions", "CPU time on one thread.", list(
    row("Fit of the transformer", function() sigsplines::sigspline(tables$hourly), 3),
    row("Fit of 1,000 x 300", function() sigsplines::sigspline(tables$wide), 1),
    row("1,000 paths of 20 steps from that fit", function() simulate(wide, 1000, 1, h = 20), 3),
    row("10,000 paths of 250 steps of spot", function() simulate(spot, 10000, 1, h = 250), 3)
  ))
}
