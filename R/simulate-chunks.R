# Large simulations, cut into chunks. The main process draws every uniform, in the order in which
# the core would, so that neither chunks nor workers change a path.

chunk_values <- 2e6
# Smaller simulations are done before a worker could receive them.
least_shared_values <- 1e6

#' The number of futures in each chunk
#' @inheritParams simulate.sigspline
#' @param size Number of values in one future.
#' @noRd
chunk_sizes <- function(nsim, summarise, chunk_size, size) {
  if (is.null(summarise)) {
    if (!is.null(chunk_size)) {
      fail("argument", "`chunk_size` has no use without `summarise`.", "Give a function as `summarise`.")
    }
    return(nsim)
  }
  if (!is.function(summarise)) {
    fail_argument("summarise", "a function", summarise)
  }
  most <- check_whole(chunk_size %||% max(1, floor(chunk_values / size)), "chunk_size", max(1, ceiling(nsim / 1e6)))
  split_count(nsim, most)
}

#' A count cut into parts of at most some size
#' @param count,most Whole numbers.
#' @noRd
split_count <- function(count, most) {
  diff(unique(c(seq(0, count, by = most), count)))
}

#' The work of one chunk: its uniforms, and the part of the horizon that it starts from
#' @inheritParams draw_paths
#' @param before Whole number of futures in earlier chunks.
#' @noRd
new_chunk <- function(model, horizon, before, nsim) {
  paths <- nsim * horizon$paths
  if (ncol(horizon$state) > horizon$paths) {
    # New paths each have an origin of their own.
    cells <- before * horizon$steps + seq_len(nsim * horizon$steps)
    horizon$state <- horizon$state[, before + seq_len(nsim), drop = FALSE]
    horizon$known <- lapply(horizon$known, `[`, cells)
    horizon$time <- horizon$time[cells]
  }
  columns <- length(model$flow$columns)
  uniforms <- matrix(stats::runif(paths * horizon$steps * columns), ncol = columns, byrow = TRUE)
  list(horizon = horizon, paths = paths, uniforms = uniforms, first = as.integer(before + 1))
}

#' The flow's columns of one chunk
#' @param chunk List from `new_chunk()`.
#' @inheritParams draw_paths
#' @noRd
chunk_columns <- function(chunk, model) {
  run_horizon(model, chunk$horizon, chunk$paths, chunk$uniforms)$values
}

#' The flow's columns of a simulation, drawn here or by the user's workers
#' @inheritParams draw_paths
#' @noRd
sample_values <- function(model, horizon, nsim) {
  paths <- nsim * horizon$paths
  workers <- count_workers()
  if (workers == 1 || paths * horizon$steps * length(model$flow$columns) < least_shared_values) {
    return(run_horizon(model, horizon, paths)$values)
  }
  sizes <- split_count(nsim, ceiling(nsim / workers))
  chunks <- Map(new_chunk, list(model), list(horizon), cumsum(sizes) - sizes, sizes)
  do.call(Map, c(list(c), map_tasks(chunks, chunk_columns, model = model["flow"])))
}

#' The user's summary of one chunk
#' @inheritParams chunk_columns
#' @inheritParams simulate.sigspline
#' @noRd
summarise_chunk <- function(chunk, model, summarise) {
  columns <- decode_columns(model$coding, chunk_columns(chunk, model), chunk$noise)
  # A generator of its own keeps a summary that draws from changing the paths.
  with_seed(chunk$first, summarise(paths_frame(model, chunk$horizon, columns, chunk$first)))
}

#' Reduce a simulation chunk by chunk, holding one chunk for each worker
#' @inheritParams draw_paths
#' @inheritParams simulate.sigspline
#' @param sizes Whole numbers of futures in each chunk.
#' @noRd
summarise_paths <- function(model, horizon, sizes, summarise) {
  progress <- new_progress("Simulating", length(sizes))
  before <- cumsum(sizes) - sizes
  rounds <- split(seq_along(sizes), (seq_along(sizes) - 1) %/% count_workers())
  results <- lapply(rounds, function(round) {
    chunks <- lapply(round, function(k) {
      chunk <- new_chunk(model, horizon, before[k], sizes[k])
      c(chunk, list(noise = restoring_noise(model, nrow(chunk$uniforms))))
    })
    on.exit(progress(length(round)))
    map_tasks(chunks, summarise_chunk, model = model[c("flow", "coding", "layout")], summarise = summarise)
  })
  unlist(unname(results), recursive = FALSE)
}
