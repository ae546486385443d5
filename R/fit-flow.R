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

#' Only what later columns need of a carrier, so that the rest can be freed
#' @param carrier List from `fit_carrier()`, or `NULL`.
#' @noRd
as_parent <- function(carrier) {
  own <- carrier$own[c("raw", "size", "standard")]
  c(carrier[c("name", "residual", "log_scale", "surprise")], list(own = own))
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
  records <- lapply(columns, `[[`, "record")
  list(flow = whole$flow, columns = records, seasons = seasons, seasons_used = used)
}
