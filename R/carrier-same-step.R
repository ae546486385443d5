# The same-step layer regresses a column's residual on those of the earlier columns of its row.
# It works in units of the column's own scale, so that leaving it out is also a sound model: that
# is what happens in a row where an earlier column is missing.

slope_half_lives <- c(8, 32, 128)

#' What later columns see of a carrier
#' @inheritParams add_input
#' @param own,joint Lists from `fit_location_scale()`; `joint` may be `NULL`.
#' @return List of stored signals: the final `residual`, its `log_scale`, and its square in that
#'   scale, `surprise`.
#' @noRd
parent_signals <- function(graph, own, joint) {
  log_scale <- own$scale$signal
  residual <- own$raw
  standard <- own$standard
  if (!is.null(joint)) {
    log_scale <- mix_signal(graph, log_scale, joint$scale$signal, 1, 1)
    residual <- joint$raw
    standard <- product_signal(graph, joint$residual, exp_signal(graph, joint$scale$signal, -1))
  }
  signals <- list(
    residual = residual, log_scale = log_scale, surprise = product_signal(graph, standard, standard)
  )
  lapply(signals, stored_values, graph = graph)
  signals
}

#' The regressors that one parent gives
#' @param study List from `new_study()`.
#' @param own List from `fit_location_scale()`: the column's own layer.
#' @param parent List: a `name`; `raw`, the signal of a residual over the column's own scale; and
#'   `rescaled`, the signal of that residual over the parent's scale.
#' @noRd
parent_features <- function(study, own, parent) {
  graph <- study$graph
  both <- c(parent$raw, parent$rescaled)
  fixed <- new_features(both, paste(parent$name, c("residual", "rescaled residual")), held = FALSE)
  if (!study$has_memory) {
    return(fixed)
  }
  which <- c(1, 1, 1, 2)
  half_lives <- c(slope_half_lives, 32)
  products <- product_signal(graph, both, own$standard)
  squares <- product_signal(graph, both, jointly_seen(graph, both, own$standard))
  means <- colMeans(signal_values(graph, c(products, squares)), na.rm = TRUE)
  means[is.na(means)] <- 0
  cross <- fading_signal(graph, products[which], half_lives, means[which])
  power <- fading_signal(graph, squares[which], half_lives, means[2 + which])
  slopes <- ratio_signal(graph, cross, mix_signal(graph, power, shift = 1e-3 * means[2 + which] + 1e-30))
  join_features(fixed, new_features(
    product_signal(graph, both[which], slopes),
    paste(fixed$name[which], "by fading slope", half_lives),
    held = FALSE
  ))
}

#' The signal x, missing wherever y is, so that two fading means skip the same rows
#' @inheritParams mix_signal
#' @noRd
jointly_seen <- function(graph, x, y) {
  mix_signal(graph, x, y, 1, 0)
}

#' An earlier column as a parent
#' @inheritParams parent_features
#' @param carrier List from `fit_carrier()`.
#' @param residual Whole number: the signal of its residual.
#' @noRd
column_parent <- function(study, own, carrier, residual) {
  over <- ratio_signal(study$graph, residual, c(own$size, carrier$own$size))
  list(name = carrier$name, raw = over[1], rescaled = over[2])
}

#' The earlier columns of a wide table as one parent: their best fixed blend for this column
#' @inheritParams fit_same_step
#' @noRd
factor_parent <- function(study, own, target, carriers) {
  graph <- study$graph
  rows <- study$usable & !is.na(target)
  blend <- function(part, multiplier, response) {
    signals <- vapply(carriers, function(carrier) carrier$own[[part]], 0L)
    lapply(signals, stored_values, graph = graph)
    regression <- new_regression(
      graph, new_features(signals, "", held = FALSE), response, rows, location_loss(1.6),
      multiplier = multiplier, tolerance = 1e-3
    )
    predictor_signal(graph, validate_regression(regression, 10^(1:-4)))
  }
  size <- own$scale$scale / typical_size(own$scale$scale)
  raw <- ratio_signal(graph, blend("raw", 1 / size, target * size), own$size)
  parent <- list(name = "factor", raw = raw, rescaled = blend("standard", NULL, target))
  lapply(parent[-1], stored_values, graph = graph)
  parent
}

#' Fit a column's same-step layer
#' @inheritParams parent_features
#' @param track List from `new_track()`.
#' @param j Whole number of the column.
#' @param target Numeric vector: the column's standardised residual.
#' @param carriers List: the carriers of the columns before it.
#' @param earlier The layer's record in a model that is being refitted, or `NULL`.
#' @return List from `fit_location_scale()` with its `gain`; `NULL` if the layer earns nothing.
#' @noRd
fit_same_step <- function(study, track, j, own, target, carriers, earlier) {
  graph <- study$graph
  rows <- study$usable & !is.na(target)
  near <- list()
  for (carrier in carriers[study$parents[[j]]]) {
    shared <- rows & !is.na(graph$values[[carrier$residual]])
    if (sum(shared) >= max(least_continuous_rows, sum(rows) / 4)) {
      rows <- shared
      near <- c(near, list(carrier))
    }
  }
  if (length(near) == 0) {
    return(NULL)
  }
  blended <- length(study$parents[[j]]) < length(carriers)
  parents <- lapply(near, function(carrier) {
    column_parent(study, own, carrier, if (blended) carrier$own$raw else carrier$residual)
  })
  if (blended) {
    parents <- c(parents, list(factor_parent(study, own, target, carriers)))
  }
  stage <- list(
    target = target, signal = own$standard, rows = rows, complete = TRUE, seasonal = FALSE, unit = own$size,
    location = join_features(sets = lapply(parents, parent_features, study = study, own = own)),
    scale = same_step_scale_features(study, track, own, near, if (blended) carriers else near)
  )
  joint <- fit_location_scale(study, stage, earlier)
  if (!is.null(earlier)) {
    return(joint)
  }
  gain <- joint$held - student_log_density(target, own$student)
  joint$gain <- mean(gain, na.rm = TRUE) * sum(rows) / sum(study$usable & !is.na(target))
  if (is_clear_gain(gain)) joint
}

#' What the second scale sees beside its own residual
#' @inheritParams fit_same_step
#' @param near,all Lists of carriers: those whose scales count, and those whose surprises do.
#' @noRd
same_step_scale_features <- function(study, track, own, near, all) {
  graph <- study$graph
  surprises <- vapply(all, `[[`, 0L, "surprise")
  surprise <- linear_signal(graph, surprises, c(rep(1 / length(all), length(all)), 1), fill = 1)
  join_features(
    new_features(own$scale$signal, "own log scale", cost = 0.01),
    new_features(vapply(near, `[[`, 0L, "log_scale"), paste(vapply(near, `[[`, "", "name"), "log scale")),
    new_features(log_signal(graph, surprise), "surprise of earlier columns"),
    setting_features(study, track),
    season_features(study, own$seasons)$scale
  )
}
