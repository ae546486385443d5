# Heavy tails are learnt mostly from calm rows, where a shock of many scales is still a small move.
# At the largest scale they give moves far beyond any in the data, and those raise the scale again.
# So a column's distance from its filters' level is tapered past the largest that was seen. That
# leaves the training rows, and the chance of a new record, as they are.

# The filters' layer in two steps, with the taper between them.
tapered_layers <- function(context, state, model) {
  graph <- context$graph
  swing <- product_signal(graph, state$swing, state$spread)
  level <- difference_signal(graph, state$mean, swing)
  distance <- difference_signal(graph, state$continuous, level)
  seen <- (state$warped$value - stored_values(graph, level))[model$rows]
  largest <- c(-1, 1) * c(min(seen, 0), max(seen, 0))
  # On a log scale a little room in the transformed values is a great deal in the data.
  logarithmic <- identical(state$trend$scale, "log")
  unit <- state$warped$layers[[1]]$params[5]
  most <- if (logarithmic) max(largest) + log(most_record_factor) / unit else Inf
  largest <- (largest + 0.1 * max(largest)) * (1 + taper_rows / max(1, length(seen)))
  largest <- pmin.int(largest, most)
  # The threshold gives way to a lasting excursion, a storm, or a crash in an earlier column.
  scale <- product_signal(graph, state$spread, model$own$size)
  sizes <- c(
    ewma_signal(graph, abs_signal(graph, distance), taper_half_life), scale,
    if (!is.null(model$joint)) {
      product_signal(graph, scale, abs_signal(graph, model$joint$location$signal))
    }
  )
  reach <- linear_signal(graph, sizes, c(taper_reach[seq_along(sizes)], 0))
  if (logarithmic) {
    reach <- clamp_signal(graph, reach, 0, most)
  }
  unbounded <- state$trend$scale == "linear"
  steepness <- if (unbounded) by_length(context, taper_steepness) else taper_steepness[1]
  list(
    new_layer("affine", inputs = c(level, constant_signal(graph, 0))),
    new_layer("taper", c(largest, steepness), reach),
    new_layer("affine", inputs = c(swing, state$log_spread))
  )
}
