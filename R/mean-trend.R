# The first layer of a column's mean takes out what its filters predict, and divides by their
# spread. A drawn value updates the filters as an observed one does, so paths carry the doubt about
# level, drift, season, scale, transformation and covariate effects.

# Adds to a column's state: the `base` that the regressions start from, its signal `move`, and the
# `trend` that says how the filters were weighed.
add_trend <- function(context, state) {
  graph <- context$graph
  kind <- trend_of(context$spec, state$name)
  scales <- lapply(filter_scales(context, state), filtered_series, context = context, state = state)
  weighed <- search_filters(context, scales, kind, is_settled(context, context$longest_path))
  shares <- .colSums(weighed[, "weight"], nrow(weighed) / length(scales), length(scales))
  # Far from the covariates' range, even an unlikely scale must widen the band.
  kept <- which(shares > (1 - kept_filter_weight)^(1 + (length(context$filtered_covariates) > 0)))
  banks <- lapply(kept, function(k) {
    filters <- weighed[weighed[, "scale"] == k, , drop = FALSE]
    seasonal <- isTRUE(context$cycle$term %in% scales[[k]]$effects$terms)
    room <- filter_room(context) / (1 + (shares[k] < 0.3))
    filters <- thin_filters(filters, room, kind, seasonal)
    fitted_bank(graph, scales[[k]], filters)
  })
  forecast <- if (length(banks) > 1) mixed_banks(graph, banks[[1]], banks[[2]]) else banks[[1]]
  beliefs <- trend_beliefs(weighed, if (is.null(kind)) context$longest_path else Inf)
  state$sticks <- sticks(state, beliefs, scales[[1]]$effects)
  if (state$sticks) {
    forecast$mean <- ewma_signal(graph, state$continuous, 0, NA)
  }
  state$mean <- forecast$mean
  state$spread <- forecast$spread
  state$swing <- forecast$swing
  state$log_spread <- log_signal(graph, forecast$spread)
  error <- difference_signal(graph, state$continuous, state$mean)
  state$move <- ratio_signal(graph, error, state$spread)
  store_signals(graph, c(state$mean, state$spread, state$swing, state$log_spread, state$move))
  state$base <- extend_partial(
    graph, state$warped, new_layer("affine", inputs = c(state$mean, state$log_spread))
  )
  state$base$value[is.na(graph$values[[state$mean]])] <- NA
  state$held_move <- clamp_signal(graph, state$move, -context$error_bound, context$error_bound)
  effects <- scales[[which.max(shares)]]$effects
  state$trend <- list(
    weighed = weighed, banks = banks, scales = scales[kept], shares = shares, effects = effects,
    beliefs = beliefs, scale = scales[[1]]$name
  )
  moving <- sum(weighed[weighed[, "season"] > 1, "weight"]) > 0.5
  state$anchor <- banks[[which.max(shares[kept])]]$anchor
  state$seasons <- unique(c(effects$terms, if (moving) context$cycle$term))
  state$stationary <- state$trend$beliefs[["stationary"]] > firm_belief
  state
}

# A walk that often stays exactly where it was, such as a traded price, has its peak there. Any
# estimate would miss it.
sticks <- function(state, beliefs, effects) {
  if (beliefs[["random_walk"]] < 0.5 || !is.null(effects)) {
    return(FALSE)
  }
  repeats <- state$target[state$pairs$after] == state$target[state$pairs$before]
  sum(repeats) >= max(rows_per_feature, least_atom_share * length(repeats))
}

# The units of a panel need different filters, and each unit keeps the memory of all of them.
filter_room <- function(context) {
  paths <- length(context$graph$starts)
  states <- 3 + length(context$cycle$signal) + length(context$filtered_covariates)
  affordable <- most_filter_memory / (paths * states^2)
  8 * (max(most_filters, min(most_panel_filters, 4 * paths, affordable)) %/% 8)
}

trend_of <- function(spec, name) {
  trend <- if (is.null(names(spec$trend))) spec$trend else spec$trend[names(spec$trend) == name]
  if (length(trend) > 0) unname(trend)
}

# All that `filter_node()` needs of a column on one scale.
filtered_series <- function(scale, context, state) {
  graph <- context$graph
  effects <- fit_effects(context, stored_values(graph, scale$value))
  value <- scale$value
  if (!is.null(effects$signal)) {
    value <- difference_signal(graph, value, effects$signal)
  }
  guess <- scale_guess(graph, stored_values(graph, value), state, scale)
  # A column that is mostly on its atoms moves on only when it leaves them.
  pace <- sum(!is.na(state$target)) / sum(!is.na(graph$values[[state$input]]))
  gap <- if (pace < 1) mix_signal(graph, context$gap, a = pace) else context$gap
  c(scale, list(
    effects = effects, inputs = c(value, scale$log_slope, guess$signal, gap),
    floor = least_filter_weight * context$lead^2,
    pace = pace, waves = context$cycle, covariates = context$filtered_covariates,
    covariate_variance = 1 / length(graph$starts), guess_rows = guess$rows,
    least_variance = max(rounding_variance(graph, state, scale), guess$least),
    power = by_length(context, evidence_powers), outlier = by_length(context, state_outliers),
    shown = shown_scale_share * context$lead, disagreement = context$lead
  ))
}

# A bank that starts from the scales that its filters found. A long series holds them fixed, since
# the scale regression follows its volatility, and two scales that feed each other run away.
fitted_bank <- function(graph, series, filters) {
  unit <- exp(sum(log(filters[, "unit"]) * filters[, "weight"]) / sum(filters[, "weight"]))
  filters[, "unit"] <- pmin.int(pmax.int(filters[, "unit"] / unit, 1e-3), 1e6)
  series$inputs[3] <- mix_signal(graph, series$inputs[3], a = sqrt(unit))
  if (length(graph$starts) == 1) {
    series$guess_rows <- max(series$guess_rows, graph$n * (graph$n / shown_scale_rows)^2)
  }
  add_bank(graph, series, filters)
}

# A bank's forecast on the column's own scale: its `mean`, its `spread`, and its `swing` in units of
# that spread.
add_bank <- function(graph, series, filters) {
  node <- filter_node(series, filters)
  out <- add_node(graph, node$op, node$inputs, node$params, node$width)
  store_signals(graph, out)
  mean <- out[1]
  if (!is.null(series$effects$signal)) {
    mean <- mix_signal(graph, mean, series$effects$signal, 1, 1)
  }
  spread <- root_signal(graph, out[2])
  bank <- list(
    anchor = list(value = series$inputs[1], mean = out[1], spread = spread),
    mean = mean, spread = spread, swing = ratio_signal(graph, out[3], spread), evidence = out[4],
    filters = filters
  )
  if (is.null(series$warp)) bank else on_own_scale(graph, series, bank)
}
