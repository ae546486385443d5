# Metropolis moves that part the copies which resampling makes. They act on the normal scores of
# the uniforms.

most_sweeps <- 12
# Beyond these normal scores a uniform is too close to 0 or 1 to be told from it.
normal_reach <- c(-30, 8)
# The cells of a block in the last moves, and the values that those moves may draw.
block_cells <- 6
refresh_values <- 1.5e6

# By how much the allowances grow, so that more particles do not mean fewer moves.
effort <- function(count) {
  max(1, count / usual_particles)
}

# Move some cells of the particles until they forget where they were, or the allowance is spent.
# Gives the particles, with the `memory` of each of those cells: its squared correlation with what
# it was.
move_particles <- function(task, particles, stage, cells, heat) {
  particles$memory <- rep(1, length(cells))
  if (length(cells) == 0) {
    return(particles)
  }
  uniforms <- open_uniforms(task, particles, stage$to)
  rows <- cells - particles$anchor * nrow(task$given)
  first <- normal <- stats::qnorm(uniforms[rows, , drop = FALSE])
  shape <- fit_normal(normal)
  for (sweep in seq_len(max(1, min(most_sweeps, task$allowance %/% length(uniforms))))) {
    offer <- propose(normal, shape, particles$stride)
    uniforms[rows, ] <- stats::pnorm(offer$normal)
    score <- score_particles(task, particles, stage, uniforms)
    odds <- drop((score - particles$score) %*% c(1 - heat, heat)) + offer$log_ratio
    taken <- which(log(stats::runif(length(odds))) < odds)
    normal[, taken] <- offer$normal[, taken]
    particles$score[taken, ] <- score[taken, ]
    particles$stride <- min(3, particles$stride * exp(2 * (length(taken) / length(odds) - 0.3)))
    particles$memory <- row_correlations(first, normal)^2
    if (max(particles$memory) < 0.2) break
  }
  particles$memory <- pmax(particles$memory, row_correlations(abs(first), abs(normal))^2)
  particles$uniforms[cells, ] <- stats::pnorm(normal)
  particles$excess[cells] <- particles$excess[cells] * particles$memory
  particles
}

# A normal distribution near the particles', standard in the directions where they differ only by
# noise. Gives a list: the `centre`, and the `spread` along each of some orthonormal `axes`.
fit_normal <- function(normal) {
  centre <- rowMeans(normal)
  if (nrow(normal) > ncol(normal) / 20) {
    return(list(centre = centre, axes = matrix(0, nrow(normal), 0), spread = numeric()))
  }
  parts <- eigen(tcrossprod(normal - centre) / ncol(normal), symmetric = TRUE)
  spread <- sqrt(pmax(parts$values, 1e-6))
  clear <- abs(spread - 1) > 2 * sqrt(nrow(normal) / ncol(normal))
  list(centre = centre, axes = parts$vectors[, clear, drop = FALSE], spread = spread[clear])
}

# A Crank-Nicolson proposal, which leaves a fitted normal distribution as it is. Gives a list: the
# proposed `normal` scores, and the `log_ratio` that their odds gain.
propose <- function(normal, shape, stride) {
  noise <- matrix(stats::rnorm(length(normal)), nrow(normal))
  noise <- noise + shape$axes %*% ((shape$spread - 1) * crossprod(shape$axes, noise))
  # Mixed steps serve particles in narrow and in wide parts of the distribution.
  step <- pmin(1, stride * exp(stats::rnorm(ncol(normal))))
  each <- function(x) rep.int(x, rep.int(nrow(normal), length(x)))
  offer <- shape$centre + each(sqrt(1 - step^2)) * (normal - shape$centre) + each(step) * noise
  beyond <- colSums(offer < normal_reach[1] | offer > normal_reach[2]) > 0
  offer[, beyond] <- normal[, beyond]
  standard_over_fitted <- function(x) {
    along <- crossprod(shape$axes, x) - drop(crossprod(shape$axes, shape$centre))
    colSums((shape$spread^-2 - 1) * along^2) / 2 - drop(shape$centre %*% x)
  }
  ratio <- standard_over_fitted(offer) - standard_over_fitted(normal)
  list(normal = offer, log_ratio = replace(ratio, beyond, -Inf))
}

row_correlations <- function(x, y) {
  x <- x - rowMeans(x)
  y <- y - rowMeans(y)
  scale <- sqrt(rowSums(x^2) * rowSums(y^2))
  ifelse(scale > 1e-12, rowSums(x * y) / scale, 1)
}

# Move the cells in which the particles share most, block by block, under the whole scenario.
refresh_particles <- function(task, particles) {
  count <- length(particles$origin)
  particles$excess <- pmax(particles$excess, copy_crowding(task, particles))
  blocks <- split(task$free, (seq_along(task$free) - 1) %/% block_cells)
  left <- refresh_values * effort(count)
  while (length(blocks) > 0) {
    blocks <- Filter(function(cells) max(particles$excess[cells]) > 1, blocks)
    cost <- 3 * count * sum(length(task$given) + nrow(task$given) - vapply(blocks, min, 0))
    left <- left - cost - count * length(task$given)
    worst <- max(particles$excess[task$free])
    # A poor sample is worth more effort than a fair one.
    if (left < if (count / worst < 2 * least_effective_size) -4 * refresh_values else 0) break
    particles <- refresh_blocks(task, rewind(task, particles), blocks)
    if (max(particles$excess[task$free]) > 0.9 * worst) break
  }
  particles
}

# One pass of `refresh_particles()`.
refresh_blocks <- function(task, particles, blocks) {
  for (cells in blocks) {
    particles <- move_anchor(task, particles, (cells[1] - 1) %/% nrow(task$given))
    stage <- list(from = particles$anchor, to = ncol(task$given), scouts = integer())
    particles$score <- score_particles(task, particles, stage)
    task$allowance <- 2 * length(particles$origin) * length(step_cells(task, stage$from, stage$to))
    particles <- move_particles(task, particles, stage, cells, 1)
    if (min(particles$memory) > 0.8) break
  }
  particles
}
