# The warp takes a column from its limits to the real line, and removes its units.

# Nats a row by which a straighter warp must beat the logarithm.
least_warp_gain <- 0.01

#' Choose a column's warp
#' @inheritParams add_input
#' @param x Numeric vector, which may hold `NA`.
#' @param limits Two numbers.
#' @param knee Number: the distance from a single limit at which the logarithm turns linear; `NULL`
#'   to choose it.
#' @return A chain with the warp as its one layer.
#' @noRd
fit_warp <- function(graph, x, limits, knee = NULL) {
  if (!is.null(knee) || sum(is.finite(limits)) != 1) {
    return(warp_chain(graph, x, limits, knee %||% Inf))
  }
  distance <- abs(x - limits[is.finite(limits)])
  knees <- c(Inf, stats::median(distance, na.rm = TRUE), min(distance, na.rm = TRUE) / 16)
  chains <- lapply(knees, function(knee) warp_chain(graph, x, limits, knee))
  scores <- vapply(chains, rough_score, 0) + c(least_warp_gain, 0, 0)
  chains[[which.max(replace(scores, is.na(scores), -Inf))]]
}

#' Warp a column, then centre and scale it
#' @inheritParams fit_warp
#' @noRd
warp_chain <- function(graph, x, limits, knee) {
  warped <- if (any(is.finite(limits))) {
    extend_chain(graph, new_chain(x), new_layer("warp", c(limits, knee, 0, 1)))$value
  } else {
    x
  }
  centre <- stats::median(warped, na.rm = TRUE)
  spread <- mean(abs(warped - centre), na.rm = TRUE)
  extend_chain(graph, new_chain(x), new_layer("warp", c(limits, knee, centre, spread)))
}

#' The mean log density of a crude model of warped values: one lag, and a fading scale
#' @param chain List from `warp_chain()`.
#' @noRd
rough_score <- function(chain) {
  seen <- !is.na(chain$value)
  y <- chain$value[seen]
  y <- y - mean(y)
  error <- abs(y[-1] - lag_one_correlation(y) * y[-length(y)])
  typical <- mean(error)
  scale <- c(typical, stats::filter(0.02 * error, 0.98, "recursive", init = typical))
  scale <- scale[seq_along(error)] + 1e-3 * typical
  mean(chain$log_slope[seen][-1] - log(scale) - 3 * log1p((error / scale)^2 / 5))
}

#' The correlation of a vector with its own first lag
#' @param y Numeric vector.
#' @param rows Whole numbers: the rows to pair with the row before them.
#' @noRd
lag_one_correlation <- function(y, rows = seq_along(y)[-1]) {
  y <- y - mean(y[rows])
  sum(y[rows] * y[rows - 1L]) / max(sqrt(sum(y[rows]^2) * sum(y[rows - 1L]^2)), 1e-300)
}
