# Rows through a coding: from the user's columns to the flow's, and back.

# The flow's columns from the user's, for paths that go on from any `state`. Gives a list: the
# `values`, and `log_jacobian`, what each of the user's values adds to the flow's log density; it is
# `-Inf` for one that the coding cannot produce.
encode_columns <- function(coding, values, starts = 1L, state = NULL) {
  free <- encode_identities(coding, values, starts, state)
  if (!is_reduced(coding)) {
    return(free)
  }
  rows <- plain_rows(matrix_columns(free$values))
  transformed <- .Call(ffi_score, coding$warps, rows, NULL, NULL)
  share <- coding$reduction$log_jacobian / length(coding$kept)
  free$log_jacobian[, coding$kept] <- transformed$log_density + share
  transformed$value[!is.finite(transformed$value)] <- NA
  free$values <- encode_values(coding$reduction, transformed$value)
  free
}

encode_identities <- function(coding, values, starts = 1L, state = NULL) {
  log_jacobian <- array(0, dim(values))
  if (length(coding$rules) > 0) {
    broken <- broken_cells(coding, values, starts, state)
    terms <- row_terms(values, starts, coding$lagged, last_values(coding, state, "row"))
    for (rule in Filter(Negate(is_computed), coding$rules)) {
      gaps <- rule_gaps(rule, terms)
      values[, rule$column] <- gaps$values
      log_jacobian[, rule$column] <- gaps$log_jacobian
    }
    values[broken] <- NA
    log_jacobian[broken] <- -Inf
  }
  list(values = values[, coding$kept, drop = FALSE], log_jacobian = log_jacobian)
}

# A logical matrix: which values break their column's rule?
broken_cells <- function(coding, values, starts = 1L, state = NULL) {
  terms <- row_terms(values, starts, coding$lagged, last_values(coding, state, "row"))
  carried <- row_terms(values, starts, coding$lagged, last_values(coding, state), carry = TRUE)
  broken <- array(FALSE, dim(values))
  for (rule in coding$rules) {
    # A column that never falls does not fall across missing rows either.
    monotone <- any(vapply(rule$forms, is_own_previous, NA, rule$column, ncol(values)))
    own <- (ncol(values) + rule$column)[monotone]
    broken[, rule$column] <- rule_excess(rule, replace(terms, own, carried[own])) > 0
  }
  broken
}

# A state has a column for each path: the flow's memory, then the last observed value of each lagged
# column, then its value in the last row.

flow_state <- function(coding, state) {
  extra <- 2 * length(coding$lagged)
  if (extra == 0 || is.null(state)) state else state[seq_len(nrow(state) - extra), , drop = FALSE]
}

last_values <- function(coding, state, which = "observed") {
  count <- length(coding$lagged)
  if (count > 0 && !is.null(state)) {
    state[nrow(state) - count * (1 + (which == "observed")) + seq_len(count), , drop = FALSE]
  }
}

check_last_values <- function(model, state) {
  last <- last_values(model$coding, state)
  if (anyNA(last)) {
    names <- model$layout$names[model$coding$lagged[rowSums(is.na(last)) > 0]]
    fail(
      "history", paste0("A path of the history has no value of ", quoted(names), " to go on from."),
      "Give a history in which each path shows it, or fit with `constraints = FALSE`.",
      column = names
    )
  }
}

# The state after some `rows` of paths that went on from the state `before`.
full_state <- function(coding, memory, values, starts, rows, before = NULL) {
  if (length(coding$lagged) == 0) {
    return(memory)
  }
  carried <- row_terms(values, starts, coding$lagged, last_values(coding, before), carry = TRUE)
  earlier <- do.call(rbind, lapply(carried[ncol(values) + coding$lagged], `[`, rows))
  last <- unname(t(values[rows, coding$lagged, drop = FALSE]))
  rbind(memory, ifelse(is.na(last), earlier, last), last)
}

# The state after drawn paths, from the flow's `memory` and `columns`.
drawn_state <- function(coding, memory, columns, horizon) {
  if (length(coding$lagged) == 0) {
    return(memory)
  }
  ends <- horizon$steps * seq_len(ncol(memory))
  last <- do.call(rbind, lapply(path_terms(coding, columns, horizon)[coding$lagged], `[`, ends))
  rbind(memory, last, last)
}

# The terms of a series, for `decode_rows()`.
series_terms <- function(coding, series) {
  row_terms(series$values, series$starts, coding$lagged, carry = TRUE)
}

