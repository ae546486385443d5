# A bank of Kalman filters (src/filters.h) follows a column's level, drift, swing and season. This
# file has the grid of filters, and the node that runs some of them.

# One row for each filter, with the rows of the three tables that it crosses.
plain_filters <- local({
  grid <- expand.grid(shape = seq_len(nrow(filter_shapes)), drift = seq_len(nrow(filter_drifts)))
  grid <- grid[grid$drift == 1 | filter_shapes$push[grid$shape] == 0, ]
  prior <- filter_shapes$prior[grid$shape] + filter_drifts$prior[grid$drift]
  prior <- prior + small_drift_prior * (filter_shapes$level[grid$shape] == 1 & grid$drift == 2)
  cbind(shape = grid$shape, drift = grid$drift, season = 1, prior = exp(prior), unit = 1)
})

# Each shape with the `turn` that gives its swing a period, and the long-run variances of its push
# and its swing.
shape_dynamics <- local({
  shapes <- filter_shapes
  angle <- ifelse(shapes$period > 0, 2 / shapes$period, 0)
  shapes$turn <- (shapes$persistence * sinpi(angle))^2
  turned <- cospi(angle)
  shapes[c("persistence", "momentum")] <- shapes[c("persistence", "momentum")] * turned
  variances <- vapply(split(shapes, seq_len(nrow(shapes))), function(shape) {
    moves <- rbind(c(shape$momentum, -shape$turn), c(shape$push > 0, shape$persistence))
    solve(diag(4) - moves %x% moves, c(shape$push^2, 0, 0, shape$swing))[c(1, 4)]
  }, numeric(2))
  c(shapes, list(push_variance = unname(variances[1, ]), swing_variance = unname(variances[2, ])))
})

# Such a filter would carry an outlier for long; the others forget it with the next value.
resists_outliers <- filter_shapes$noise > 0.6 |
  filter_shapes$swing > 0 & filter_shapes$persistence <= 0.5

# These are never left out. A random walk follows a new level at once, and a level that jumps also
# averages the noise about it.
rescue_shapes <- c(which(filter_shapes$level == 1), jumping_shape)

with_seasons <- function(filters) {
  season <- rep(seq_len(nrow(filter_seasons)), each = nrow(filters))
  filters <- filters[rep_len(seq_len(nrow(filters)), length(season)), , drop = FALSE]
  filters[, "season"] <- season
  filters[, "prior"] <- filters[, "prior"] * exp(filter_seasons$prior[season])
  rescue <- filters[, "shape"] %in% rescue_shapes & filters[, "drift"] == 1
  filters[utils::head(order(!rescue, -filters[, "prior"]), most_searched_filters), , drop = FALSE]
}

trend_kinds <- c("stationary", "random_walk", "trend")

filter_kinds <- function(filters) {
  wanders <- filter_shapes$level[filters[, "shape"]] > 0
  trend_kinds[ifelse(filters[, "drift"] > 1, 3, 1 + wanders)]
}

# The core takes filters in fours. Those that fill the last four have no weight.
padded_filters <- function(filters) {
  spare <- filters[rep(1, -nrow(filters) %% 4), , drop = FALSE]
  spare[, "prior"] <- 0
  rbind(filters, spare)
}

# After a break every filter that failed starts again from its floor, so floors follow the priors.
filter_floors <- function(filters) {
  prior <- filter_shapes$prior[filters[, "shape"]] + filter_drifts$prior[filters[, "drift"]] +
    filter_seasons$prior[filters[, "season"]]
  likeliest <- max(filter_shapes$prior) + max(filter_drifts$prior) + max(filter_seasons$prior)
  exp(prior - likeliest) * (filters[, "prior"] > 0)
}

# `series` is a column on one scale, from `filtered_series()`.
filter_node <- function(series, filters) {
  filters <- padded_filters(filters)
  shape <- lapply(shape_dynamics, `[`, filters[, "shape"])
  drift <- lapply(filter_drifts, `[`, filters[, "drift"])
  season <- lapply(filter_seasons, `[`, filters[, "season"])
  waves <- if (any(season$start > 0)) series$waves else list(share = numeric(), pace = 0)
  covariates <- length(series$covariates) * nrow(filters)
  clip <- ifelse(resists_outliers[filters[, "shape"]], series$outlier, 1e9)
  clip[filters[, "shape"] == jumping_shape] <- -least_jump
  settings <- c(
    nrow(filters), series$power, evidence_df, recent_scale_rate,
    recent_scale_share, series$shown, scale_outlier, scale_doubt, series$least_variance,
    series$guess_rows, series$disagreement
  )
  pushed <- shape$push > 0
  variances <- c(
    shape$level, drift$step^2 + shape$push^2, shape$swing,
    outer(season$step^2, waves$share * waves$pace), numeric(covariates),
    drift$start^2 + shape$push_variance, shape$swing_variance,
    outer(season$start^2, waves$share), rep(series$covariate_variance, covariates)
  )
  params <- c(
    settings, filters[, "prior"], series$floor * filter_floors(filters),
    shape$noise * filters[, "unit"], clip, ifelse(pushed, shape$momentum, drift$damping),
    shape$persistence, pushed, shape$turn, variances * filters[, "unit"]
  )
  inputs <- c(series$inputs, waves$signal, series$covariates)
  new_node("filters", inputs, params, 4L)
}
