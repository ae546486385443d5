# Fit a flow, one column after another. `earlier`: list: the columns' records in a model that is
# being refitted, whose choices are kept and whose weights are the starting point. Or `NULL`. Gives
# a list: the `flow`, a record of each of its `columns`, the `seasons` that it uses, and the
# `warm_up` rows that it needs.
fit_flow <- function(series, spec, seasons, bounds, earlier = NULL) {
  study <- new_study(series, spec, seasons, bounds)
  check_enough_rows(series$values, study$usable, study$warm_up)
  check_design_size(study)
  d <- ncol(series$values)
  progress <- new_progress("Fitting", d)
  study$progress <- function() progress(0)
  tracks <- new_tracks(study, earlier)
  study <- link_columns(study, tracks)
  study$spreads <- spread_features(study, tracks)
  carriers <- list()
  columns <- vector("list", d)
  for (j in seq_len(d)) {
    carrier <- if (study$has_carrier) fit_carrier(study, tracks, j, carriers, earlier[[j]])
    study$seasons_found <- union(study$seasons_found, carrier$own$seasons$location)
    columns[[j]] <- fit_column(study, tracks, j, carrier, earlier[[j]])
    carriers[[j]] <- as_parent(carrier)
    progress(1)
  }
  c(assemble_flow(study, columns, seasons), list(warm_up = study$warm_up))
}

# Only what later columns need of a carrier, so that the rest can be freed.
as_parent <- function(carrier) {
  own <- carrier$own[c("raw", "size", "standard")]
  c(carrier[c("name", "residual", "log_scale", "surprise")], list(own = own))
}

# Take from the graph just what the columns use.
assemble_flow <- function(study, columns, seasons) {
  parts <- lapply(columns, `[[`, "column")
  wanted <- unlist(lapply(parts, function(part) c(layer_inputs(part$layers), part$atom_logits)))
  waves <- study$seasons$features$signal
  read <- extract_flow(study$graph, wanted, stored = FALSE)$inputs
  used <- seq_along(seasons) %in% study$seasons$term[waves %in% read]
  inputs <- c(seq_along(parts), setdiff(study$known, waves[!used[study$seasons$term]]))
  whole <- extract_flow(study$graph, wanted, inputs, stored = FALSE)
  whole$flow$columns <- lapply(parts, function(part) {
    part$layers <- renumber_nodes(part$layers, whole$number)
    part$atom_logits <- whole$number[part$atom_logits]
    part
  })
  records <- lapply(columns, `[[`, "record")
  list(flow = whole$flow, columns = records, seasons = seasons, seasons_used = used)
}

# Fit a column's spline and atoms. Gives a list: the `column` of the flow, and its `record`.
fit_column <- function(study, tracks, j, carrier, earlier) {
  spec <- study$spec
  track <- tracks[[j]]
  routes <- column_routes(study, tracks, j, carrier)
  spline <- column_spline(study, tracks, j, routes, earlier)
  layers <- spline$route$chain$layers
  if (!is.null(spline$bins)) {
    terms <- spline$terms %||% predictor_signal(study$graph, spline$fit)
    layers <- c(layers, list(spline_layer(terms, spline$bins, spec)))
  }
  if (spline$route$name == "carrier" && track$persistent && sum(carrier$rows) >= least_slow_rows) {
    layers <- balance_changes(study, tracks, j, carrier, layers)
  }
  if (spline$route$name == "carrier") {
    layers <- shorten_records(study, track, carrier, layers)
  }
  support <- track$support
  atoms <- if (length(support$atoms) > 0) fit_atoms(study, tracks, j, earlier$atoms)
  record <- column_record(track, carrier, spline, atoms)
  record$gains <- earlier$gains %||% record$gains
  list(column = flow_column(layers, support$lattice, support$atoms, atoms$logits), record = record)
}

