# A coding stands between the user's columns and the flow's. Its rules take out the identities, and
# a reduction may replace the columns that are left by a few components.

most_mentioned_identities <- 5

# Decide what the flow models. Gives a list: the `rules`; the `kept` columns, in the flow's order;
# the `lagged` ones, whose previous values the rules read; for every column any `added_bounds`, its
# usual move in `moves` and its range in `spans`; any `reduction` with its `warps`; and the `names`
# of the flow's columns.
new_coding <- function(series, bounds, spec, earlier = NULL) {
  values <- series$values
  observed <- lapply(matrix_columns(values), function(x) x[!is.na(x)])
  sizes <- list(
    moves = vapply(observed, function(x) mean(abs(diff(x))), 0),
    spans = vapply(observed, function(x) max(x) - min(x), 0)
  )
  if (!is.null(earlier) && still_suits(earlier, series)) {
    return(utils::modifyList(earlier, sizes))
  }
  identities <- find_identities(series, bounds, spec)
  kept <- setdiff(identities$order, rule_columns(Filter(is_computed, identities$rules)))
  if (length(kept) == 0) {
    fail(
      "constant", paste0("Every series is constant: ", quoted(colnames(values)), "."),
      "Give a column that varies.",
      column = colnames(values)
    )
  }
  coding <- list(
    rules = identities$rules, kept = kept, lagged = lagged_columns(identities$rules, ncol(values)),
    added_bounds = identities$bounds, names = colnames(values)[kept]
  )
  coding <- c(coding, sizes)
  if (!is.null(earlier) && is_reduced(earlier) && identical(kept, earlier$kept)) {
    return(replace(earlier, "rules", coding["rules"]))
  }
  mention_identities(coding, colnames(values))
  if (is.null(spec$reduce)) coding else add_reduction(coding, values, series$starts, bounds, spec)
}

# Do new rows keep an earlier coding's identities, and leave all its other columns free?
still_suits <- function(coding, series) {
  values <- series$values
  free <- matrix_columns(encode_identities(coding, values, series$starts)$values)
  lowest <- vapply(free, min, 0, Inf, na.rm = TRUE)
  highest <- vapply(free, max, 0, -Inf, na.rm = TRUE)
  within <- mapply(function(x, pair) {
    !any(x < pair[1] | x > pair[2], na.rm = TRUE)
  }, matrix_columns(values), coding$added_bounds)
  rounded <- Filter(function(rule) rule$step > 0, coding$rules)
  all(
    within, !broken_cells(coding, values, series$starts), !duplicated(free),
    lowest < highest & !is_flat(lowest, highest),
    vapply(rounded, function(rule) lattice_step(values[, rule$column]) == rule$step, NA)
  )
}

# Do two codings give the flow the same columns, so that one fit can start from the other?
same_flow_columns <- function(coding, other) {
  gaps <- function(rules) lapply(Filter(Negate(is_computed), rules), `[`, c("forms", "scale"))
  identical(coding$names, other$names) && identical(gaps(coding$rules), gaps(other$rules)) &&
    identical(coding$added_bounds, other$added_bounds)
}

mention_identities <- function(coding, names) {
  others <- character()
  for (rule in coding$rules) {
    name <- names[rule$column]
    text <- paste0("Column ", quoted(name), " ", rule_sentence(rule, names), ".")
    if (is_constant(rule)) {
      notify("constant", text, column = name)
    } else if (is_copy(rule, length(names))) {
      notify("copy", text, column = name)
    } else {
      others[name] <- paste0("Column ", quoted(name), " ", rule_claim(rule, names), ".")
    }
  }
  piled <- bound_claims(coding, names)
  others <- c(others, stats::setNames(
    paste0("Column ", vapply(names(piled), quoted, ""), " ", piled, ".", recycle0 = TRUE),
    names(piled)
  ))
  if (length(others) > 0) {
    more <- length(others) - most_mentioned_identities
    notify("identity", column = unique(names(others)), c(
      "Every draw will keep these identities; see `?\"sigsplines-identities\"`.",
      rlang::set_names(utils::head(others, most_mentioned_identities), "*"),
      i = if (more > 0) paste0("`summary()` names ", more, " more.")
    ))
  }
}

# What the added bounds say of their columns, where no computed column is the reason for them.
bound_claims <- function(coding, names) {
  summed <- form_terms(unlist(lapply(Filter(is_linear, coding$rules), `[[`, "forms"), FALSE))
  columns <- setdiff(which(lengths(coding$added_bounds) > 0), summed)
  stats::setNames(vapply(coding$added_bounds[columns], function(pair) {
    ends <- paste(c("at or above", "at or below"), vapply(pair, format, ""))
    paste("stays", paste(ends[is.finite(pair)], collapse = " and "))
  }, ""), names[columns])
}

# Fit a reduction of the kept columns, after transformations that keep draws within their bounds.
add_reduction <- function(coding, values, starts, bounds, spec) {
  check_complete_rows(values[, coding$kept, drop = FALSE])
  graph <- new_graph(nrow(values))
  supports <- lapply(coding$kept, function(j) {
    x <- values[, j]
    ends <- range(x, na.rm = TRUE)
    usual <- preset_rules(spec)$bounds %||% guess_bounds(ends, c(0, 0))
    pair <- bounds[[j]] %||% usual
    # A value on a bound has no logarithm; draws are then cut off at that bound instead.
    limits <- reachable_bounds(ifelse(pair %in% x, c(-Inf, Inf), pair), ends)
    list(bounds = pair, chain = warp_chain(graph, x, limits))
  })
  warped <- vapply(supports, function(support) support$chain$value, numeric(nrow(values)))
  colnames(warped) <- coding$names
  coding$warps <- list(
    n_inputs = length(supports), nodes = list(),
    columns = lapply(supports, function(support) flow_column(support$chain$layers))
  )
  coding$bounds <- lapply(supports, `[[`, "bounds")
  coding$reduction <- fit_reduction(warped, spec$reduce, spec$components, starts, spec$seed)
  coding$names <- coding$reduction$codes
  coding
}

