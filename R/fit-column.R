#' Fit a column's spline and atoms
#' @inheritParams column_routes
#' @param earlier The column's record in a model that is being refitted, or `NULL`.
#' @return List: the `column` of the flow, and its `record`.
#' @noRd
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

#' Fit a column's spline in the way that the settings ask for
#' @inheritParams choose_spline
#' @inheritParams fit_column
#' @noRd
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

#' What a model keeps of a column's fit, for its summary and for refits
#' @inheritParams column_routes
#' @param track List from `new_track()`.
#' @param spline List from `choose_spline()`.
#' @param atoms List from `fit_atoms()`, or `NULL`.
#' @noRd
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
