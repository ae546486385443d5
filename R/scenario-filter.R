# Sequential Monte Carlo over a path's uniforms. Fixed values join in time order; one that would
# leave too few particles joins by degrees, with resampling and Metropolis moves in between.
#
# Particles are a list: `uniforms` (cell x particle, the flow's column fastest), their `origin` and
# `log_weight`; the flow's `state` after the step `anchor`, before which no move reaches; and the
# `excess` of each cell. `lineage` has each particle's ancestor at every resampling so far.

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

#' Equally weighted particles that meet a scenario
#' @param task List from `scenario_task()`.
#' @param count Whole number of particles.
#' @noRd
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

#' The free cells just before a step's last fixed value, if it has one
#' @inheritParams step_cells
#' @noRd
scout_cells <- function(task, from, to) {
  fixed <- which(!is.na(task$given[, to]))
  cells <- intersect(step_cells(task, max(from, to - scout_steps), to), task$free)
  if (length(fixed) == 0) integer() else cells[cells < (to - 1) * nrow(task$given) + max(fixed)]
}

#' Draw the particles' next steps
#' @inheritParams sample_particles
#' @param particles List.
#' @param stage List: the steps `from` and `to`, the guides `before` and `after` that belong to
#'   them, if any, and the cells of the `scouts`.
#' @noRd
extend_particles <- function(task, particles, stage) {
  particles <- move_anchor(task, particles, min(stage$from - 1, stage$to - task$window))
  count <- length(particles$origin)
  cells <- length(step_cells(task, stage$from, stage$to))
  particles$uniforms <- rbind(particles$uniforms, matrix(stats::runif(cells * count), cells))
  particles$excess <- c(particles$excess, numeric(cells))
  for (cell in stage$scouts) {
    far <- which(stats::runif(count) < scout_share / length(stage$scouts))
    within_reach <- stats::runif(length(far), 0, stats::pnorm(normal_reach[2], sd = scout_width))
    particles$uniforms[cell, far] <- stats::pnorm(stats::qnorm(within_reach, sd = scout_width))
  }
  particles$score <- score_particles(task, particles, stage)
  particles
}

#' Take particles from the law before a stage to the law after it
#' @inheritParams extend_particles
#' @noRd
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

#' Refuse a scenario that no particle can reach
#' @param log_weight Numeric vector.
#' @param step Whole number.
#' @noRd
check_possible <- function(log_weight, step) {
  if (!any(is.finite(log_weight))) {
    fail(
      "scenario", paste0("The model gives no chance to `given` at step ", step, "."),
      "Check that its values are in the data's units."
    )
  }
}

#' The largest share of a gain in log weight that keeps half of the particles effective
#' @param log_weight,gain Numeric vectors.
#' @param most Number: the share that is left.
#' @noRd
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

#' Systematic resampling
#' @inheritParams extend_particles
#' @return The particles, with `crowding`: how many others share a particle's parent, on average.
#' @noRd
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
