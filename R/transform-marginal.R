# A monotone map through quantiles, on the logit scale. Beyond its last knots it is linear, so the
# density has exponential tails and is positive everywhere.

# Knots at quantiles that are evenly spread on the logit scale. Gives a list: positions `x` and
# probabilities `p`.
quantile_knots <- function(sorted, count) {
  n <- length(sorted)
  p <- stats::plogis(seq(-1, 1, length.out = count) * stats::qlogis(1 - min(8 / n, 0.1)))
  rank <- 1 + (n - 1) * p
  x <- sorted[floor(rank)] + (rank %% 1) * (sorted[ceiling(rank)] - sorted[floor(rank)])
  apart <- 1e-9 * (sorted[n] - sorted[1])
  if (x[count] - x[1] <= apart) {
    ends <- sorted[c(1, n)] + if (apart == 0) c(-1, 1) else 0
    return(list(x = ends, p = c(0.25, 0.75)))
  }
  group <- cumsum(c(TRUE, diff(x) > min(apart, 1e-6 * (x[count] - x[1]))))
  list(x = x[!duplicated(group)], p = as.vector(rowsum(p, group)) / tabulate(group))
}

# A smooth increasing map through given points.
map_layer <- function(x, y, ends = NULL) {
  width <- diff(x)
  chord <- diff(y) / width
  last <- length(chord)
  share <- width[-1] / (width[-1] + width[-last])
  ends <- ends %||% chord[c(1, last)]
  new_layer("map", c(x, y, ends[1], chord[-last]^share * chord[-1]^(1 - share), ends[2]))
}

# The map from values to the logit of their distribution function.
marginal_layer <- function(sorted, count) {
  knots <- quantile_knots(sorted, count)
  x <- knots$x
  y <- stats::qlogis(knots$p)
  last <- length(x)
  chord <- (diff(y) / diff(x))[c(1, last - 1)]
  # The rate of an exponential tail is one over its mean excess; the chord counts as a few rows.
  excess <- list(x[1] - sorted[sorted < x[1]], sorted[sorted > x[last]] - x[last])
  map_layer(x, y, (lengths(excess) + 4) / (vapply(excess, sum, 0) + 4 / chord))
}

# Pass a partial through its own marginal distribution function. Gives the longer partial, with
# `optimism`: the nats a row by which its fit flatters it.
fit_marginal <- function(graph, partial, counts) {
  sorted <- sorted_values(partial$value)
  best <- NULL
  for (count in counts[counts == counts[1] | counts^2 <= length(sorted)]) {
    trial <- extend_partial(graph, partial, marginal_layer(sorted, count), new_layer("logistic"))
    trial$optimism <- count / length(sorted)
    trial$score <- mean(trial$log_slope, na.rm = TRUE) - trial$optimism
    if (!is.null(best) && trial$score < best$score) {
      break
    }
    best <- trial
  }
  best
}

# Add the normal scores of a signal, held to their training range.
score_signal <- function(graph, signal) {
  sorted <- sorted_values(stored_values(graph, signal))
  if (length(sorted) < 2 || sorted[1] == sorted[length(sorted)]) {
    return(clamp_signal(graph, signal, 0, 0))
  }
  knots <- quantile_knots(sorted, 13)
  layer <- map_layer(knots$x, stats::qnorm(knots$p))
  # The outer chords would make an outlier's score far larger than its rank warrants.
  limit <- stats::qnorm(0.5 / length(sorted), lower.tail = FALSE)
  held <- clamp_signal(graph, signal, sorted[1], sorted[length(sorted)])
  scores <- layer_signal(graph, held, layer)
  scores <- clamp_signal(graph, scores, -limit, limit)
  stored_values(graph, scores)
  scores
}

marginal_component <- function(state) {
  new_component(state$marginal$layers[-1], text = describe_marginal)
}

describe_marginal <- "Mapped through its own distribution, with no location-scale model."
