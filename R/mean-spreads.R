# Columns that wander may yet keep together, as yields of different maturities do.

# Features that keep wandering columns together. The spread between a column and its parents has
# filters of its own, and the change that they expect is zero unless it returns to a mean.
spread_features <- function(context, states) {
  graph <- context$graph
  wandering <- which(vapply(states, function(state) isFALSE(state$stationary), NA))
  features <- vector("list", length(states))
  for (j in wandering) {
    members <- c(j, intersect(context$parents[[j]], wandering))
    signals <- vapply(states[members], `[[`, 0L, "level")
    levels <- do.call(cbind, graph$values[signals])
    rows <- stats::complete.cases(levels)
    if (length(members) > 1 && feature_room(sum(rows)) > 2 * length(members)) {
      weights <- stats::lm.fit(cbind(levels[rows, -1], 1), levels[rows, 1])$coefficients
      spread <- linear_signal(graph, signals, c(1, -replace(weights, is.na(weights), 0)), fill = NA)
      name <- paste(states[[j]]$name, "spread")
      feature <- new_features(expected_return(context, spread), name, penalty = 0.01)
      features[members] <- lapply(features[members], join_features, feature)
    }
  }
  features
}

# How far filters with no drift expect a signal to move back, in units of their spread.
expected_return <- function(context, signal) {
  graph <- context$graph
  filters <- plain_filters[plain_filters[, "drift"] == 1, ]
  shape <- filter_shapes[filters[, "shape"], ]
  filters <- filters[shape$noise == 0 & (shape$level == 1 | shape$persistence >= 0.9), ]
  # A fitted spread seems to return more often than a given one does.
  filters[, "prior"] <- ifelse(filter_shapes$level[filters[, "shape"]] == 1, 0.97, 0.01)
  guess <- typical_size(diff(stored_values(graph, signal)))
  series <- list(
    inputs = c(signal, constant_signal(graph, c(0, guess)), context$gap), shown = 0,
    power = evidence_powers[1], floor = least_filter_weight, outlier = Inf, disagreement = 1,
    least_variance = 0, guess_rows = 0, covariate_variance = 0
  )
  bank <- add_bank(graph, series, filters)
  change <- difference_signal(graph, bank$mean, ewma_signal(graph, signal, 0, NA))
  ratio_signal(graph, change, bank$spread)
}
