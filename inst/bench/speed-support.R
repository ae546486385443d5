# Timing, and the pieces of work that several speed tables share.

#' The seconds that some code takes
#' @param code Code.
#' @param clock String: "cpu" or "elapsed".
seconds_of <- function(code, clock = "cpu") {
  sum(system.time(code)[if (clock == "cpu") c("user.self", "sys.self") else "elapsed"])
}

#' Median seconds of each function. They take turns, so that they meet the same noise.
#' @param contenders Named list of functions without arguments; `NULL` gives `NA`.
#' @param rounds Whole number of timings of each.
#' @inheritParams seconds_of
median_seconds <- function(contenders, rounds = 3, clock = "cpu") {
  once <- function(work) if (is.null(work)) NA_real_ else seconds_of(work(), clock)
  seconds <- matrix(replicate(rounds, vapply(contenders, once, 0)), length(contenders))
  setNames(apply(seconds, 1, median), names(contenders))
}

#' A function that does its work on some number of threads
#' @param threads Whole number.
#' @param work Function without arguments.
on_threads <- function(threads, work) {
  function() {
    old <- options(sigsplines.threads = threads)
    on.exit(options(old))
    work()
  }
}

#' Run a function in a new R process
#' @param work Function, which may use no global variable but `seconds_of()`.
#' @param ... Its arguments.
#' @param env Character vector of "name=value" for the process.
#' @return List: its `value`, and the process's `peak` resident memory in GiB.
in_new_process <- function(work, ..., env = character()) {
  file <- tempfile(fileext = ".rds")
  saveRDS(list(work = work, arguments = list(...), timer = seconds_of), file, compress = FALSE)
  code <- c(
    "options(sigsplines.threads = 1, cli.progress_show_after = Inf)",
    "library(sigsplines)", "file <- commandArgs(TRUE)", "job <- readRDS(file)",
    "seconds_of <- job$timer", "value <- do.call(job$work, job$arguments)",
    "peak <- grep('^VmHWM', readLines('/proc/self/status'), value = TRUE)",
    "saveRDS(list(value = value, peak = as.numeric(gsub('[^0-9]', '', peak)) / 2^20), file)"
  )
  arguments <- c("-e", shQuote(paste(code, collapse = "; ")), shQuote(file))
  stopifnot(system2(file.path(R.home("bin"), "Rscript"), arguments, env = env) == 0)
  readRDS(file)
}

#' A time for a table cell
#' @param seconds Number or `NA`.
duration <- function(seconds) {
  if (is.na(seconds)) {
    return("not run")
  }
  if (seconds < 0.1) paste(two_digits(1000 * seconds), "ms") else paste(two_digits(seconds), "s")
}

#' A number to two digits, which is all that timings repeat to
#' @param x Number.
two_digits <- function(x) {
  sprintf("%.*f", as.integer(max(0, 1 - floor(log10(signif(x, 2))))), signif(x, 2))
}

#' The training rows of a case, as a matrix
#' @param case A case.
training_values <- function(case) {
  case$values[case$train, ]
}

#' The published model's regression for the second column: 4,096 rows, depth 4 and 64 bins
#'
#' No exported function solves a path of penalties without validation, so this reaches inside.
#' @param values Numeric matrix of two columns.
#' @param ... Settings for `sigspline_spec()`.
#' @return List: `solve(lambdas, ...)`, which builds the features and solves on all rows; the `bin`
#'   of each row; and `features()`, which gives them as a matrix.
second_column_regression <- function(values, ...) {
  inside <- asNamespace("sigsplines")
  spec <- sigsplines::sigspline_spec(lambda = 1, lags = 2, ...)
  context <- inside$new_context(inside$as_series(values[1:4098, ]), spec, list(), list(NULL, NULL))
  context$progress <- function() NULL
  states <- inside$column_states(context)
  context <- inside$link_columns(context, states)
  route <- inside$column_routes(context, states, 2, NULL)$direct
  regression <- inside$spline_regression(context, states, 2, route, inside$first_shape(context))
  # The intercepts go free, as in glmnet.
  regression$problem$cost[1] <- 0
  rows <- regression$used
  fold <- as.integer(rows)
  list(
    solve = function(lambdas, ...) inside$run_regression(regression, lambdas, fold, ...),
    bin = regression$problem$response[rows] + 1,
    features = function() inside$signal_values(context$graph, regression$features$signal)[rows, ]
  )
}
