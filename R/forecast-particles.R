# Sequential Monte Carlo over a path's uniforms. Fixed values join in time order; one that would
# leave too few particles joins by degrees, with resampling and Metropolis moves in between.
#
# Particles are a list: `uniforms` (cell x particle, the flow's column fastest), their `origin` and
# `log_weight`; their `place` among the flow's states after the step `anchor`, before which no move
# reaches; and the `excess` of each cell. `lineage` has each particle's ancestor at every resampling
# so far.

most_temperatures <- 40
# Steps that moves reach back, and values that they may draw at a temperature. The fixed steps
# share both.
window_steps <- 24
move_values <- 2.5e5
# Fixed values far in a tail are often explained by values just before them far in theirs. So a
# share of the particles looks for those, with normal scores that are several times as wide.
scout_steps <- 3
scout_share <- 0.25
scout_width <- 3

# Equally weighted particles that meet a scenario.
sample_particles <- function(task, count) {
  origin <- task$origins[sample.int(length(task$origins), count, replace = TRUE)]
  particles <- rewind(task, list(
    uniforms = matrix(0, 0, count), origin = origin, log_weight = numeric(count),
    excess = numeric(), lineage = matrix(0L, 0, count), stride = 1
  ))
  fixed <- which(colSums(!is.na(task$given)) > 0)
  task$window <- max(2, window_steps %/% length(fixed))
  task$allowance <- move_values / length(fixed) * effort(count)
  stage <- list(to = 0)
  for (step in fixed) {
    while (stage$to < step) {
      goal <- next_goal(task, particles, stage$to, step, guided = !is.null(stage$after))
      stage <- list(from = stage$to, to = goal$to, before = stage$after, after = goal$guide)
      stage$scouts <- scout_cells(task, stage$from, stage$to)
      particles <- temper(task, extend_particles(task, particles, stage), stage)
    }
  }
  refresh_particles(task, resample(particles))
}

# The free cells just before a step's last fixed value, if it has one.
scout_cells <- function(task, from, to) {
  fixed <- which(!is.na(task$given[, to]))
  cells <- intersect(step_cells(task, max(from, to - scout_steps), to), task$free)
  if (length(fixed) == 0) integer() else cells[cells < (to - 1) * nrow(task$given) + max(fixed)]
}

# Draw the particles' next steps. `stage`: list: the steps `from` and `to`, the guides `before` and
# `after` that belong to them, if any, and the cells of the `scouts`.
extend_particles <- function(task, particles, stage) {
  particles <- move_anchor(task, particles, min(stage$from - 1, stage$to - task$window))
  count <- length(particles$origin)
  cells <- length(step_cells(task, stage$from, stage$to))
  particles$uniforms <- rbind(particles$uniforms, random_uniforms(cells, count))
  particles$excess <- c(particles$excess, numeric(cells))
  for (cell in stage$scouts) {
    far <- which(stats::runif(count) < scout_share / length(stage$scouts))
    within_reach <- stats::runif(length(far), 0, stats::pnorm(normal_reach[2], sd = scout_width))
    particles$uniforms[cell, far] <- stats::pnorm(stats::qnorm(within_reach, sd = scout_width))
  }
  particles$score <- score_particles(task, particles, stage)
  particles
}

# Take particles from the distribution before a stage to the distribution after it.
temper <- function(task, particles, stage) {
  heat <- 0
  # The same particles tend to win at each temperature, so these excesses compound.
  recent <- 0 * particles$excess
  for (round in seq_len(most_temperatures)) {
    gain <- particles$score[, "after"] - particles$score[, "before"]
    gain[is.na(gain)] <- -Inf
    check_possible(gain + particles$log_weight, stage$to)
    rise <- if (round < most_temperatures) next_rise(particles$log_weight, gain, 1 - heat) else Inf
    particles$log_weight <- particles$log_weight + min(rise, 1 - heat) * gain
    if (rise >= 1 - heat) {
      return(particles)
    }
    heat <- heat + rise
    particles <- resample(particles)
    particles$excess <- particles$excess + recent * particles$crowding
    recent <- recent + (1 + recent) * particles$crowding
    cells <- intersect(step_cells(task, particles$anchor, stage$to), task$free)
    particles <- move_particles(task, particles, stage, cells, heat)
    recent[cells] <- recent[cells] * particles$memory
  }
}