# The flow's columns from the user's, for paths that go on from any `state`. Gives a list: the
# `values`, and `log_jacobian`, what each of the user's values adds to the flow's log density; it is
# `-Inf` for one that the coding cannot produce.
encode_columns <- function(coding, values, starts = 1L, state = NULL) {
  free <- encode_identities(coding, values, starts, state)
  if (!is_reduced(coding)) {
    return(free)
  }
  rows <- plain_rows(matrix_columns(free$values))
  warped <- .Call(ffi_score, coding$warps, rows, NULL, NULL, host_settings())
  share <- coding$reduction$log_jacobian / length(coding$kept)
  free$log_jacobian[, coding$kept] <- warped$log_density + share
  warped$value[!is.finite(warped$value)] <- NA
  list(values = encode_values(coding$reduction, warped$value), log_jacobian = free$log_jacobian)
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

# What the rule of a column says of it, to follow its name.
identity_claim <- function(coding, j, names) {
  rule <- column_rule(coding, j)
  far <- if (is.finite(rule$far)) {
    paste(", and is never", side_word(rule, "above", "below"), format(rule$far))
  }
  paste0(rule_claim(rule, names), far)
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
  warped <- decode_codes(coding$reduction, do.call(cbind, columns)) + noise
  rows <- plain_rows(matrix_columns(warped))
  kept <- matrix_columns(.Call(ffi_invert, coding$warps, rows, NULL, warped, host_settings()))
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

# Accessors. No other file reads the fields of a coding.

flow_names <- function(coding) {
  coding$names
}

# The user's columns from which the flow's are made.
modelled_columns <- function(coding) {
  coding$kept
}

# For each of the user's columns, the modelled column that it is or copies, or else `NA`.
source_columns <- function(coding) {
  original <- seq_len(coding_width(coding))
  for (rule in Filter(function(rule) is_copy(rule, length(original)), coding$rules)) {
    original[rule$column] <- rule$forms[[1]]$of
  }
  match(original, coding$kept)
}

# Which of the user's columns have uniforms that vary?
has_uniforms <- function(coding) {
  !is.na(source_columns(coding))
}

coding_width <- function(coding) {
  length(coding$added_bounds)
}

coding_rules <- function(coding) {
  coding$rules
}

column_rule <- function(coding, j) {
  Find(function(rule) rule$column == j, coding$rules)
}

# The user's columns whose last values a forecast needs.
continued_columns <- function(coding) {
  coding$lagged
}

observed_spans <- function(coding) {
  coding$spans
}

# The user's columns that are the flow's first, if no rule ties that to another column or row.
leading_columns <- function(coding) {
  first <- coding$kept[1]
  tied <- vapply(coding$rules, function(rule) {
    !is_copy(rule, coding_width(coding)) && first %in% c(rule$column, form_terms(rule$forms))
  }, NA)
  if (!is_reduced(coding) && !any(tied)) which(source_columns(coding) == 1)
}

usual_move <- function(coding, j) {
  coding$moves[j]
}

coding_reduction <- function(coding) {
  coding$reduction
}

is_reduced <- function(coding) {
  !is.null(coding$reduction)
}

is_lossy <- function(coding) {
  isFALSE(coding$reduction$exact)
}

# The bounds of the flow's columns, from those of the user's.
flow_bounds <- function(coding, bounds) {
  if (is_reduced(coding)) {
    return(rep(list(c(-Inf, Inf)), length(coding$names)))
  }
  bounds <- Map(`%||%`, coding$added_bounds, bounds)
  for (rule in Filter(has_gap, coding$rules)) {
    bounds[[rule$column]] <- sort(c(0, rule$side * if (rule$scale == "fraction") 1 else Inf))
  }
  bounds[coding$kept]
}

# The support of the `k`th modelled column, or of its gap.
column_support <- function(model, k) {
  if (!is_reduced(model$coding)) {
    return(model$columns[[k]]$support)
  }
  transformation <- model$coding$warps$columns[[k]]$layers[[1]]
  list(limits = transformation$params[1:2], lattice = c(0, 0), atoms = numeric())
}

# The support of the user's column `j`, apart from what a rule asks of it.
series_support <- function(model, j) {
  k <- source_columns(model$coding)[j]
  rule <- column_rule(model$coding, if (is.na(k)) j else model$coding$kept[k])
  if (!is.na(k) && (is.null(rule) || !has_gap(rule))) {
    return(column_support(model, k))
  }
  atoms <- if (is_constant(rule)) rule$forms[[1]]$shift else numeric()
  list(limits = c(-Inf, Inf), lattice = c(0, rule$step), atoms = atoms)
}

# The summary's sentences on identities, named by the column that each is about.
describe_identities <- function(coding, names) {
  sentences <- vapply(coding$rules, rule_sentence, "", names)
  names(sentences) <- names[rule_columns(coding$rules)]
  sentences <- c(sentences, bound_claims(coding, names))
  stats::setNames(paste0("It ", sentences, ".", recycle0 = TRUE), names(sentences))
}

plain_rows <- function(inputs, starts = 1L) {
  list(n = length(inputs[[1]]), inputs = inputs, starts = starts)
}
