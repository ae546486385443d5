# A coding stands between the user's columns and the flow's. It sets aside constants and copies,
# and may replace the rest by the codes of a reduction.

# Decide which columns the flow models. Gives a list: the `kept` columns; for every column its
# `source` among them, or else its `constant`; any `reduction` with its `warps`; and the `names` of
# the flow's columns.
new_coding <- function(values, starts, bounds, spec, earlier = NULL) {
  columns <- matrix_columns(values)
  names <- colnames(values)
  constant <- vapply(columns, constant_value, 0)
  original <- seq_along(columns)
  for (j in which(duplicated(columns))) {
    original[j] <- Position(function(column) identical(column, columns[[j]]), columns)
  }
  kept <- which(is.na(constant) & original == seq_along(columns))
  if (length(kept) == 0) {
    fail(
      "constant", paste0("Every series is constant: ", quoted(names), "."),
      "Give a column that varies."
    )
  }
  coding <- list(
    kept = kept, source = match(original, kept), constant = constant, names = names[kept]
  )
  if (identical(kept, earlier$kept)) {
    return(utils::modifyList(earlier, coding["constant"]))
  }
  mention_set_aside(coding, names)
  if (is.null(spec$reduce)) coding else add_reduction(coding, values, starts, bounds, spec)
}

# The value of a column that varies by rounding error at most, or else `NA`.
constant_value <- function(x) {
  ends <- range(x, na.rm = TRUE)
  if (ends[2] - ends[1] <= 8 * .Machine$double.eps * max(abs(ends))) ends[1] else NA_real_
}

mention_set_aside <- function(coding, names) {
  for (j in seq_along(names)[-coding$kept]) {
    kind <- if (is.na(coding$constant[j])) "copy" else "constant"
    notify(kind, paste0("Column ", quoted(names[j]), " ", set_aside_reason(coding, j, names), "."))
  }
}

set_aside_reason <- function(coding, j, names) {
  if (is.na(coding$constant[j])) {
    original <- names[coding$kept[coding$source[j]]]
    paste("is identical to", quoted(original), "and is carried through as its copy")
  } else {
    paste("is constant and is carried through as", format(coding$constant[j]))
  }
}

