# The paper's metrics. Paths are a matrix with a column for each series and a row for each step of
# each path, the step fastest.

path_length <- 4
paths_per_history <- 4
first_history <- 64

#' The rows that follow some histories, laid out as paths
#' @param ends Whole numbers: the last row of each history.
rows_after <- function(ends) {
  rep(ends, each = path_length) + seq_len(path_length)
}

#' Each column's autocorrelation at lags 1 and 2, over the pairs of steps within a path
#' @param paths Numeric matrix.
#' @param steps Whole number: the length of a path.
path_acf <- function(paths, steps) {
  step <- rep_len(seq_len(steps), nrow(paths))
  sapply(1:2, function(lag) {
    later <- which(step > lag)
    diag(cor(paths[later, ], paths[later - lag, ]))
  })
}

#' The statistics of some paths, pooled over their steps
#' @inheritParams path_acf
#' @param metrics Character vector: the statistics wanted.
path_statistics <- function(paths, steps, metrics) {
  z <- scale(paths)
  squares <- z * z
  correlations <- cor(paths)
  list(
    acf = path_acf(paths, steps), kurtosis = colMeans(squares * squares),
    skewness = colMeans(squares * z), cross_correlation = correlations[lower.tri(correlations)],
    abs_acf = if ("abs_acf" %in% metrics) path_acf(abs(paths), steps)
  )[metrics]
}

#' The statistics behind every column of an experiment's tables
#' @param trial List from `new_trial()`.
#' @param codes,observed Numeric matrices: the same paths in the two spaces.
#' @return List of numeric vectors, named "space.process.metric".
trial_statistics <- function(trial, codes, observed = trial$decode(codes)) {
  spaces <- lapply(list(compressed = codes, observed = observed), function(paths) {
    own <- path_statistics(paths, path_length, trial$metrics)
    # Data that are returns already are not differenced again.
    if (identical(trial$processes, "return")) {
      return(list(return = own))
    }
    changes <- diff(paths)[seq_len(nrow(paths) - 1) %% path_length != 0, ]
    list(level = own, return = path_statistics(changes, path_length - 1, trial$metrics))
  })
  unlist(lapply(spaces, unlist, recursive = FALSE), recursive = FALSE)
}

#' The statistics of the real rows that follow some histories
#' @inheritParams trial_statistics
#' @inheritParams rows_after
real_statistics <- function(trial, ends = trial$ends) {
  rows <- rows_after(ends)
  trial_statistics(trial, trial$table[rows, ], trial$observed[rows, ])
}

#' l1 distances: summed over the series for moments, and averaged for correlations
#' @param a,b Lists from `trial_statistics()`.
distances <- function(a, b) {
  gaps <- Map(function(x, y) abs(x - y), a, b)
  ifelse(grepl("kurtosis|skewness", names(gaps)), sapply(gaps, sum), sapply(gaps, mean)) |>
    setNames(names(gaps))
}

#' How far the data's statistics move under a circular bootstrap of blocks of 100 histories
#' @inheritParams trial_statistics
#' @param real List from `real_statistics()`.
data_noise <- function(trial, real) {
  set.seed(trial$seed)
  count <- length(trial$ends)
  rowMeans(replicate(10, {
    picks <- outer(0:99, sample.int(count, ceiling(count / 100), replace = TRUE), `+`)
    distances(real_statistics(trial, trial$ends[picks[seq_len(count)] %% count + 1]), real)
  }))
}