# Refuse a scenario that no particle can reach.
check_possible <- function(log_weight, step) {
  if (!any(is.finite(log_weight))) {
    fail(
      "scenario", paste0("The model gives no chance to `given` at step ", step, "."),
      "Check that its values are in the data's units.",
      step = step
    )
  }
}

# The largest share of a gain in log weight that keeps half of the particles effective.
next_rise <- function(log_weight, gain, most) {
  spare <- function(log_rise) {
    total <- log_weight + exp(log_rise) * gain
    weight <- exp(total - max(total))
    mean(weight)^2 / mean(weight^2) - 0.5
  }
  ends <- log(most) - c(25, 0)
  if (spare(ends[2]) >= 0) {
    return(most)
  }
  exp(if (spare(ends[1]) <= 0) ends[1] else stats::uniroot(spare, ends, tol = 0.02)$root)
}

# Systematic resampling. Gives the particles, with `crowding`: how many others share a particle's
# parent, on average.
resample <- function(particles) {
  count <- length(particles$origin)
  total <- cumsum(exp(particles$log_weight - max(particles$log_weight)))
  parent <- findInterval((seq_len(count) - stats::runif(1)) / count, total / total[count]) + 1L
  particles <- pick_particles(particles, parent)
  particles$log_weight <- numeric(count)
  particles$crowding <- crowding(parent)
  particles$excess <- particles$excess + particles$crowding
  particles
}

# Running particles through the flow. A span from one step to another leaves out the first.

step_cells <- function(task, from, to) {
  nrow(task$given) * from + seq_len(nrow(task$given) * (to - from))
}

# Run particles over a span of steps. Gives a list from `run_horizon()`.
run_span <- function(task, particles, uniforms, from, to, keep_state = FALSE) {
  shared <- task$horizon[c("steps", "known", "targets")]
  span <- horizon_part(shared, particles$origin, seq(from + 1, to))
  span$state <- particles$state
  if (is.null(span$targets) && length(task$model$coding$lagged) == 0) {
    span$place <- particles$place
  } else {
    # Targets and last values are read for each origin.
    span$state <- span$state[, particles$place, drop = FALSE]
  }
  count <- length(particles$origin)
  given <- task$given[, seq(from + 1, to), drop = FALSE]
  given <- if (!all(is.na(given))) lapply(matrix_columns(t(given)), rep.int, count)
  uniforms <- core_uniforms(uniforms, nrow(task$given))
  run <- run_horizon(task$model, span, count, uniforms, given, keep_state)
  run$log_weight <- run$log_weight %||% numeric(count)
  run$span <- span
  run
}

pick_particles <- function(particles, some) {
  particles$uniforms <- particles$uniforms[, some, drop = FALSE]
  particles$place <- particles$place[some]
  particles$score <- particles$score[some, , drop = FALSE]
  particles$origin <- particles$origin[some]
  particles$lineage <- rbind(particles$lineage[, some, drop = FALSE], some, deparse.level = 0)
  particles
}

# States run to thousands of numbers, so particles point to theirs and never copy it.
with_states <- function(particles, state, place = seq_len(ncol(state))) {
  particles$state <- state
  particles$place <- place
  particles
}

rewind <- function(task, particles) {
  particles <- with_states(particles, task$horizon$state, particles$origin)
  particles$anchor <- 0
  particles
}

# Move the particles' anchor forward to a step, unless it is past it.
move_anchor <- function(task, particles, to) {
  if (to > particles$anchor) {
    uniforms <- particles$uniforms[step_cells(task, particles$anchor, to), , drop = FALSE]
    run <- run_span(task, particles, uniforms, particles$anchor, to, TRUE)
    particles <- with_states(particles, run$state)
    particles$anchor <- to
  }
  particles
}