# Fit a reduction of the kept columns. It follows their warps, so that draws keep their bounds.
add_reduction <- function(coding, values, starts, bounds, spec) {
  check_complete_rows(values[, coding$kept, drop = FALSE])
  graph <- new_graph(nrow(values))
  supports <- lapply(coding$kept, function(j) {
    x <- values[, j]
    ends <- range(x, na.rm = TRUE)
    usual <- if (spec$preset == "paper") c(-Inf, Inf) else guess_bounds(ends, c(0, 0))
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

# The flow's columns from the user's. Gives a list: the `values`, and `log_jacobian`, what each of
# the user's values adds to the flow's log density; it is `-Inf` for one that the coding cannot
# produce.
encode_columns <- function(coding, values) {
  kept <- values[, coding$kept, drop = FALSE]
  log_jacobian <- array(0, dim(values))
  for (j in seq_len(ncol(values))[-coding$kept]) {
    expected <- if (is.na(coding$constant[j])) kept[, coding$source[j]] else coding$constant[j]
    log_jacobian[which(abs(values[, j] - expected) > 1e-12 * abs(expected)), j] <- -Inf
  }
  if (is.null(coding$reduction)) {
    return(list(values = kept, log_jacobian = log_jacobian))
  }
  rows <- plain_rows(matrix_columns(kept))
  warped <- .Call(ffi_score, coding$warps, rows, NULL, NULL, host_settings())
  log_jacobian[, coding$kept] <- warped$log_density + coding$reduction$log_jacobian / ncol(kept)
  warped$value[!is.finite(warped$value)] <- NA
  list(values = encode_values(coding$reduction, warped$value), log_jacobian = log_jacobian)
}

# The user's columns from the flow's. Gives a list of numeric vectors.
decode_columns <- function(coding, columns, noise = 0) {
  if (!is.null(coding$reduction)) {
    warped <- decode_codes(coding$reduction, do.call(cbind, columns)) + noise
    rows <- plain_rows(matrix_columns(warped))
    kept <- matrix_columns(.Call(ffi_invert, coding$warps, rows, NULL, warped, host_settings()))
    columns <- Map(function(x, pair) pmin(pmax(x, pair[1]), pair[2]), kept, coding$bounds)
  }
  lapply(seq_along(coding$source), function(j) {
    constant <- coding$constant[j]
    if (is.na(constant)) columns[[coding$source[j]]] else rep(constant, length(columns[[1]]))
  })
}

# The flow's columns from the fixed values of a scenario, `NA` where they are free.
encode_given <- function(coding, values) {
  kept <- values[, coding$kept, drop = FALSE]
  if (!is_reduced(coding)) {
    return(kept)
  }
  fixed <- rowSums(!is.na(kept))
  coded <- matrix(NA_real_, nrow(values), length(coding$names))
  if (any(fixed > 0)) {
    if (is_lossy(coding) || any(fixed > 0 & fixed < ncol(kept))) {
      fail(
        "scenario", "With `reduce`, `given` can fix only whole rows, and only if nothing is lost.",
        "Fit the model without `reduce`."
      )
    }
    coded[fixed > 0, ] <- encode_columns(coding, values[fixed > 0, , drop = FALSE])$values
  }
  coded
}

# Pass what is fixed of a copy on to its original, and refuse to move a constant.
merge_set_aside <- function(coding, values) {
  names <- colnames(values)
  for (j in seq_along(names)[-coding$kept]) {
    original <- coding$kept[coding$source[j]]
    is_copy <- is.na(coding$constant[j])
    expected <- if (is_copy) values[, original] else coding$constant[j]
    if (any(abs(values[, j] - expected) > 1e-12 * abs(expected), na.rm = TRUE)) {
      reason <- set_aside_reason(coding, j, names)
      fail(
        "scenario", paste0("Column ", quoted(names[j]), " ", reason, ", but `given` differs."),
        "Leave it out of `given`, or fit on rows in which it varies on its own."
      )
    }
    if (is_copy) {
      values[, original] <- ifelse(is.na(expected), values[, j], expected)
    }
  }
  values
}

# Uniforms of the flow's columns as the user sees them, and back.
user_uniforms <- function(coding, uniforms) {
  if (!is_reduced(coding)) {
    uniforms <- uniforms[, coding$source, drop = FALSE]
    uniforms[, is.na(coding$source)] <- 0.5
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

# For each of the user's columns, the modelled column that has the same values, or else `NA`.
source_columns <- function(coding) {
  coding$source
}

# Which of the user's columns have uniforms that vary?
has_uniforms <- function(coding) {
  !is.na(coding$source)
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
  if (is_reduced(coding)) rep(list(c(-Inf, Inf)), length(coding$names)) else bounds[coding$kept]
}

# The support of the `k`th modelled column.
column_support <- function(model, k) {
  if (!is_reduced(model$coding)) {
    return(model$columns[[k]]$support)
  }
  transformation <- model$coding$warps$columns[[k]]$layers[[1]]
  list(limits = transformation$params[1:2], lattice = c(0, 0), atoms = numeric())
}

# The summary's sentences on identities, named by the column that each is about.
describe_identities <- function(coding, names) {
  aside <- seq_along(names)[-coding$kept]
  reasons <- vapply(aside, set_aside_reason, "", coding = coding, names = names)
  stats::setNames(paste0("It ", reasons, ".", recycle0 = TRUE), names[aside])
}

plain_rows <- function(inputs, starts = 1L) {
  list(n = length(inputs[[1]]), inputs = inputs, starts = starts)
}
