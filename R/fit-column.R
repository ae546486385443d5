# Gives the `column` of the flow, and its `record`.
fit_column <- function(context, states, j, model, earlier) {
  state <- states[[j]]
  spline <- column_spline(context, states, j, column_routes(context, states, j, model), earlier)
  support <- state$support
  atoms <- if (length(support$atoms) > 0) fit_atoms(context, states, j, earlier$atoms)
  components <- c(
    list(transform = transform_component(state)),
    spline$route$components,
    list(spline = spline_component(context, spline), atoms = atoms$component)
  )
  components <- components[lengths(components) > 0]
  if (context$has_memory && !is.null(components$mean)) {
    added <- mean_corrections(context, states, j, model, component_layers(components[-(1:2)]))
    components <- c(append(components, added[c("balance", "trim")], 2), added["centring"])
    components <- components[lengths(components) > 0]
  }
  # A refit validates nothing, so it keeps the gains of the first fit.
  for (name in intersect(names(components), names(earlier))) {
    components[[name]]["gain"] <- earlier[[name]]["gain"]
  }
  layers <- component_layers(components)
  list(
    column = flow_column(layers, support$lattice, support$atoms, atoms$logits),
    record = list(name = state$name, support = support, components = component_records(components))
  )
}

# The location-scale model takes out a column's mean, its volatility and its dependence on earlier
# columns, so that the spline sees a steady target. Gives its `components`, the `partial` transform
# up to a uniform, and signals for later columns.
fit_location_scale_model <- function(context, states, j, parents, earlier = NULL) {
  graph <- context$graph
  state <- states[[j]]
  rows <- context$usable & !is.na(state$base$value)
  stage <- list(
    target = state$base$value, signal = state$move, rows = rows, complete = FALSE,
    standardised = context$has_memory, location = location_features(context, states, j),
    scale = setting_features(context, state), familiar = state$familiar, sticks = state$sticks,
    largest_scale = context$error_bound / 2
  )
  own <- fit_location_scale(context, stage, earlier_stage(earlier$mean, earlier$scale))
  partial <- extend_partial(graph, state$base, own$layer)
  own$size <- exp_signal(graph, own$scale$signal)
  own$standard <- ratio_signal(graph, own$raw, own$size)
  joint <- if (is.null(earlier) || !is.null(earlier$dependence)) {
    fit_dependence(context, state, j, own, partial$value, parents, earlier_fits(earlier$dependence))
  }
  if (!is.null(joint)) {
    partial <- extend_partial(graph, partial, joint$layer)
  }
  model <- list(
    own = own, joint = joint, rows = rows, student = (joint %||% own)$student, partial = partial
  )
  if (context$searches_memory && (is.null(earlier) || !is.null(earlier$memory))) {
    model$memory <- fit_memory(context, states, j, model, parents, earlier$memory)
  }
  if (!is.null(model$memory)) {
    partial <- extend_partial(graph, partial, model$memory$layer)
    model$student <- model$memory$student
  }
  tails <- tails_layer(partial$value[rows], model$student, context$error_bound)
  model$partial <- extend_partial(graph, partial, tails$layer, new_layer("logistic"))
  if (is.null(earlier)) {
    model$gains <- location_scale_gains(state, model, partial)
  }
  model$components <- list(
    mean = mean_component(context, state, model),
    scale = scale_component(own, model$gains),
    dependence = dependence_component(joint, model$gains),
    memory = memory_component(model$memory),
    tail = tail_component(tails, model$student)
  )
  model
}

# What each layer gains in validation, a row, over the column's marginal distribution.
location_scale_gains <- function(state, model, residuals) {
  own <- model$own
  rows <- !is.na(own$held_out)
  if (!any(rows)) {
    return(c(location = 0, scale = 0, same_step = 0))
  }
  error <- (state$base$value - own$location$held_predictor)[rows]
  base <- mean_of((state$base$log_slope - state$marginal$log_slope)[rows]) + state$marginal$optimism
  steady <- if (is.finite(own$scale$lambda)) fit_student(error, model$student$df) else own$student
  scale <- if (is.finite(own$scale$lambda)) 1 else own$scale$scale[1]
  location <- base + mean_of(student_log_density(error / scale, steady)) - log(scale)
  symmetric <- student_log_density(residuals$value, model$student)
  skewed <- model$partial$log_slope - residuals$log_slope
  count <- sum(model$rows)
  skew <- mean_of((skewed - symmetric)[rows]) - 3 * skew_trust(count) / count
  c(
    location = location, scale = base + mean_of(own$held_out[rows]) - location + skew,
    same_step = model$joint$gain %||% 0, signature = model$memory$gain %||% 0
  )
}
