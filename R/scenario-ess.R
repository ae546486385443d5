# What a population of particles is worth. Its excess is by how much shared ancestry inflates the
# variance of a mean. Each estimate of it has a blind spot, so the largest counts.

compared_generations <- 8
least_families <- 3

#' The excess variance of the particles, in the cell where it is largest
#' @inheritParams extend_particles
#' @noRd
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

#' The excess that shows as likeness among the descendants of one particle
#'
#' This is the estimator of Chan and Lai (2013), at several generations. It sees families that the
#' moves shuffle within a mode but do not take out of it.
#' @inheritParams extend_particles
#' @noRd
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

#' How many others share an element's value, on average
#' @param x Vector.
#' @noRd
crowding <- function(x) {
  sum(tabulate(match(x, x))^2) / length(x) - 1
}

#' The crowding of each cell by exact copies
#' @inheritParams extend_particles
#' @noRd
copy_crowding <- function(task, particles) {
  copies <- numeric(nrow(particles$uniforms))
  copies[task$free] <- vapply(task$free, function(cell) crowding(particles$uniforms[cell, ]), 0)
  copies
}
