#' Fit a flow, one column after another
#' @inheritParams new_study
#' @param earlier List: the columns' records in a model that is being refitted, whose choices are
#'   kept and whose weights are the starting point. Or `NULL`.
#' @return List: the `flow`, a record of each of its `columns`, the `seasons` that it uses, and the
#'   `warm_up` rows that it needs.
#' @noRd
fit_flow <- function(series, spec, seasons, bounds, earlier = NULL) {
  study <- new_study(series, spec, seasons, bounds)
  check_enough_rows(series$values, study$usable, study$warm_up)
  d <- ncol(series$values)
  progress <- new_progress("Fitting", d)
  study$progress <- function() progress(0)
  tracks <- lapply(seq_len(d), function(j) new_track(study, j, earlier[[j]]))
  study <- link_columns(study, tracks, separate = identical(spec$reduce, "ica"))
  check_design_size(study)
  carriers <- list()
  columns <- vector("list", d)
  for (j in seq_len(d)) {
    carrier <- if (study$has_carrier) fit_carrier(study, tracks, j, carriers, earlier[[j]])
    columns[[j]] <- fit_column(study, tracks, j, carrier, earlier[[j]])
    carriers[[j]] <- as_parent(study$graph, carrier)
    progress(1)
  }
  c(assemble_flow(study, columns, seasons), list(warm_up = study$warm_up))
}

#' Only what later columns need of a carrier, so that the rest can be freed
#' @inheritParams add_input
#' @param carrier List from `fit_carrier()`, or `NULL`.
#' @noRd
as_parent <- function(graph, carrier) {
  c(carrier[c("name", "residual", "log_scale", "surprise")], list(own = carrier$own[c("raw", "size", "standard")]))
}

#' The ways in which a column can reach its spline
#' @inheritParams location_features
#' @param carrier List from `fit_carrier()`, or `NULL`.
#' @return Named list. A route has its `chain` and `rows`; the `score` that its path runs through;
#'   further `features`; its `gain` over the marginal map; and the most that a spline could `hope`
#'   to add.
#' @noRd
column_routes <- function(study, tracks, j, carrier) {
  track <- tracks[[j]]
  terms <- carrier$own$seasons$location
  if (is.null(carrier) && study$spec$preset != "paper" || study$seasons_forced) {
    terms <- study$seasons$term
  }
  seasons <- pick_features(study$seasons$features, study$seasons$term %in% terms, cost = knob("seasoncost", 2))
  direct <- list(
    name = "direct", chain = track$marginal, rows = study$usable & !is.na(track$marginal$value),
    score = "score", features = join_features(study$covariates, seasons), gain = 0, hope = Inf
  )
  if (is.null(carrier)) {
    return(list(direct = direct))
  }
  state <- NULL
  if (knob("state", TRUE)) {
    state <- new_features(carrier$own$scale$signal, "own log scale", cost = knob("statecost", 1))
    state <- join_features(state, new_features(carrier$own$location$signal, "own location", cost = knob("statecost", 1)))
    if (!is.null(carrier$joint)) state <- join_features(state, new_features(c(carrier$log_scale, carrier$joint$location$signal), c("log scale", "same-step location"), cost = knob("statecost", 1)))
    if (track$persistent) state <- join_features(state, new_features(lag_signals(study$graph, track$score, 1), "level", cost = knob("statecost", 1)))
  }
  carried <- list(
    name = "carrier", chain = carrier$chain, rows = carrier$rows, score = "move_score",
    features = join_features(state, direct$features), gain = sum(carrier$gains), hope = Inf
  )
  # A few lags cannot match a carrier that has earned much; the direct route wins on shape.
  direct$hope <- if (carried$gain > 0.7 || track$persistent && !track$stationary) 0 else Inf
  if (isTRUE(study$spec$carrier)) list(carrier = carried) else list(carrier = carried, direct = direct)
}

#' Fit a column's spline and atoms
#' @inheritParams column_routes
#' @param earlier The column's record in a model that is being refitted, or `NULL`.
#' @return List: the `column` of the flow, and its `record`.
#' @noRd
fit_column <- function(study, tracks, j, carrier, earlier) {
  spec <- study$spec
  track <- tracks[[j]]
  routes <- column_routes(study, tracks, j, carrier)
  spline <- if (spec$conditioner == "neural") {
    neural_spline(study, tracks, j, routes[[1]], first_shape(study))
  } else if (!is.null(earlier)) {
    route <- routes[[earlier$route]]
    if (is.null(earlier$spline)) list(route = route) else settled_spline(study, tracks, j, route, earlier$shape, earlier$spline)
  } else if (spec$preset == "paper" && !identical(spec$lambda, Inf)) {
    settled_spline(study, tracks, j, routes[[1]], first_shape(study))
  } else {
    choose_spline(study, tracks, j, routes)
  }
  layers <- spline$route$chain$layers
  if (!is.null(spline$bins)) {
    terms <- spline$terms %||% predictor_signal(study$graph, spline$fit)
    layers <- c(layers, list(spline_layer(terms, spline$bins, spec)))
  }
  support <- track$support
  atoms <- if (length(support$atoms) > 0) fit_atoms(study, tracks, j, earlier$atoms)
  record <- column_record(study, track, carrier, spline, atoms)
  record$gains <- earlier$gains %||% record$gains
  list(column = flow_column(layers, support$lattice, support$atoms, atoms$logits), record = record)
}

#' What a model keeps of a column's fit, for its summary and for refits
#' @inheritParams column_routes
#' @param track List from `new_track()`.
#' @param spline List from `choose_spline()`.
#' @param atoms List from `fit_atoms()`, or `NULL`.
#' @noRd
column_record <- function(study, track, carrier, spline, atoms) {
  gains <- c(location = 0, scale = 0, same_step = 0, spline = spline$gain %||% 0, atoms = atoms$gain %||% 0)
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

#' Take from the graph just what the columns use
#' @param study List from `new_study()`.
#' @param columns List of results of `fit_column()`.
#' @inheritParams new_study
#' @noRd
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
  list(flow = whole$flow, columns = lapply(columns, `[[`, "record"), seasons = seasons, seasons_used = used)
}