# The user's columns from the flow's, for rows that each follow the observed rows of a series.
decode_rows <- function(coding, columns, terms, noise = 0) {
  terms[coding$kept] <- decode_reduction(coding, columns, noise)
  apply_rules(coding$rules, terms, length(columns[[1]]))[seq_len(coding_width(coding))]
}

# Such rows of the user's columns that keep the identities, from rows that almost do.
reconcile_rows <- function(coding, columns, terms) {
  terms[seq_along(columns)] <- columns
  apply_rules(coding$rules, terms, length(columns[[1]]), reconciled_values)[seq_along(columns)]
}

# The user's columns from the flow's, for paths drawn over a horizon.
decode_paths <- function(coding, columns, horizon, noise = 0) {
  columns <- decode_reduction(coding, columns, noise)
  path_terms(coding, columns, horizon)[seq_len(coding_width(coding))]
}

# Paths of the user's columns that keep the identities, from paths that almost do.
reconcile_paths <- function(coding, columns, horizon) {
  terms <- c(columns, vector("list", length(columns)))
  run_rules(coding, terms, horizon, reconciled_values)[seq_along(columns)]
}

# All terms along paths of the modelled columns, step fastest.
path_terms <- function(coding, columns, horizon) {
  terms <- replace(vector("list", 2 * coding_width(coding)), coding$kept, columns)
  run_rules(coding, terms, horizon, rule_values)
}

run_rules <- function(coding, terms, horizon, compute) {
  rows <- length(terms[[coding$kept[1]]])
  if (length(coding$lagged) == 0) {
    return(apply_rules(coding$rules, terms, rows, compute))
  }
  paths <- rows %/% horizon$steps
  previous <- coding_width(coding) + coding$lagged
  changed <- c(rule_columns(coding$rules), previous)
  terms[changed] <- lapply(terms[changed], function(x) x %||% numeric(rows))
  last <- lapply(matrix_columns(t(last_values(coding, horizon$state))), rep_len, paths)
  cells <- horizon$steps * (seq_len(paths) - 1L)
  for (step in seq_len(horizon$steps)) {
    cells <- cells + 1L
    row <- replace(lapply(terms, `[`, cells), previous, last)
    row <- apply_rules(coding$rules, row, paths, compute)
    for (j in changed) {
      terms[[j]][cells] <- row[[j]]
    }
    last <- row[coding$lagged]
  }
  terms
}

decode_reduction <- function(coding, columns, noise) {
  if (!is_reduced(coding)) {
    return(columns)
  }
  transformed <- decode_components(coding$reduction, do.call(cbind, columns)) + noise
  rows <- plain_rows(matrix_columns(transformed))
  kept <- matrix_columns(.Call(ffi_invert, coding$warps, rows, NULL, transformed))
  Map(function(x, pair) pmin(pmax(x, pair[1]), pair[2]), kept, coding$bounds)
}

# The flow's columns from the fixed values of the modelled ones, `NA` where they are free.
encode_given <- function(coding, kept) {
  if (!is_reduced(coding)) {
    return(kept)
  }
  fixed <- rowSums(!is.na(kept))
  coded <- matrix(NA_real_, nrow(kept), length(coding$names))
  if (any(fixed > 0)) {
    if (is_lossy(coding) || any(fixed > 0 & fixed < ncol(kept))) {
      fail_reduced_given()
    }
    values <- matrix(NA_real_, sum(fixed > 0), coding_width(coding))
    values[, coding$kept] <- kept[fixed > 0, ]
    coded[fixed > 0, ] <- encode_columns(coding, values)$values
  }
  coded
}

fail_reduced_given <- function() {
  fail(
    "scenario", "With `reduce`, `given` can fix only whole rows, and only if nothing is lost.",
    "Fit the model without `reduce`.",
    argument = "given"
  )
}

# Uniforms of the flow's columns as the user sees them, and back.
user_uniforms <- function(coding, uniforms) {
  if (!is_reduced(coding)) {
    uniforms <- uniforms[, source_columns(coding), drop = FALSE]
    uniforms[, !has_uniforms(coding)] <- 0.5
  }
  uniforms
}

flow_uniforms <- function(coding, uniforms) {
  if (is_reduced(coding)) uniforms else uniforms[, coding$kept, drop = FALSE]
}

plain_rows <- function(inputs, starts = 1L) {
  list(n = length(inputs[[1]]), inputs = inputs, starts = starts)
}
