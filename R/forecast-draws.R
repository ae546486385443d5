# The layout of the uniforms from which paths are drawn. No other file knows it.
#
# A cell is one of the flow's columns at one step. Random uniforms come as cell x path, with the
# column fastest, which is the order in which the core takes them from R's generator. The core runs
# on step x path x column. The paths of one future lie side by side.

random_uniforms <- function(cells, paths) {
  matrix(stats::runif(cells * paths), cells)
}

# From cell x path to the core's layout, with a row for each step of each path.
core_uniforms <- function(uniforms, columns) {
  matrix(uniforms, ncol = columns, byrow = TRUE)
}

# Where one of the `paths` of a future lies, in each of some futures.
path_in_futures <- function(path, paths, futures) {
  path + paths * (seq_len(futures) - 1)
}

# One step in which every column of a future is at the same quantile, in the core's layout.
level_uniforms <- function(probs, paths, columns) {
  rep(rep(as.double(probs), each = paths), columns)
}

# Random uniforms whose first step covers the unit interval evenly, in the core's layout.
stratified_uniforms <- function(steps, paths, nsim, columns) {
  shape <- c(steps, paths, nsim, columns)
  uniforms <- array(stats::runif(prod(shape)), shape)
  for (j in seq_len(columns)) {
    uniforms[1, , , j] <- rep((sample.int(nsim) - 0.5) / nsim, each = paths)
  }
  uniforms
}
