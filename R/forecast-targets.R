# Under an identity, a fixed value of the user's is not a fixed value of the flow's. A fixed total
# asks each path for another last part, and a fixed high for another gap. Such a cell is a target:
# each path solves for the flow's value, and is weighted by its density.

# What a path loses in log weight if it cannot meet a target, and again for each usual move by which
# it misses. Unlike a weight of zero, this lets tempering lead the paths to where they can.
miss_penalty <- 1e6

targets_part <- function(targets, cells) {
  if (!is.null(targets)) {
    replace(targets, "index", list(lapply(targets$index, `[`, cells)))
  }
}

# For each of the flow's columns, the form that is fixed at a step of a path, or `NULL`.
target_forms <- function(horizon, path, step) {
  cell <- horizon$steps * (path - 1) + step
  lapply(horizon$targets$index, function(index) {
    if (index[cell] > 0) horizon$targets$forms[[index[cell]]]
  })
}

# `run_horizon()` with targets: the steps that have any are run one at a time.
run_to_targets <- function(model, horizon, paths, uniforms, given) {
  steps <- horizon$steps
  columns <- length(given)
  uniforms <- uniforms %||% core_uniforms(random_uniforms(steps * columns, paths), columns)
  horizon$given <- given
  aimed <- Reduce(`|`, Map(function(x, index) !is.na(x) & index > 0, given, horizon$targets$index))
  aimed <- which(rowSums(matrix(aimed, steps)) > 0)
  ends <- setdiff(sort(c(aimed - 1, aimed, steps)), 0)
  origins <- rep_len(seq_len(ncol(horizon$state)), paths)
  result <- list(
    values = lapply(given, function(x) numeric(steps * paths)), log_weight = numeric(paths),
    state = horizon$state[, origins, drop = FALSE]
  )
  for (k in seq_along(ends)) {
    span <- seq(c(0, ends)[k] + 1, ends[k])
    rows <- rep(steps * (seq_len(paths) - 1), each = length(span)) + span
    part <- replace(horizon_part(horizon, origins, span), "state", result["state"])
    drawn <- uniforms[rows, , drop = FALSE]
    if (ends[k] %in% aimed) {
      part <- solve_targets(model, part, drawn)
    }
    run <- run_flow(model, part, paths, drawn, part$given, keep_state = TRUE)
    for (j in seq_len(columns)) {
      result$values[[j]][rows] <- run$values[[j]]
    }
    result$log_weight <- result$log_weight + run$log_weight - (part$penalty %||% 0)
    result$state <- run$state
  }
  result
}

# One step, with the flow's own values in the place of its targets, and each path's `penalty`. A
# target that a path cannot meet is left free.
solve_targets <- function(model, step, uniforms) {
  goals <- step$given
  index <- Map(function(index, goal) index * !is.na(goal), step$targets$index, goals)
  step$given <- Map(function(goal, index) replace(goal, index > 0, NA), goals, index)
  step$penalty <- 0
  for (k in which(vapply(index, max, 0) > 0)) {
    j <- modelled_columns(model$coding)[k]
    run <- run_flow(model, step, nrow(uniforms), uniforms, step$given)
    terms <- path_terms(model$coding, run$values, step)
    # The column has weight 1 in its form, so with the column at zero the form gives the rest.
    terms[[j]][] <- 0
    x <- terms[[j]]
    for (form in setdiff(index[[k]], 0)) {
      own <- index[[k]] == form
      x[own] <- (goals[[k]] - form_value(step$targets$forms[[form]], terms))[own]
    }
    terms[[j]] <- x
    solved <- solved_values(column_rule(model$coding, j), terms, j, step$targets$supports[[k]])
    met <- index[[k]] > 0 & is.na(solved$miss)
    step$given[[k]][met] <- solved$values[met]
    cost <- miss_penalty * (1 + solved$miss / usual_move(model$coding, j))
    cost <- ifelse(met, -solved$log_jacobian, cost)
    step$penalty <- step$penalty + ifelse(index[[k]] > 0, cost, 0)
  }
  step
}

# The flow's `values` for column `j` of some terms, their `log_jacobian`, and by how much they
# `miss` what the flow can draw: `NA` where they do not.
solved_values <- function(rule, terms, j, support) {
  x <- terms[[j]]
  if (is.null(rule)) {
    solved <- list(values = x, log_jacobian = 0)
    excess <- pmax(support$limits[1] - x, x - support$limits[2], 0)
    breaks <- FALSE
  } else {
    solved <- rule_gaps(rule, terms)
    excess <- rule_excess(rule, terms)
    breaks <- excess > 0 | is.na(solved$values)
  }
  c(solved, list(miss = ifelse(breaks | is_outside(solved$values, support), excess, NA)))
}
