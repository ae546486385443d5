# Usage: Rscript tools/interrupt.R [seconds of work before each interrupt ...]. Sends SIGINT to
# this process during long calls. Each must stop within a second, keep no memory, and leave the
# package giving the same results. The clock is processor time, from Linux's /proc, so that a busy
# machine does not fail the check; with two threads it overstates the wait.
library(sigsplines)
options(cli.progress_show_after = Inf)
delays <- as.numeric(commandArgs(trailingOnly = TRUE))
if (length(delays) == 0) {
  delays <- c(0.3, 1, 2.5)
}
process <- Sys.getpid()
ticks <- as.numeric(system2("getconf", "CLK_TCK", stdout = TRUE))

#' Seconds of processor time that the main process has used
work_done <- function() {
  fields <- scan(file.path("/proc", process, "stat"), "", quiet = TRUE)
  sum(as.numeric(fields[14:15])) / ticks
}

#' An autoregression with moving volatility
#' @param rows,columns Whole numbers.
generated <- function(rows, columns) {
  noise <- matrix(stats::rnorm(rows * columns), rows) * exp(sin(seq_len(rows) / 50))
  matrix(stats::filter(noise, 0.5, "recursive"), rows)
}

set.seed(1)
pair <- generated(2e4, 2)
long <- generated(1e6, 2)
wide <- generated(3000, 100)
model <- sigspline(pair[1:1000, ])
given <- stats::setNames(data.frame(1:200, 1), c(".step", model$layout$names[2]))
calls <- expression(
  default = sigspline(wide[, 1:5], depth = 4),
  lasso = sigspline(pair, penalty = "lasso", depth = 6),
  paper = sigspline(pair, preset = "paper", depth = 5),
  neural = sigspline(pair, conditioner = "neural"),
  many_rows = sigspline(long),
  many_columns = sigspline(wide),
  many_lags = sigspline(pair, depth = 6, lags = 1000),
  many_paths = simulate(model, 2e5, h = 200),
  long_path = simulate(model, 1, h = 1e7),
  scenario = simulate(model, 2e4, given = given),
  forecast = predict(model, h = 500, nsim = 4e4),
  signature = path_signature(long, 16)
)

#' Interrupt one call
#' @param call Call.
#' @param delay Number: seconds of work before the signal.
#' @return Numeric vector: the `wait`, or `NA` if the call ended first, and the megabytes `kept`.
interrupted <- function(call, delay) {
  before <- sum(gc()[, 2])
  due <- work_done() + delay
  sender <- parallel::mcparallel({
    while (work_done() < due) Sys.sleep(0.01)
    sent <- work_done()
    tools::pskill(process, tools::SIGINT)
    sent
  })
  finished <- FALSE
  stopped <- tryCatch(
    {
      eval(call)
      finished <- work_done() < due
      repeat work_done()
    },
    interrupt = function(condition) work_done()
  )
  sent <- parallel::mccollect(sender)[[1]]
  c(wait = if (finished) NA else stopped - sent, kept = sum(gc()[, 2]) - before)
}

expected <- simulate(model, 5, seed = 1)
results <- t(vapply(calls, function(call) {
  trials <- vapply(delays, interrupted, c(wait = 0, kept = 0), call = call)
  usable <- identical(simulate(sigspline(pair[1:1000, ]), 5, seed = 1), expected)
  waits <- stats::na.omit(trials["wait", ])
  c(
    interrupts = length(waits), longest_wait = max(waits, 0), kept_mb = sum(trials["kept", ]),
    usable = usable
  )
}, numeric(4)))
print(round(results, 2))
# R keeps a little of its own, such as code that it loads on first use.
stopifnot(
  results[, "interrupts"] > 0, results[, "longest_wait"] < 1, results[, "kept_mb"] < 5,
  results[, "usable"] == 1
)
