# The same-step layer regresses a column's residual on those of the earlier columns of its row.
# It works in units of the column's own scale, so that leaving it out is also a sound model: that
# is what happens in a row where an earlier column is missing.

# Fit a column's same-step layer. Gives a list from `fit_location_scale()` with its `gain`; `NULL`
# if the layer earns nothing.
fit_same_step <- function(context, state, j, own, target, carriers, earlier) {
  graph <- context$graph
  rows <- context$usable & !is.na(target)
  near <- list()
  for (carrier in carriers[context$parents[[j]]]) {
    shared <- rows & !is.na(graph$values[[carrier$residual]])
    if (sum(shared) >= max(least_continuous_rows, sum(rows) / 4)) {
      rows <- shared
      near <- c(near, list(carrier))
    }
  }
  if (length(near) == 0) {
    return(NULL)
  }
  blended <- length(context$parents[[j]]) < length(carriers)
  parents <- lapply(near, function(carrier) {
    column_parent(context, own, carrier, if (blended) carrier$own$raw else carrier$residual)
  })
  if (blended) {
    parents <- c(parents, list(factor_parent(context, own, target, carriers)))
  }
  stage <- list(
    target = target, signal = own$standard, rows = rows, complete = TRUE, unit = own$size,
    location = join_features(
      if (!context$short) past_again(graph, own),
      sets = lapply(parents, parent_features, context = context, own = own)
    ),
    scale = same_step_scale_features(context, state, own, near, if (blended) carriers else near)
  )
  joint <- fit_location_scale(context, stage, earlier)
  joint$factors <- parents[[length(parents)]]$fits
  if (!is.null(earlier)) {
    return(joint)
  }
  gain <- joint$held_out - student_log_density(target, own$student)
  joint$gain <- mean(gain, na.rm = TRUE) * sum(rows) / sum(context$usable & !is.na(target))
  if (is_clear_gain(gain)) joint
}

# What the second scale sees beside its own residual.
same_step_scale_features <- function(context, state, own, near, all) {
  graph <- context$graph
  squares <- vapply(all, `[[`, 0L, "squared")
  squared <- linear_signal(graph, squares, c(rep(1 / length(all), length(all)), 1), fill = 1)
  log_scales <- vapply(near, `[[`, 0L, "log_scale")
  join_features(
    new_features(own$scale$signal, "own log scale", penalty = 0.01),
    new_features(log_scales, paste(vapply(near, `[[`, "", "name"), "log scale")),
    new_features(log_signal(graph, squared), "squared of earlier columns", penalty = 0.1),
    setting_features(context, state),
    season_features(context, own$seasons)$scale
  )
}

# A parent is an earlier column of the row, or a blend of them, as a later column sees it.

slope_half_lives <- c(12, 64)

# What later columns see of a carrier. Gives a list of stored signals: the final `residual`, its
# `log_scale`, and its square in that scale, `squared`.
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
    residual = residual, log_scale = log_scale, squared = product_signal(graph, standard, standard)
  )
  lapply(signals, stored_values, graph = graph)
  signals
}

# The regressors that one parent gives. `parent`: list: a `name`; `raw`, the signal of a residual
# over the column's own scale; and `rescaled`, the signal of that residual over the parent's scale.
parent_features <- function(context, own, parent) {
  graph <- context$graph
  both <- c(parent$raw, parent$rescaled)
  names <- paste(parent$name, c("residual", "rescaled residual"))
  if (!context$has_memory || context$short) {
    return(new_features(parent$raw, names[1], clamped = FALSE))
  }
  products <- product_signal(graph, both, own$standard)
  # Adding zero times the response makes both fading means skip the same missing rows.
  squares <- product_signal(graph, both, mix_signal(graph, both, own$standard, 1, 0))
  means <- colMeans(signal_values(graph, c(products, squares)), na.rm = TRUE)
  which <- rep(1:2, each = length(slope_half_lives))
  cross <- ewma_signal(graph, products[which], slope_half_lives, means[which])
  power <- ewma_signal(graph, squares[which], slope_half_lives, means[2 + which])
  least_power <- 1e-3 * means[2 + which] + 1e-30
  slopes <- ratio_signal(graph, cross, mix_signal(graph, power, shift = least_power))
  limits <- apply(signal_values(graph, slopes), 2, widened_range, margin = 0.25)
  slopes <- clamp_signal(graph, slopes, limits[1, ], limits[2, ])
  # A fixed correlation outlasts a change of regime better than a fixed slope does.
  new_features(
    c(parent$rescaled, product_signal(graph, both[which], slopes)),
    c(names[2], paste(names[which], "by fading slope", slope_half_lives)),
    clamped = FALSE
  )
}

# The column's own location features again. They let the layer undo the part of the parents'
# residuals that came from shrinking their locations differently.
past_again <- function(graph, own) {
  features <- own$location$features
  if (length(features$signal) > 0) {
    centred <- mix_signal(graph, features$signal, shift = -own$location$centre)
    centred <- filled_signal(graph, centred, constant_signal(graph, 0))
    new_features(ratio_signal(graph, centred, own$size), features$name, penalty = 200)
  }
}

column_parent <- function(context, own, carrier, residual) {
  over <- ratio_signal(context$graph, residual, c(own$size, carrier$own$size))
  list(name = carrier$name, raw = over[1], rescaled = over[2])
}

# The earlier columns of a wide table as one parent: their best fixed blend for this column.
factor_parent <- function(context, own, target, carriers) {
  graph <- context$graph
  rows <- context$usable & !is.na(target)
  names <- vapply(carriers, `[[`, "", "name")
  blend <- function(part, multiplier, response) {
    signals <- vapply(carriers, function(carrier) carrier$own[[part]], 0L)
    lapply(signals, stored_values, graph = graph)
    regression <- new_regression(
      graph, new_features(signals, names, clamped = FALSE), response, rows, location_loss(),
      multiplier = multiplier, tolerance = 1e-3
    )
    fit <- validate_regression(regression, 10^(1:-4))
    list(signal = predictor_signal(graph, fit), record = regression_record(fit))
  }
  size <- own$scale$scale / typical_size(own$scale$scale)
  raw <- blend("raw", 1 / size, target * size)
  rescaled <- blend("standard", NULL, target)
  signals <- list(raw = ratio_signal(graph, raw$signal, own$size), rescaled = rescaled$signal)
  lapply(signals, stored_values, graph = graph)
  fits <- list(factor = raw$record, "rescaled factor" = rescaled$record)
  c(signals, list(name = "factor", fits = fits))
}

dependence_component <- function(joint, gains) {
  if (!is.null(joint)) {
    new_component(
      list(joint$layer),
      c(dependence_fits(joint$location$record, joint$scale$record), joint$factors),
      gains["same_step"], describe_dependence
    )
  }
}

# These names are values of the `layer` column of `tidy()`, which programs match.
dependence_fits <- function(location, scale) {
  list("same-step location" = location, "same-step scale" = scale)
}

earlier_dependence <- function(components) {
  fits <- components$dependence$fits
  if (!is.null(fits)) list(location = fits[[1]], scale = fits[[2]])
}

describe_dependence <- "It depends on the contemporaneous values of earlier columns."
