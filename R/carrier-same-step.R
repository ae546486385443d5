# The same-step layer regresses a column's residual on those of the earlier columns of its row.
# It works in units of the column's own scale, so that leaving it out is also a sound model: that
# is what happens in a row where an earlier column is missing.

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
    target = target, signal = own$standard, rows = rows, complete = TRUE, unit = own$size,
    location = join_features(
      if (!study$short) past_again(graph, own),
      sets = lapply(parents, parent_features, study = study, own = own)
    ),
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
  log_scales <- vapply(near, `[[`, 0L, "log_scale")
  join_features(
    new_features(own$scale$signal, "own log scale", cost = 0.01),
    new_features(log_scales, paste(vapply(near, `[[`, "", "name"), "log scale")),
    new_features(log_signal(graph, surprise), "surprise of earlier columns", cost = 0.1),
    setting_features(study, track),
    season_features(study, own$seasons)$scale
  )
}
