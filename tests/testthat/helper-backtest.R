# Two correlated prices on weekdays.
backtest_prices <- function(n = 160, seed = 1) {
  days <- seq(as.Date("2020-01-06"), by = "day", length.out = 2 * n)
  noise <- with_seed(seed, matrix(rnorm(2 * n, sd = 0.01), n))
  data.frame(
    date = days[as.POSIXlt(days)$wday %in% 1:5][seq_len(n)],
    a = 100 * exp(cumsum(noise[, 1])), b = 50 * exp(cumsum(noise %*% c(0.6, 0.8)))
  )
}

quick_spec <- function(...) {
  sigspline_spec(depth = 1, lags = 1, lambda = 1, ...)
}

quick_backtest <- function(data = backtest_prices(), ..., spec = quick_spec(), initial = 100,
                           refit_every = 30, nsim = 100) {
  backtest(spec, data, ..., initial = initial, refit_every = refit_every, nsim = nsim)
}

# The value of some code, and the classes of the package's messages and warnings that it raised.
with_notes <- function(code) {
  kinds <- character()
  keep <- function(note) {
    kinds <<- c(kinds, class(note)[1])
    rlang::cnd_muffle(note)
  }
  value <- withCallingHandlers(code, sigsplines_message = keep, sigsplines_warning = keep)
  list(value = value, kinds = kinds)
}
