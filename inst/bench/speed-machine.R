# How the work uses the machine: its threads, its BLAS and its arithmetic units.

#' A row that compares one thread with two
#' @param name String.
#' @param work Function without arguments.
#' @param rounds Whole number of timings of each.
#' @param target Number: the least gain.
thread_row <- function(name, work, rounds, target) {
  seconds <- median_seconds(lapply(1:2, on_threads, work), rounds)
  gain <- seconds[1] / seconds[2]
  c(
    Work = name, `1 thread` = duration(seconds[1]), `2 threads` = duration(seconds[2]),
    Gain = figure(gain, 2), Target = paste0(figure(target, 2), ", ", verdict(gain >= target))
  )
}

#' The table of one thread against two on an idle machine
#' @param cases List of the cases `spot` and `europe`, and the data `folder`.
table_threads <- function(cases) {
  tables <- large_tables(cases$folder)
  model <- sigsplines::sigspline(training_values(cases$spot))
  fit <- function(table) function() sigsplines::sigspline(table)
  markdown_table("Threads on an idle machine", "Elapsed time.", list(
    thread_row("Fit of the transformer", fit(tables$hourly), 1, 1.6),
    thread_row("Fit of Victoria", fit(tables$victoria), 1, 1.6),
    thread_row("Fit of 1,000 x 300", fit(tables$wide), 1, 1.6),
    thread_row("10,000 paths of 250 steps", function() simulate(model, 10000, 1, h = 250), 3, 1.6)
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
    thread_row("Fit of spot", function() sigsplines::sigspline(values), 9, 1 / 1.15),
    thread_row("2,000 paths of 250 steps", draw, 9, 1 / 1.15)
  ))
}

#' The table of this session's BLAS against the reference one
#' @inheritParams table_threads
table_blas <- function(cases) {
  reference <- Sys.getenv("SIGSPLINES_REFERENCE_BLAS")
  if (!nzchar(reference)) {
    return(character())
  }
  work <- function(values, time) {
    model <- sigsplines::sigspline(values)
    square <- diag(700) + 1
    time(list(
      "Default fit of spot" = function() sigsplines::sigspline(values),
      "10,000 paths of 250 steps" = function() simulate(model, 10000, 1, h = 250),
      "A matrix product, to show the switch" = function() square %*% square
    ), 5)
  }
  seconds <- lapply(list(character(), paste0("LD_PRELOAD=", shQuote(reference))), function(env) {
    in_new_process(work, training_values(cases$spot), median_seconds, env = env)$value
  })
  ratio <- seconds[[2]] / seconds[[1]]
  markdown_table("R's reference BLAS", character(), list(cbind(
    Work = names(ratio), OpenBLAS = vapply(seconds[[1]], duration, ""),
    Reference = vapply(seconds[[2]], duration, ""), Ratio = figure(ratio, 2),
    `Target of 2` = c(vapply(ratio[1:2] <= 2, verdict, ""), "")
  )))
}

#' Floating-point operations a second of the softmax loss with its gradient
#'
#' The time of a solve with no iterations, which builds the design, is taken off.
#' @param regression List from `second_column_regression()`.
#' @param terms,bins Whole numbers.
softmax_rate <- function(regression, terms, bins) {
  solve <- function(steps) function() regression$solve(1e-6, tolerance = 0, max_iterations = steps)
  steps <- solve(100L)()$iterations
  seconds <- median_seconds(list(solve(0L), solve(100L)), 7)
  features <- regression$features()
  # Two products with the features, two with the basis, and about 35 for each exponential.
  each_row <- 4 * (ncol(features) + 1) * terms + (terms < bins) * 4 * terms * bins + 35 * bins
  steps * nrow(features) * each_row / diff(seconds)
}

#' The table of the hottest kernels against the machine's peak
#' @inheritParams table_threads
table_kernels <- function(cases) {
  square <- diag(2000) + 1
  peak <- 2 * nrow(square)^3 / median_seconds(list(function() square %*% square), 5)
  values <- cases$spot$values
  path <- apply(matrix(rnorm(5e5, sd = 0.003), ncol = 5), 2, cumsum)
  # Horner's rule takes a multiplication and an addition for each word of each partial level.
  operations <- nrow(path) * 2 * sum(cumsum(5^(1:5)))
  signature <- median_seconds(list(function() sigsplines::path_signature(path, 5)), 7)
  rates <- c(
    "Softmax and gradient, published model" =
      softmax_rate(second_column_regression(values, preset = "paper"), 64, 64),
    "Softmax and gradient, default model" =
      softmax_rate(second_column_regression(values, depth = 3, carrier = FALSE), 6, 32),
    "Signature update, 5 channels, depth 5" = operations / signature
  )
  note <- sprintf("The peak is that of the BLAS on a large product: %.0f GFLOP/s.", peak / 1e9)
  markdown_table("Kernels", note, list(cbind(
    Kernel = names(rates), `GFLOP/s` = figure(rates / 1e9, 1),
    `Share of peak` = sprintf("%.0f %%", 100 * rates / peak)
  )))
}