open_uniforms <- function(task, particles, to) {
  particles$uniforms[step_cells(task, particles$anchor, to), , drop = FALSE]
}

# The log densities of particles before and after a stage, against freely drawn uniforms. Both leave
# out the steps up to the anchor, which no move changes. Gives a numeric matrix with the columns
# `before` and `after`.
score_particles <- function(task, particles, stage,
                            uniforms = open_uniforms(task, particles, stage$to)) {
  anchor <- particles$anchor
  before <- scout_log_ratio(uniforms[stage$scouts - anchor * nrow(task$given), , drop = FALSE])
  shared <- 0
  if (stage$from > anchor) {
    old <- seq_along(step_cells(task, anchor, stage$from))
    run <- run_span(task, particles, uniforms[old, , drop = FALSE], anchor, stage$from, TRUE)
    shared <- run$log_weight
    before <- before + shared + guide_log_density(task, particles, stage$before, run)
    particles <- with_states(particles, run$state)
    uniforms <- uniforms[-old, , drop = FALSE]
  }
  run <- run_span(task, particles, uniforms, stage$from, stage$to, !is.null(stage$after))
  ahead <- guide_log_density(task, particles, stage$after, run)
  cbind(before = before, after = shared + run$log_weight + ahead)
}

# The log density with which `extend_particles()` draws the scouts' uniforms.
scout_log_ratio <- function(uniforms) {
  if (nrow(uniforms) == 0) {
    return(numeric(ncol(uniforms)))
  }
  share <- scout_share / nrow(uniforms)
  normal <- stats::qnorm(uniforms)
  far <- stats::dnorm(normal, sd = scout_width) / stats::dnorm(normal) /
    stats::pnorm(normal_reach[2], sd = scout_width)
  colSums(log(1 - share + share * far))
}

# What a population of particles is worth. Its excess is by how much shared ancestry inflates the
# variance of a mean. Each estimate of it has a blind spot, so the largest counts.

compared_generations <- 8
least_families <- 3

# The excess variance of the particles, in the cell where it is largest.
excess_variance <- function(task, particles) {
  most <- length(particles$origin) - 1
  free <- particles$uniforms[task$free, , drop = FALSE]
  edges <- stats::pnorm(normal_reach + c(0.5, -0.5))
  if (any(rowMeans(free < edges[1] | free > edges[2]) > 0.1)) {
    return(most)
  }
  # No move changes where a path starts.
  starts <- if (length(task$origins) > 1) crowding(particles$lineage[1, ])
  min(most, max(0, particles$excess[task$free], starts, family_excess(task, particles)))
}

# The excess that shows as likeness among the descendants of one particle. This is the estimator of
# Chan and Lai (2013), at several generations. It sees families that the moves shuffle within a mode
# but do not take out of it.
family_excess <- function(task, particles) {
  count <- length(particles$origin)
  run <- run_span(task, rewind(task, particles), particles$uniforms, 0, ncol(task$given))
  values <- t(matrix(do.call(rbind, run$values), ncol = count)[task$free, , drop = FALSE])
  values <- scale(values, scale = FALSE)
  generations <- unique(round(seq(1, nrow(particles$lineage), length.out = compared_generations)))
  max(vapply(generations, function(generation) {
    family <- particles$lineage[generation, ]
    families <- count / (1 + crowding(family))
    inflation <- colSums(rowsum(values, family)^2) / colSums(values^2) / (1 - 1 / families)
    if (families < least_families) 0 else max(1, inflation, na.rm = TRUE) - 1
  }, 0))
}

# How many others share an element's value, on average.
crowding <- function(x) {
  sum(tabulate(match(x, x))^2) / length(x) - 1
}

copy_crowding <- function(task, particles) {
  copies <- numeric(nrow(particles$uniforms))
  copies[task$free] <- vapply(task$free, function(cell) crowding(particles$uniforms[cell, ]), 0)
  copies
}