column_spline <- function(study, tracks, j, routes, earlier) {
  spec <- study$spec
  if (spec$conditioner == "neural") {
    neural_spline(study, tracks, j, routes[[1]], first_shape(study))
  } else if (!is.null(earlier$spline)) {
    settled_spline(study, tracks, j, routes[[earlier$route]], earlier$shape, earlier$spline)
  } else if (!is.null(earlier)) {
    list(route = routes[[earlier$route]])
  } else if (spec$preset == "paper" && !identical(spec$lambda, Inf)) {
    settled_spline(study, tracks, j, routes[[1]], first_shape(study))
  } else {
    choose_spline(study, tracks, j, routes)
  }
}

# What a model keeps of a column's fit, for its summary and for refits.
column_record <- function(track, carrier, spline, atoms) {
  gains <- c(
    location = 0, scale = 0, same_step = 0, spline = spline$gain %||% 0, atoms = atoms$gain %||% 0
  )
  if (spline$route$name == "carrier") {
    gains[names(carrier$gains)] <- carrier$gains
  }
  list(
    name = track$name, support = track$support, knee = track$warped$layers[[1]]$params[3],
    persistent = track$persistent, stationary = track$stationary, gap_power = track$gap_power,
    route = spline$route$name, own = layer_record(carrier$own), joint = layer_record(carrier$joint),
    freedom = carrier$freedom, shape = spline$shape, spline = regression_record(spline$fit),
    curve = regression_record(spline$fit %||% spline$tried)$curve,
    network = spline$network, atoms = atoms$record, gains = gains
  )
}

# The carrier takes a column's location and scale out, so that the spline sees a steady target.

# Fit a column's carrier. Gives a list: the `chain` up to a uniform, the layers `own` and `joint`,
# the `gains` of each in validation, and signals for later columns.
fit_carrier <- function(study, tracks, j, carriers, earlier = NULL) {
  graph <- study$graph
  track <- tracks[[j]]
  rows <- study$usable & !is.na(track$base$value)
  stage <- list(
    target = track$base$value, signal = track$move, rows = rows, complete = FALSE, track = track,
    location = location_features(study, tracks, j), scale = setting_features(study, track)
  )
  own <- fit_location_scale(study, stage, earlier$own)
  chain <- extend_chain(graph, track$base, own$layer)
  own$size <- exp_signal(graph, own$scale$signal)
  own$standard <- ratio_signal(graph, own$raw, own$size)
  stored_values(graph, own$standard)
  joint <- if (is.null(earlier) || !is.null(earlier$joint)) {
    fit_same_step(study, track, j, own, chain$value, carriers, earlier$joint)
  }
  if (!is.null(joint)) {
    chain <- extend_chain(graph, chain, joint$layer)
  }
  last <- joint %||% own
  tails <- tails_layer(chain$value[rows], last$student)
  result <- list(
    name = track$name, own = own, joint = joint, rows = rows, freedom = last$student$freedom,
    chain = extend_chain(graph, chain, tails, new_layer("logistic"))
  )
  if (is.null(earlier)) {
    result$gains <- carrier_gains(track, result, chain)
  }
  c(result, parent_signals(graph, own, joint))
}

# The nats a row that each layer of a carrier earns in validation, over the marginal map.
carrier_gains <- function(track, carrier, residuals) {
  own <- carrier$own
  rows <- !is.na(own$held)
  error <- (track$base$value - own$location$held_predictor)[rows]
  base <- mean((track$base$log_slope - track$marginal$log_slope)[rows]) + track$marginal$optimism
  location <- base + mean(student_log_density(error, fit_student(error, carrier$freedom)))
  symmetric <- student_log_density(residuals$value, (carrier$joint %||% own)$student)
  skewed <- carrier$chain$log_slope - residuals$log_slope
  skew <- mean((skewed - symmetric)[rows]) - 3 / sum(carrier$rows)
  c(
    location = location, scale = base + mean(own$held[rows]) - location + skew,
    same_step = carrier$joint$gain %||% 0
  )
}
