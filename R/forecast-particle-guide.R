# A level that is fixed far ahead is hit by few free paths. Guides weigh particles on the way by a
# rough forecast of it. Each guide's weight is taken out at the next stage, so a poor guide costs
# precision but adds no bias.

pilot_paths <- 400
guide_df <- 5
least_guide_fit <- 0.1

# Where the next stage on the way to a fixed step ends: halfway, if a guide can tell anything. Gives
# a list: the step `to`, and its `guide` unless that is the fixed step.
next_goal <- function(task, particles, from, to, guided) {
  columns <- which(!is.na(task$given[, to]))
  if (to - from < (if (guided) 2 else 4) || length(columns) > pilot_paths / 10) {
    return(list(to = to))
  }
  goal <- task$given[columns, to]
  forms <- target_forms(task$horizon, task$path, to)[columns]
  task$given[, to] <- NA
  pilot <- pilot_particles(task, particles, from)
  run_to <- function(from, to) {
    uniforms <- stats::runif(length(step_cells(task, from, to)) * pilot_paths)
    run_span(task, pilot, uniforms, from, to, keep_state = TRUE)
  }
  for (step in to - unique(ceiling((to - from) / c(2, 8)))) {
    early <- run_to(from, step)
    pilot <- with_states(pilot, early$state)
    late <- run_to(step, to)
    guide <- list(step = step, columns = columns, coding = task$model$coding, forms = forms)
    lowest <- mapply(min, guided_values(guide, early), guided_values(guide, late))
    guide$logged <- lowest > 0 & goal > 0
    miss <- sweep(guide_values(guide, late), 2, guide_scale(guide, t(goal)))
    guide <- fit_guide(guide, guide_values(guide, early), guide_width(task, pilot, guide), miss)
    if (!is.null(guide)) {
      return(list(to = step, guide = guide))
    }
    from <- step
  }
  list(to = to)
}

# Some particles, drawn by weight, with their state after a step.
pilot_particles <- function(task, particles, to) {
  weight <- exp(particles$log_weight - max(particles$log_weight))
  some <- sample.int(length(weight), pilot_paths, replace = TRUE, prob = weight)
  move_anchor(task, pick_particles(particles, some), to)
}

guide_scale <- function(guide, x) {
  x[, guide$logged] <- log(pmax(x[, guide$logged], .Machine$double.xmin))
  x
}

# Along a run, the quantities that are fixed at the guide's goal.
guided_values <- function(guide, run) {
  values <- run$values[guide$columns]
  aimed <- lengths(guide$forms) > 0
  if (any(aimed)) {
    terms <- path_terms(guide$coding, run$values, run$span)
    values[aimed] <- lapply(guide$forms[aimed], form_value, terms)
  }
  values
}

guide_values <- function(guide, run) {
  paths <- length(run$log_weight)
  last <- seq_len(paths) * (length(run$values[[1]]) / paths)
  guide_scale(guide, do.call(cbind, lapply(guided_values(guide, run), `[`, last)))
}

# How volatile particles are: the width of their next step's distribution, in the first fixed
# column.
guide_width <- function(task, particles, guide) {
  task$given[, guide$step + 1] <- NA
  ends <- lapply(c(0.15, 0.85), function(u) {
    uniforms <- rep(u, nrow(task$given) * length(particles$origin))
    guide_values(guide, run_span(task, particles, uniforms, guide$step, guide$step + 1))[, 1]
  })
  abs(ends[[2]] - ends[[1]])
}

# A forecast of how far paths will miss their goal: linear in their values, with a spread that is a
# power of their volatility. Gives the guide with its forecast, or `NULL` if `now` tells little.
fit_guide <- function(guide, now, width, miss) {
  residual <- as.matrix(stats::lm.fit(cbind(1, now), miss)$residuals)
  explained <- 1 - colSums(residual^2) / colSums(scale(miss, scale = FALSE)^2)
  if (!all(is.finite(explained) & explained < 1 - 1e-9) || max(explained) < least_guide_fit) {
    return(NULL)
  }
  guide$floor <- mean(width) / 10 + .Machine$double.xmin
  size <- log(abs(residual[, 1]) + mean(abs(residual[, 1])) / 10)
  power <- stats::lm.fit(cbind(1, log1p(width / guide$floor)), size)$coefficients[[2]]
  guide$power <- min(1, max(0, power, na.rm = TRUE))
  spread <- guide_spread(guide, width)
  fit <- stats::lm.fit(cbind(1, now) / spread, miss / spread)
  covariance <- crossprod(fit$residuals) / nrow(miss)
  root <- chol(covariance + diag(1e-6 * diag(covariance), ncol(miss)))
  weights <- as.matrix(replace(fit$coefficients, is.na(fit$coefficients), 0))
  c(guide, list(weights = weights %*% backsolve(root, diag(ncol(miss)))))
}

guide_spread <- function(guide, width) {
  (1 + width / guide$floor)^guide$power
}

# A guide's log weight for a run that ends at its step. Student's tails forgive a poor forecast.
guide_log_density <- function(task, particles, guide, run) {
  if (is.null(guide)) {
    return(0)
  }
  particles <- with_states(particles, run$state)
  spread <- guide_spread(guide, guide_width(task, particles, guide))
  miss <- cbind(1, guide_values(guide, run)) %*% guide$weights / spread
  tails <- (guide_df + ncol(miss)) / 2 * log1p(rowSums(miss^2) / (guide_df - 2))
  -ncol(miss) * log(spread) - tails
}
