# What each number of `sample_statistics()` is.
statistic_labels <- function(series, extras) {
  pairs <- which(lower.tri(diag(length(series))), arr.ind = TRUE)
  first <- series[pairs[, "col"]]
  second <- series[pairs[, "row"]]
  core <- c(
    "sd", "q01", "q99", "skewness", "kurtosis", "acf1", "acf2", "abs_acf1", "abs_acf10", "abs_acf50"
  )
  rbind(
    label_rows(core, series),
    label_rows("correlation", first, second),
    if (extras) label_rows("leverage", series, core = FALSE),
    if (extras) label_rows(c("lower_tail", "upper_tail"), first, second, core = FALSE)
  )
}

label_rows <- function(statistics, series, partner = NA_character_, core = TRUE) {
  rows <- length(statistics) * length(series)
  data.frame(
    statistic = rep(statistics, each = length(series)), series = rep_len(series, rows),
    partner = rep_len(partner, rows), core = rep_len(core, rows)
  )
}

# The statistics of one sample, in the order of `statistic_labels()`.
sample_statistics <- function(sample, extras) {
  values <- unname(sample$values)
  scores <- standard_scores(values)
  sizes <- standard_scores(abs(scores))
  squares <- scores * scores
  quantiles <- apply(
    values, 2, stats::quantile, c(0.01, 0.99, if (extras) c(0.05, 0.95)),
    na.rm = TRUE, names = FALSE
  )
  lagged <- function(lag, early, late = early) lagged_correlation(early, late, sample$path, lag)
  c(
    apply(values, 2, stats::sd, na.rm = TRUE), quantiles[1, ], quantiles[2, ],
    colMeans(squares * scores, na.rm = TRUE), colMeans(squares * squares, na.rm = TRUE),
    lagged(1, scores), lagged(2, scores), lagged(1, sizes), lagged(10, sizes), lagged(50, sizes),
    pair_correlations(scores),
    if (extras) {
      c(
        lagged(1, scores, sizes), tail_dependence(values, quantiles[3, ]),
        tail_dependence(-values, -quantiles[4, ])
      )
    }
  )
}

# Columns with mean 0 and mean square 1; `NaN` for a constant one.
standard_scores <- function(values) {
  by_row <- function(numbers) rep.int(numbers, rep.int(nrow(values), ncol(values)))
  centred <- values - by_row(colMeans(values, na.rm = TRUE))
  centred / by_row(sqrt(colMeans(centred * centred, na.rm = TRUE)))
}

lagged_correlation <- function(early, late, path, lag) {
  rows <- rows_with_lead(path, lag)
  products <- early[rows, , drop = FALSE] * late[rows + lag, , drop = FALSE]
  pairs <- if (anyNA(products)) colSums(!is.na(products)) else length(rows)
  colMeans(products, na.rm = TRUE) * pairs / (pairs + lag)
}

# Correlation of each pair of columns, over the rows that have both.
pair_correlations <- function(scores) {
  correlations <- if (anyNA(scores)) {
    # A pair may be constant on the rows that it shares; the table then shows NA.
    suppressWarnings(stats::cor(scores, use = "pairwise.complete.obs"))
  } else {
    crossprod(scores) / nrow(scores)
  }
  correlations[lower.tri(correlations)]
}

# For each pair of columns, the chance that both are low when one is.
tail_dependence <- function(values, limits) {
  low <- t(values) <= limits
  observed <- !is.na(low)
  low[!observed] <- FALSE
  either <- tcrossprod(low, observed)
  shares <- 2 * tcrossprod(low) / (either + t(either))
  shares[lower.tri(shares)]
}

# The statistics that look at whole windows. Gives a matrix with rows `signature` and `copies`, and
# columns for the data's value, the simulated one and its two limits.
window_statistics <- function(observed, samples, window) {
  scorers <- apply(observed$values, 2, normal_scorer, simplify = FALSE)
  apart <- function(sample) {
    starts <- window_starts(sample, window)
    starts <- evenly_spread(starts, min(ceiling(length(starts) / window), 400))
    scored_windows(sample, starts, window, scorers)
  }
  real <- apart(observed)
  simulated <- Filter(nrow, lapply(samples, apart))
  if (nrow(real) < 4 || length(simulated) < 2) {
    return(matrix(NA_real_, 2, 4, dimnames = list(c("signature", "copies"), NULL)))
  }
  starts <- window_starts(observed, window)
  rbind(
    signature = signature_distance(real, simulated, window),
    copies = copied_share(
      scored_windows(observed, starts, window, scorers), starts, do.call(rbind, simulated), window
    )
  )
}

