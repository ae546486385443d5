# Columns with unequal units that mix the given sources.
mixed_columns <- function(sources, columns = ncol(sources), seed = 1) {
  mixing <- with_seed(seed, matrix(rnorm(ncol(sources) * columns), ncol = columns))
  values <- t(t(sources %*% mixing + 3) * 10^(seq_len(columns) %% 3))
  colnames(values) <- paste0("x", seq_len(columns))
  values
}

ar_sources <- function(rows, memory, seed = 1) {
  with_seed(seed, sapply(memory, function(a) c(stats::filter(rnorm(rows), a, "recursive"))))
}

rebuilt_values <- function(reduction, values) {
  decode_components(reduction, encode_values(reduction, values))
}

# The least, over the sources, of the correlation with the nearest code.
source_recovery <- function(sources, method = "ica", ...) {
  values <- mixed_columns(sources)
  reduction <- fit_reduction(values, method, ...)
  stopifnot(reduction$converged)
  min(apply(abs(cor(sources, encode_values(reduction, values), use = "complete.obs")), 1, max))
}
