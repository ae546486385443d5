# Fit a flow, one column after another. `earlier`: list: the columns' records in a model that is
# being refitted, whose choices are kept and whose weights are the starting point. Or `NULL`. Gives
# a list: the `flow`, a record of each of its `columns`, the `seasons` that it uses, and the
# `warm_up` rows that it needs.
fit_flow <- function(series, spec, seasons, bounds, earlier = NULL) {
  context <- new_context(series, spec, seasons, bounds)
  check_enough_rows(series$values, context$usable, context$warm_up)
  check_design_size(context)
  d <- ncol(series$values)
  progress <- new_progress("Fitting", d)
  context$progress <- function() progress(0)
  states <- column_states(context, earlier)
  context <- link_columns(context, states)
  context$spreads <- spread_features(context, states)
  carriers <- list()
  columns <- vector("list", d)
  for (j in seq_len(d)) {
    carrier <- if (context$has_carrier) {
      fit_carrier(context, states, j, carriers, earlier[[j]]$components)
    }
    context$seasons_found <- union(context$seasons_found, carrier$own$seasons$location)
    columns[[j]] <- fit_column(context, states, j, carrier, earlier[[j]])
    carriers[[j]] <- as_parent(carrier)
    progress(1)
  }
  c(assemble_flow(context, columns, seasons), list(warm_up = context$warm_up))
}

# Only what later columns need of a carrier, so that the rest can be freed.
as_parent <- function(carrier) {
  own <- carrier$own[c("raw", "size", "standard")]
  c(carrier[c("name", "residual", "log_scale", "squared")], list(own = own))
}

# Take from the graph just what the columns use.
assemble_flow <- function(context, columns, seasons) {
  parts <- lapply(columns, `[[`, "column")
  wanted <- unlist(lapply(parts, function(part) c(layer_inputs(part$layers), part$atom_logits)))
  waves <- context$seasons$features$signal
  read <- extract_flow(context$graph, wanted, stored = FALSE)$inputs
  used <- seq_along(seasons) %in% context$seasons$term[waves %in% read]
  inputs <- c(seq_along(parts), setdiff(context$known, waves[!used[context$seasons$term]]))
  whole <- extract_flow(context$graph, wanted, inputs, stored = FALSE)
  whole$flow$columns <- lapply(parts, function(part) {
    part$layers <- renumber_nodes(part$layers, whole$number)
    part$atom_logits <- whole$number[part$atom_logits]
    part
  })
  records <- lapply(columns, `[[`, "record")
  list(flow = whole$flow, columns = records, seasons = seasons, seasons_used = used)
}

# Gives the `column` of the flow, and its `record`.
fit_column <- function(context, states, j, carrier, earlier) {
  state <- states[[j]]
  before <- earlier$components
  spline <- column_spline(context, states, j, column_routes(context, states, j, carrier), before)
  components <- c(
    list(transform = transform_component(state)),
    if (spline$route$name == "carrier") {
      carrier$components
    } else {
      list(marginal = marginal_component(state))
    },
    list(spline = spline_component(context, spline))
  )
  if (spline$route$name == "carrier") {
    components <- balance_components(context, states, j, carrier, components)
  }
  support <- state$support
  atoms <- if (length(support$atoms) > 0) fit_atoms(context, states, j, before$atoms)
  components$atoms <- atoms$component
  # A refit validates nothing, so it keeps the gains of the first fit.
  for (name in intersect(names(components), names(before))) {
    components[[name]]["gain"] <- before[[name]]["gain"]
  }
  list(
    column = flow_column(component_layers(components), support$lattice, support$atoms, atoms$logits),
    record = list(name = state$name, support = support, components = component_records(components))
  )
}

balance_components <- function(context, states, j, carrier, components) {
  state <- states[[j]]
  balance <- if (state$persistent && sum(carrier$rows) >= least_slow_rows) {
    balance_changes(context, states, j, carrier, component_layers(components))
  }
  added <- list(records = shorten_records(context, state, carrier), balance = balance)
  append(components, added[lengths(added) > 0], 2)
}

# The carrier takes a column's location and scale out, so that the spline sees a steady target.

# Fit a column's carrier. Gives a list: the `partial` up to a uniform, the layers `own` and `joint`,
# the `gains` of each in validation, and signals for later columns.
fit_carrier <- function(context, states, j, carriers, earlier = NULL) {
  graph <- context$graph
  state <- states[[j]]
  rows <- context$usable & !is.na(state$base$value)
  stage <- list(
    target = state$base$value, signal = state$move, rows = rows, complete = FALSE, state = state,
    location = location_features(context, states, j), scale = setting_features(context, state)
  )
  own <- fit_location_scale(context, stage, earlier_stage(earlier$mean, earlier$scale))
  partial <- extend_partial(graph, state$base, own$layer)
  own$size <- exp_signal(graph, own$scale$signal)
  own$standard <- ratio_signal(graph, own$raw, own$size)
  stored_values(graph, own$standard)
  joint <- if (is.null(earlier) || !is.null(earlier$dependence)) {
    fit_same_step(context, state, j, own, partial$value, carriers, earlier_dependence(earlier))
  }
  if (!is.null(joint)) {
    partial <- extend_partial(graph, partial, joint$layer)
  }
  last <- joint %||% own
  tails <- tails_layer(partial$value[rows], last$student)
  result <- list(
    name = state$name, own = own, joint = joint, rows = rows, df = last$student$df,
    partial = extend_partial(graph, partial, tails$layer, new_layer("logistic"))
  )
  if (is.null(earlier)) {
    result$gains <- carrier_gains(state, result, partial)
  }
  result$components <- list(
    mean = mean_component(context, state, own, result$gains),
    scale = scale_component(own, result$gains),
    dependence = dependence_component(joint, result$gains),
    tail = tail_component(tails, last$student)
  )
  c(result, parent_signals(graph, own, joint))
}

# The nats a row that each layer of a carrier earns in validation, over the marginal map.
carrier_gains <- function(state, carrier, residuals) {
  own <- carrier$own
  rows <- !is.na(own$held_out)
  error <- (state$base$value - own$location$held_predictor)[rows]
  base <- mean((state$base$log_slope - state$marginal$log_slope)[rows]) + state$marginal$optimism
  location <- base + mean(student_log_density(error, fit_student(error, carrier$df)))
  symmetric <- student_log_density(residuals$value, (carrier$joint %||% own)$student)
  skewed <- carrier$partial$log_slope - residuals$log_slope
  skew <- mean((skewed - symmetric)[rows]) - 3 / sum(carrier$rows)
  c(
    location = location, scale = base + mean(own$held_out[rows]) - location + skew,
    same_step = carrier$joint$gain %||% 0
  )
}