# A function that maps values to a column's normal scores, so that no outlier rules a distance.
normal_scorer <- function(values) {
  levels <- stats::ppoints(200)
  knots <- stats::quantile(values, levels, na.rm = TRUE, names = FALSE)
  if (!isTRUE(knots[1] < knots[200])) {
    return(function(new) sign(new - knots[1]))
  }
  stats::approxfun(knots, stats::qnorm(levels), rule = 2, ties = mean)
}

# First rows of the windows that lie within one path and have no missing value.
window_starts <- function(sample, window) {
  starts <- rows_with_lead(sample$path, window - 1)
  gaps <- c(0, cumsum(!stats::complete.cases(sample$values)))
  starts[gaps[starts + window] == gaps[starts]]
}

evenly_spread <- function(items, most) {
  items[round(seq(1, length(items), length.out = min(most, length(items))))]
}

scored_windows <- function(sample, starts, window, scorers) {
  rows <- c(outer(starts, seq_len(window) - 1, "+"))
  scores <- lapply(seq_along(scorers), function(j) scorers[[j]](sample$values[rows, j]))
  matrix(unlist(scores), length(starts), window * length(scorers))
}

# Signatures of the windows' running sums, with a time channel.
window_signatures <- function(windows, window) {
  series <- ncol(windows) / window
  steps <- array(c(rep(1, nrow(windows) * window), windows), c(nrow(windows), window, series + 1))
  running_sum <- 1 * lower.tri(matrix(0, window + 1, window))
  points <- running_sum %*% matrix(aperm(steps, c(2, 3, 1)), window)
  dim(points) <- c(window + 1, series + 1, nrow(windows))
  path_signature(points, depth = if (series <= 5) 3 else 2)
}

# Distance of the data's mean signature from the simulated one, beside that of each simulation.
signature_distance <- function(real, simulated, window) {
  reference <- window_signatures(real, window)
  spread <- apply(reference, 2, stats::sd)
  # Words of time alone are the same for every window.
  words <- spread > 1e-8 * (1 + abs(colMeans(reference)))
  sum_of <- function(signatures) colSums(signatures)[words] / spread[words]
  sums <- do.call(rbind, lapply(simulated, function(x) sum_of(window_signatures(x, window))))
  counts <- vapply(simulated, nrow, numeric(1))
  distance <- function(own, count, others, other_count) {
    sqrt(rowMeans((own / count - others / other_count)^2) / (1 / count + 1 / other_count))
  }
  total <- colSums(sums)
  by_chance <- distance(sums, counts, t(total - t(sums)), sum(counts) - counts)
  band <- stats::quantile(by_chance, c(0.5, 0.95), na.rm = TRUE, names = FALSE)
  c(distance(t(sum_of(reference)), nrow(real), total, sum(counts)), band[1], 0, band[2])
}

# The share of windows that lie much closer to one of the data's than to any other.
copied_share <- function(real, starts, simulated, window) {
  probes <- evenly_spread(seq_len(nrow(real)), 1000)
  overlapping <- function(rows) abs(outer(starts[probes[rows]], starts, "-")) < window
  own <- nearness_ratios(real[probes, , drop = FALSE], real, overlapping)
  near <- stats::quantile(own, 0.05, names = FALSE) + 1e-6
  simulated <- simulated[evenly_spread(seq_len(nrow(simulated)), 1000), , drop = FALSE]
  share <- mean(nearness_ratios(simulated, real) <= near)
  # Clopper and Pearson's limit, on few trials: windows overlap, and `near` is itself an estimate.
  trials <- min(nrow(simulated), nrow(real) / window / 2, 100)
  c(mean(own <= near), share, stats::qbeta(0.025, share * trials, (1 - share) * trials + 1), 1)
}

# Each probe's squared distance to its nearest candidate, over that to its second nearest. A copy
# gives about 0. The distance alone would also accuse a generator that is merely too calm, since
# calm windows have close neighbours. `barred`: `NULL`, or a function from rows of `probes` to a
# logical matrix, probe by candidate, of the pairs to ignore.
nearness_ratios <- function(probes, candidates, barred = NULL) {
  extended <- cbind(2 * candidates, -rowSums(candidates^2))
  rows <- seq_len(nrow(probes))
  chunks <- split(rows, rows %/% ceiling(1e6 / nrow(candidates)))
  ratios <- lapply(chunks, function(chunk) {
    points <- probes[chunk, , drop = FALSE]
    closeness <- tcrossprod(cbind(points, 1), extended)
    if (!is.null(barred)) {
      closeness[barred(chunk)] <- -Inf
    }
    nearest <- function() cbind(seq_along(chunk), max.col(closeness, "first"))
    # The offset makes the ratio 1 where ties put both distances at 0.
    norms <- rowSums(points^2) + 1e-6
    best <- nearest()
    first <- norms - closeness[best]
    closeness[best] <- -Inf
    first / (norms - closeness[nearest()])
  })
  unlist(ratios, use.names = FALSE)
}
