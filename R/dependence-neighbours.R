# Up to this many columns, each sees all the others.
most_joint_columns <- 6

is_wide <- function(study) {
  length(study$names) > most_joint_columns && study$spec$preset != "paper"
}

count_channels <- function(study) {
  1 + if (identical(study$spec$reduce, "ica")) 1 else if (is_wide(study)) 3 else length(study$names)
}

# Decide which other columns each column sees. In a wide table a column sees its two closest columns
# and the market, so that the cost of a fit grows with the square of the width at most. Gives the
# study, with `neighbours` (whose past a column sees), `parents` (whose residuals in the same row it
# sees) and `market` features.
link_columns <- function(study, tracks) {
  separate <- identical(study$spec$reduce, "ica")
  d <- length(tracks)
  columns <- seq_len(d)
  study$neighbours <- lapply(columns, function(j) if (separate) integer() else columns[-j])
  study$parents <- lapply(columns, function(j) if (separate) integer() else seq_len(j - 1))
  if (separate || !is_wide(study)) {
    return(study)
  }
  signals <- vapply(tracks, function(track) track$move_score %||% track$score, 0L)
  scores <- signal_values(study$graph, signals)
  scores[is.na(scores)] <- 0
  closeness <- crossprod(scores)
  closest <- function(j, among) sort(among[utils::head(order(-abs(closeness[j, among])), 2)])
  study$neighbours <- lapply(columns, function(j) closest(j, columns[-j]))
  study$parents <- lapply(columns, function(j) closest(j, seq_len(j - 1)))
  if (study$has_memory) {
    loadings <- eigen(closeness, symmetric = TRUE)$vectors[, 1]
    market <- linear_signal(study$graph, signals, c(loadings * sign(sum(loadings) + 1e-12), 0))
    stored_values(study$graph, market)
    study$market <- new_features(
      fading_signal(study$graph, market, c(0, 4, 16)), paste("market fading mean", c(0, 4, 16)),
      cost = other_column_cost
    )
  }
  study
}
