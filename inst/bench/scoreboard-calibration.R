# How often an 80 % band holds the future of a known process. Each band is judged on many futures
# drawn from the true process, so that the figures are precise with few fits.

calibration_rows <- c(10, 30, 100, 300, 1000)
calibration_steps <- c(1, 10, 50)
calibration_series <- 40
calibration_futures <- 500

# A process's `step` takes a state and a number of paths, and gives their next states. A state is a
# list with the value `y`, the time `t`, and whatever else the process remembers in `x`.
known_processes <- function() {
  process <- function(step, frequency = 1) function() list(step = step, frequency = frequency)
  list(
    noise = process(function(s, n) list(y = rnorm(n))),
    ar = process(function(s, n) list(y = 0.7 * s$y + rnorm(n))),
    walk = process(function(s, n) list(y = s$y + rnorm(n))),
    drift = process(function(s, n) list(y = s$y + 0.3 + rnorm(n))),
    noisy_walk = process(function(s, n) {
      level <- s$x + rnorm(n, sd = 0.3)
      list(x = level, y = level + rnorm(n))
    }),
    moving_slope = process(function(s, n) {
      slope <- 0.95 * s$x + rnorm(n, sd = 0.15)
      list(x = slope, y = s$y + slope + rnorm(n))
    }),
    growth = process(function(s, n) {
      level <- s$x + rnorm(n, 0.005, 0.03)
      list(x = level, y = 100 * exp(level))
    }),
    seasonal = process(frequency = 12, function(s, n) {
      level <- s$x + rnorm(n, sd = 0.3)
      list(x = level, y = level + 3 * sinpi(s$t / 6) + rnorm(n))
    }),
    garch = process(function(s, n) {
      variance <- 0.05 + 0.1 * s$y^2 + 0.85 * s$x
      list(x = variance, y = sqrt(variance * 4 / 6) * rt(n, 6))
    })
  )
}

# The values of some paths as a matrix of step by path, and their last state.
run_process <- function(process, state, steps, paths) {
  values <- matrix(0, steps, paths)
  for (step in seq_len(steps)) {
    state <- c(process$step(state, paths), t = state$t + 1)
    values[step, ] <- state$y
  }
  list(values = values, state = state)
}

# The chance that the band of one fitted series holds the truth, at each of the steps.
band_cover <- function(process, rows, seed) {
  set.seed(seed)
  past <- run_process(process, list(y = 0, x = 0, t = 0), rows + 100, 1)
  h <- max(calibration_steps)
  futures <- run_process(process, past$state, h, calibration_futures)$values
  history <- ts(tail(c(past$values), rows), frequency = process$frequency)
  band <- predict(sigsplines::sigspline(history), h = h, probs = c(0.1, 0.9))
  rowMeans(futures >= band$q10 & futures <= band$q90)[calibration_steps]
}

table_calibration <- function(run, cases) {
  seeds <- thinned(run, seq_len(calibration_series))
  # Step by seed by length by process.
  cover <- sapply(cases, simplify = "array", function(process) {
    stream <- 1e6 * match(process$name, names(known_processes()))
    sapply(calibration_rows, simplify = "array", function(rows) {
      sapply(stream + 100 * rows + seeds, band_cover, process = process, rows = rows)
    })
  })
  cover_row <- function(name, processes) {
    means <- apply(cover[, , , processes, drop = FALSE], c(1, 3), mean)
    cells <- apply(means, 2, function(shares) paste(figure(100 * shares, 0), collapse = " / "))
    c(Process = name, setNames(cells, paste(calibration_rows, "rows")))
  }
  rows <- Map(cover_row, vapply(cases, `[[`, "", "name"), seq_along(cases))
  errors <- apply(cover, c(1, 3, 4), sd) / sqrt(length(seeds))
  note <- c(
    paste("Percent of futures in the 80 % band,", paste(calibration_steps, collapse = " / ")),
    sprintf(
      "steps ahead. A process's cell has %d series and a standard error of at most %.1f points.",
      length(seeds), 100 * max(errors)
    )
  )
  markdown_table("Calibration", note, c(list(cover_row("All", seq_along(cases))), rows))
}
