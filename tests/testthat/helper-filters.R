# One filter of a bank, in the terms of src/filters.h. `steps` holds the variances that a step adds
# to the level, drift, swing and effects, and `starts` the first variances of all but the level.
one_filter <- function(noise = 0, steps = c(1, 0, 0), starts = c(0, 0), damping = 1,
                       persistence = 0, route = 0, turn = 0, clip = 1e9, prior = 1) {
  as.list(environment())
}

filter_cases <- list(
  random_walk = one_filter(),
  mean = one_filter(noise = 1, steps = c(0, 0, 0)),
  local_level = one_filter(noise = 0.8, steps = c(0.2, 0, 0)),
  damped_trend = one_filter(0.5, c(0.3, 0.05, 0), c(2, 0), damping = 0.9),
  autoregression = one_filter(0.1, c(0, 0, 1), c(0, 1 / (1 - 0.7^2)), persistence = 0.7),
  cycle = one_filter(0.2, c(0.01, 0.4, 0.1), c(1, 3), 0.8, 0.9, route = 1, turn = 0.3)
)

with_effects <- function(filter, steps, starts) {
  filter$steps <- c(filter$steps, steps)
  filter$starts <- c(filter$starts, starts)
  filter
}

# By default the first guess of the scale, which is one, outweighs any number of errors.
bank_settings <- list(
  trust = 1, df = 8, recent_rate = 0.1, recent_share = 0, recent_shown = 0,
  outlier = 1e9, doubt = 0, least_variance = 0, guess_rows = 1e15, disagreement = 1
)

bank_params <- function(filters, ..., floor = 0) {
  filters <- lapply(filters, c, floor = floor)
  spare <- utils::modifyList(filters[[1]], list(prior = 0, floor = 0))
  filters <- c(unname(filters), rep(list(spare), -length(filters) %% 4))
  fields <- c(
    "prior", "floor", "noise", "clip", "damping", "persistence", "route", "turn", "steps", "starts"
  )
  table <- do.call(rbind, lapply(filters, function(filter) unlist(filter[fields])))
  c(length(filters), unlist(utils::modifyList(bank_settings, list(...))), table)
}

# What the core's bank predicts for each value. `...` changes its settings.
run_bank <- function(filters, y, gap = 1, x = NULL, paths = 1L, ...) {
  inputs <- cbind(y, 0, 1, gap, x)
  graph <- graph_of(inputs, paths)
  signals <- add_node(graph, "filters", seq_len(ncol(inputs)), bank_params(filters, ...), 4L)
  predicted <- signal_values(graph, signals)
  list(mean = predicted[, 1], variance = predicted[, 2], evidence = predicted[, 4])
}

# A filter as stats::KalmanLike() takes it, with a level that is all but unknown at first.
state_space <- function(filter) {
  states <- length(filter$steps)
  moves <- diag(states)
  moves[1:3, 2] <- c(1 - filter$route, filter$damping, filter$route)
  moves[2:3, 3] <- c(-filter$turn, filter$persistence)
  first <- diag(c(1e8, filter$starts))
  list(
    T = moves, Z = c(1, 0, 1), h = filter$noise, V = diag(filter$steps), a = numeric(states),
    P = first, Pn = first
  )
}

# The textbook filter, for values one step apart of which the first is observed.
plain_kalman <- function(filter, y, x = matrix(0, length(y), 0)) {
  model <- state_space(filter)
  state <- model$a
  covariance <- model$P
  mean <- variance <- numeric(length(y))
  for (row in seq_along(y)) {
    loading <- c(model$Z, x[row, ])
    shared <- drop(covariance %*% loading)
    mean[row] <- sum(loading * state)
    variance[row] <- sum(loading * shared) + model$h
    if (!is.na(y[row])) {
      state <- state + shared * (y[row] - mean[row]) / variance[row]
      covariance <- covariance - tcrossprod(shared) / variance[row]
    }
    state <- drop(model$T %*% state)
    covariance <- model$T %*% covariance %*% t(model$T) + model$V
  }
  list(mean = c(NA, mean[-1]), variance = c(NA, variance[-1]))
}

expect_predictions <- function(actual, expected, tolerance = 1e-6) {
  expect_cells(c(actual$mean, actual$variance), c(expected$mean, expected$variance), tolerance)
}
