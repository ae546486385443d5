# Running particles through the flow. A span from one step to another leaves out the first.

#' The cells of a span of steps
#' @param task List from `scenario_task()`.
#' @param from,to Whole numbers of steps.
#' @noRd
step_cells <- function(task, from, to) {
  nrow(task$given) * from + seq_len(nrow(task$given) * (to - from))
}

#' Run particles over a span of steps
#' @inheritParams step_cells
#' @param particles List with the `origin` of each particle and its `state` after the step `from`.
#' @param uniforms Numeric matrix: the span's cells x particle.
#' @param keep_state Logical.
#' @return List from `run_horizon()`.
#' @noRd
run_span <- function(task, particles, uniforms, from, to, keep_state = FALSE) {
  span <- horizon_part(task$horizon[c("steps", "known")], particles$origin, seq(from + 1, to))
  span$state <- particles$state
  count <- length(particles$origin)
  given <- task$given[, seq(from + 1, to), drop = FALSE]
  given <- if (!all(is.na(given))) lapply(matrix_columns(t(given)), rep.int, count)
  uniforms <- matrix(uniforms, ncol = nrow(task$given), byrow = TRUE)
  run <- run_horizon(task$model, span, count, uniforms, given, keep_state)
  run$log_weight <- run$log_weight %||% numeric(count)
  run
}

#' Some particles, with their weights left to the caller
#' @inheritParams run_span
#' @param some Whole numbers.
#' @noRd
pick_particles <- function(particles, some) {
  particles$uniforms <- particles$uniforms[, some, drop = FALSE]
  particles$state <- particles$state[, some, drop = FALSE]
  particles$score <- particles$score[some, , drop = FALSE]
  particles$origin <- particles$origin[some]
  particles$lineage <- rbind(particles$lineage[, some, drop = FALSE], some, deparse.level = 0)
  particles
}

#' Put the particles' anchor back at their origin
#' @inheritParams run_span
#' @noRd
rewind <- function(task, particles) {
  particles$state <- task$horizon$state[, particles$origin, drop = FALSE]
  particles$anchor <- 0
  particles
}

#' Move the particles' anchor forward to a step, unless it is past it
#' @inheritParams run_span
#' @noRd
move_anchor <- function(task, particles, to) {
  if (to > particles$anchor) {
    uniforms <- particles$uniforms[step_cells(task, particles$anchor, to), , drop = FALSE]
    particles$state <- run_span(task, particles, uniforms, particles$anchor, to, TRUE)$state
    particles$anchor <- to
  }
  particles
}

#' The uniforms after the particles' anchor
#' @inheritParams run_span
#' @noRd
open_uniforms <- function(task, particles, to) {
  particles$uniforms[step_cells(task, particles$anchor, to), , drop = FALSE]
}

#' The log densities of particles before and after a stage, against freely drawn uniforms
#'
#' Both leave out the steps up to the anchor, which no move changes.
#' @inheritParams extend_particles
#' @param uniforms Numeric matrix: the cells after the anchor x particle.
#' @return Numeric matrix with the columns `before` and `after`.
#' @noRd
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
    particles$state <- run$state
    uniforms <- uniforms[-old, , drop = FALSE]
  }
  run <- run_span(task, particles, uniforms, stage$from, stage$to, !is.null(stage$after))
  ahead <- guide_log_density(task, particles, stage$after, run)
  cbind(before = before, after = shared + run$log_weight + ahead)
}

#' The log density with which `extend_particles()` draws the scouts' uniforms
#' @param uniforms Numeric matrix: their cells x particle.
#' @noRd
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
