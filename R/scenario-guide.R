# A level that is fixed far ahead is hit by few free paths. Guides weigh particles on the way by a
# rough forecast of it. Each guide's weight is taken out at the next stage, so a poor guide costs
# precision but adds no bias.

pilot_paths <- 400
guide_freedom <- 8
least_guide_fit <- 0.1

#' Guides between two fixed steps, each at half the remaining distance
#' @inheritParams run_span
#' @return List of lists: the step `to`, and its `guide`.
#' @noRd
scenario_guides <- function(task, particles, from, to) {
  columns <- which(!is.na(task$given[, to]))
  if (to - from < 4 || length(columns) > pilot_paths / 10) {
    return(list())
  }
  some <- sample.int(length(particles$origin), pilot_paths, replace = TRUE)
  pilot <- list(origin = particles$origin[some], state = particles$state[, some, drop = FALSE])
  fresh <- stats::runif(length(step_cells(task, from, to)) * pilot_paths)
  past <- open_uniforms(task, particles, from)[, some, drop = FALSE]
  uniforms <- rbind(past, matrix(fresh, ncol = pilot_paths))
  goal <- task$given[columns, to]
  task$given[, to] <- NA
  anchor <- particles$anchor
  values <- run_span(task, pilot, uniforms, anchor, to)$values[columns]
  logged <- vapply(values, min, 0) > 0 & goal > 0
  at <- function(step) guide_values(values, logged, step - anchor, to - anchor)
  goal[logged] <- log(goal[logged])
  guides <- lapply(to - 2^seq(floor(log2((to - from) / 1.5)), 0), function(step) {
    guide <- fit_guide(at(step), at(to), goal)
    if (!is.null(guide)) {
      list(to = step, guide = c(guide, list(columns = columns, logged = logged)))
    }
  })
  Filter(Negate(is.null), guides)
}

#' Simulated values at one step, on the scale of a guide
#' @param values List of numeric vectors, step fastest.
#' @param logged Logical vector: which of them to take the logarithm of.
#' @param step,steps Whole numbers: the step, among how many.
#' @noRd
guide_values <- function(values, logged, step, steps) {
  x <- do.call(cbind, lapply(values, function(x) x[seq.int(step, length(x), by = steps)]))
  x[, logged] <- log(pmax(x[, logged], .Machine$double.xmin))
  x
}

#' A linear forecast of how far paths will miss their goal
#' @param now,then Numeric matrices, path x column: values at the guide's step and at the goal's.
#' @param goal Numeric vector.
#' @return List with the `weights` that give the whitened miss, or `NULL` if `now` tells little.
#' @noRd
fit_guide <- function(now, then, goal) {
  fit <- stats::lm.fit(cbind(1, now), sweep(then, 2, goal))
  spread <- stats::cov(as.matrix(fit$residuals))
  explained <- 1 - diag(spread) / diag(stats::cov(then))
  if (!all(is.finite(explained)) || max(explained) < least_guide_fit || max(explained) > 1 - 1e-9) {
    return(NULL)
  }
  weights <- as.matrix(fit$coefficients)
  weights[is.na(weights)] <- 0
  root <- chol(spread + diag(1e-6 * diag(spread), ncol(then)))
  list(weights = weights %*% backsolve(root, diag(ncol(then))))
}

#' A guide's log weight for paths that end at its step. Student's tails forgive a poor forecast.
#' @param guide List from `scenario_guides()`, or `NULL`.
#' @inheritParams guide_values
#' @noRd
guide_log_density <- function(guide, values, steps) {
  if (is.null(guide)) {
    return(0)
  }
  miss <- cbind(1, guide_values(values[guide$columns], guide$logged, steps, steps)) %*% guide$weights
  -(guide_freedom + ncol(miss)) / 2 * log1p(rowSums(miss^2) / (guide_freedom - 2))
}
