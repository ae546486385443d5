# The warp takes a column from its limits to the real line, and removes its units. With one limit
# it is the logarithm of the distance from it, which may turn linear past a knee.

# Nats a row that a knee at the median, and one below all the data, must gain over the logarithm.
# Prices often look additive for a while, but only the logarithm suits them over long paths.
knee_costs <- c(0, 0.035, 0.12)

# The warps that a column could take. `knee`: number: the distance from a single limit at which the
# logarithm turns linear; `NULL` for a choice of three. Gives a list of partials, each with the warp
# as its one layer.
candidate_warps <- function(graph, x, limits, knee = NULL) {
  knees <- knee %||% Inf
  if (is.null(knee) && sum(is.finite(limits)) == 1) {
    distance <- abs(x - limits[is.finite(limits)])
    middle <- stats::median(distance, na.rm = TRUE)
    pairs <- successive_rows(x, graph$starts)
    # Were the knee far below a usual step, one step across it would underflow to the limit.
    step <- min(middle, mean(abs(x[pairs$after] - x[pairs$before])), na.rm = TRUE)
    knees <- c(Inf, middle, max(min(distance, na.rm = TRUE) / 16, step))
  }
  lapply(knees, function(knee) warp_chain(graph, x, limits, knee))
}

# Warp a column, then centre and scale it.
warp_chain <- function(graph, x, limits, knee = Inf) {
  warped <- if (any(is.finite(limits))) {
    extend_partial(graph, new_partial(x), new_layer("warp", c(limits, knee, 0, 1)))$value
  } else {
    x
  }
  centre <- stats::median(warped, na.rm = TRUE)
  spread <- mean(abs(warped - centre), na.rm = TRUE)
  extend_partial(graph, new_partial(x), new_layer("warp", c(limits, knee, centre, spread)))
}

# Choose each column's warp. Levels that wander tell little about their warp, and they move together
# best on a common scale, so they share one choice. Gives a list of partials.
choose_warps <- function(graph, candidates) {
  open <- which(lengths(candidates) > 1)
  choice <- rep(1L, length(candidates))
  if (length(open) > 0) {
    offered <- candidates[open]
    values <- lapply(offered, function(partials) partials[[1]]$value)
    pairs <- lapply(values, successive_rows, graph$starts)
    scores <- mapply(function(partials, rows) vapply(partials, rough_score, 0, rows), offered, pairs)
    scores[!is.finite(scores)] <- -Inf
    wanders <- mapply(function(y, rows) !pull_to_mean(y, rows)$stationary, values, pairs)
    scores[, wanders] <- rowMeans(scores[, wanders, drop = FALSE])
    choice[open] <- max.col(t(scores - knee_costs), "first")
  }
  Map(`[[`, candidates, choice)
}

# The mean log density of a crude model of warped values: one lag, and Student-t errors.
rough_score <- function(partial, pairs) {
  error <- pull_to_mean(partial$value, pairs)$error
  scale <- typical_size(error)
  mean(partial$log_slope[pairs$after] - log(scale) - 3 * log1p((error / scale)^2 / 5))
}

transform_component <- function(state) {
  knee <- state$warped$layers[[1]]$params[3]
  new_component(
    state$warped$layers,
    text = describe_support(state$support, knee), choices = list(knee = knee)
  )
}

describe_support <- function(support, knee) {
  bounds <- vapply(support$bounds, format, "")
  step <- support$lattice[2]
  whole <- all(support$lattice == c(0, 1))
  scale <- if (is.finite(knee)) "on a softplus scale, between log and linear" else "on a log scale"
  c(
    switch(sum(is.finite(support$bounds) * 1:2),
      paste0("Never below ", bounds[1], ", ", scale, "."),
      paste0("Never above ", bounds[2], ", ", scale, "."),
      paste0("Kept between ", bounds[1], " and ", bounds[2], ".")
    ),
    if (whole) "Whole numbers.",
    if (step > 0 && !whole) paste0("Rounded to steps of ", format(step), ".")
  )
}
