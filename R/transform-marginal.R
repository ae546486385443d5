# A monotone map through quantiles, on the logit scale. Beyond its last knots it is linear, so the
# density has exponential tails and is positive everywhere.

# Knots at quantiles that are evenly spread on the logit scale. Gives a list: positions `x` and
# probabilities `p`.
quantile_knots <- function(values, count) {
  reach <- stats::qlogis(1 - min(8 / length(values), 0.1))
  p <- stats::plogis(seq.int(-1, 1, length.out = count) * reach)
  x <- quantiles_of(values, p)
  ends <- c(min(values), max(values))
  apart <- 1e-9 * (ends[2] - ends[1])
  if (x[count] - x[1] <= apart) {
    return(list(x = ends + if (apart == 0) c(-1, 1) else 0, p = c(0.25, 0.75)))
  }
  distinct <- c(TRUE, steps_of(x) > min(apart, 1e-6 * (x[count] - x[1])))
  if (all(distinct)) {
    return(list(x = x, p = p))
  }
  group <- cumsum(distinct)
  list(x = x[distinct], p = as.vector(rowsum(p, group)) / tabulate(group))
}

# A smooth increasing map through given points.
map_layer <- function(x, y, ends = NULL) {
  width <- steps_of(x)
  chord <- steps_of(y) / width
  last <- length(chord)
  share <- width[-1] / (width[-1] + width[-last])
  ends <- ends %||% chord[c(1, last)]
  new_layer("map", c(x, y, ends[1], chord[-last]^share * chord[-1]^(1 - share), ends[2]))
}

# The map from values to the logit of their distribution function.
marginal_layer <- function(values, count) {
  knots <- quantile_knots(values, count)
  x <- knots$x
  y <- stats::qlogis(knots$p)
  last <- length(x)
  chord <- (steps_of(y) / steps_of(x))[c(1, last - 1)]
  # The rate of an exponential tail is one over its mean excess; the chord counts as a few rows.
  excess <- list(x[1] - values[values < x[1]], values[values > x[last]] - x[last])
  map_layer(x, y, (lengths(excess) + 4) / (vapply(excess, sum, 0) + 4 / chord))
}

# Pass a partial through its own marginal distribution function. Gives the longer partial, with
# `optimism`: the nats a row by which its fit flatters it.
fit_marginal <- function(graph, partial, counts) {
  values <- partial$value[!is.na(partial$value)]
  best <- NULL
  for (count in counts[counts == counts[1] | counts^2 <= length(values)]) {
    trial <- extend_partial(graph, partial, marginal_layer(values, count), new_layer("logistic"))
    trial$optimism <- count / length(values)
    trial$score <- mean_of(trial$log_slope) - trial$optimism
    if (!is.null(best) && trial$score < best$score) {
      break
    }
    best <- trial
  }
  best
}

# Add the normal scores of a signal, held to their training range.
score_signal <- function(graph, signal) {
  values <- stored_values(graph, signal)
  values <- values[!is.na(values)]
  ends <- widened_range(values, 0)
  if (ends[1] == ends[2]) {
    return(clamp_signal(graph, signal, 0, 0))
  }
  knots <- quantile_knots(values, 13)
  layer <- map_layer(knots$x, stats::qnorm(knots$p))
  # The outer chords would make an outlier's score far larger than its rank warrants.
  limit <- stats::qnorm(0.5 / length(values), lower.tail = FALSE)
  held <- clamp_signal(graph, signal, ends[1], ends[2])
  scores <- layer_signal(graph, held, layer)
  scores <- clamp_signal(graph, scores, -limit, limit)
  stored_values(graph, scores)
  scores
}

marginal_component <- function(state) {
  new_component(state$marginal$layers[-1], text = describe_marginal)
}

describe_marginal <- "Mapped through its own distribution, with no location-scale model."
