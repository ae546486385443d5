# Seasons enter a carrier term by term. A cheap test picks the terms worth validating.

season_features <- function(context, terms) {
  seasons <- context$seasons
  list(
    location = pick_features(seasons$features, seasons$term %in% terms$location, penalty = 0.1),
    scale = pick_features(seasons$features, seasons$term %in% terms$scale),
    terms = terms
  )
}

# What a column did one cycle ago, for the shortest cycle that its usual lags do not reach.
seasonal_lag_features <- function(context, state, terms) {
  periods <- context$seasons$periods[terms]
  periods <- periods[periods %in% 7:100 & periods <= context$longest_path / 10]
  if (length(periods) == 0 || !context$has_memory || !context$regular) {
    return(NULL)
  }
  period <- min(periods)
  lags <- lag_signals(context$graph, state$move, period + 1)
  cycle <- linear_signal(context$graph, lags[seq_len(period)], c(rep(1, period), 0))
  names <- c(paste("lag", period + -1:1), "summed over a cycle")
  new_features(
    c(lags[period + -1:1], cycle),
    paste(state$name, if (state$persistent) "change" else "value", names)
  )
}

# The season terms that explain more of a layer's target than chance would.
promising_seasons <- function(context, stage, first) {
  seasons <- context$seasons
  terms <- unique(seasons$term)
  if (context$seasons_forced || length(terms) == 0) {
    return(list(location = terms, scale = terms))
  }
  rows <- which(blocked_folds(stage$rows) > 0)
  standard <- first$location$residual[rows] / first$scale$scale[rows]
  # Lags can mimic a season, so the target itself is tested as well as what they leave of it.
  signs <- cbind(rank(stage$target[rows]), tanh(standard / 2), tanh(abs(standard) / 2))
  evident <- evident_seasons(context, rows, signs)
  location <- union(evident[[1]], evident[[2]])
  list(location = location, scale = union(evident[[3]], location))
}

# The season terms that a score test at 0.1 % finds in some values. Gives a list with the whole
# numbers of terms for each column of `values`.
evident_seasons <- function(context, rows, values, control = NULL) {
  seasons <- context$seasons
  terms <- unique(seasons$term)
  known <- qr(cbind(rep(1, length(rows)), control))
  values <- qr.resid(known, values)
  evident <- lapply(terms, function(term) {
    signals <- seasons$features$signal[seasons$term == term]
    waves <- vapply(context$graph$values[signals], `[`, numeric(length(rows)), rows)
    waves <- qr.resid(known, waves)
    explained <- colSums(crossprod(waves, values)^2 / (colSums(waves^2) + 1e-8))
    explained > colMeans(values^2) * stats::qchisq(0.999, length(signals))
  })
  lapply(seq_len(ncol(values)), function(k) terms[vapply(evident, `[`, NA, k)])
}
