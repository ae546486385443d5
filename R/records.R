# A large scale times a heavy tail can draw a value many times beyond the largest ever seen, and one
# such draw spoils a path. This layer leaves the chance of a new record as it is, and shortens the
# largest ones.

#' Insert the layer that shortens record moves, for a column that returns to a mean
#' @param study List from `new_study()`.
#' @param track List from `new_track()`.
#' @param carrier List from `fit_carrier()`.
#' @param layers List: the column's layers on the carrier's route.
#' @noRd
shorten_records <- function(study, track, carrier, layers) {
  graph <- study$graph
  # A column that follows others closely must be free to follow them to a record.
  follows <- !is.null(carrier$joint) &&
    typical_size(carrier$joint$scale$scale) < 0.8 * carrier$own$student$scale
  if (isFALSE(track$stationary) || follows) {
    return(layers)
  }
  moves <- track$base$value[!is.na(track$base$value)]
  centre <- stats::median(moves)
  # A short series has shown less of its range.
  reach <- pmax(abs(range(moves) - centre), typical_size(moves - centre))
  reach <- reach * (1 + 100 / length(moves))
  knots <- function(outer) c(-outer, -1, 1, outer) * rep(reach, each = 2)
  # A lasting storm widens the reach, or every row of a wilder era would count as a record.
  size <- add_each(graph, "abs", list(mix_signal(graph, track$move, shift = -centre)))
  storm <- mix_signal(graph, fading_signal(graph, size, 16), a = 3 / mean(reach))
  stretch <- log_signal(graph, held_signal(graph, storm, 1, if (study$has_memory) Inf else 1))
  records <- list(
    new_layer("affine", inputs = c(constant_signal(graph, centre), stretch)),
    new_layer("map", c(knots(1.5), knots(2.5), 8, 1, 1, 8)),
    new_layer("affine", inputs = c(
      mix_signal(graph, exp_signal(graph, stretch, -1), a = -centre),
      mix_signal(graph, stretch, a = -1)
    ))
  )
  append(layers, records, length(track$base$layers))
}
