# The user's scenario, checked against a model. Gives `NULL` without a scenario. Else a list with
# the `step` and `path` of each row, and matrices of the user's `values` and of the flow's, `coded`.
read_scenario <- function(model, given, ids, paths) {
  if (is.null(given)) {
    return(NULL)
  }
  check_given_columns(given, model$layout)
  step <- given[[".step"]]
  if (!is.numeric(step) || anyNA(step) || any(step < 1 | step > limits$steps | step %% 1 != 0)) {
    fail(
      "scenario", "`.step` in `given` must hold whole numbers from 1 to `h`.",
      "Step 1 is the first row after the history."
    )
  }
  path <- given_paths(given, model$layout$id, ids, paths)
  twice <- anyDuplicated(cbind(step, path))
  if (twice > 0) {
    fail(
      "scenario", paste0("`given` has step ", with_commas(step[twice]), " more than once."),
      "Put all the values of a step in one row."
    )
  }
  names <- model$layout$names
  values <- do.call(cbind, lapply(names, given_column, given = given))
  colnames(values) <- names
  list(step = as.integer(step), path = path, values = values, coded = code_given(model, values))
}

# Require a data frame of `.step` and columns that the model knows.
check_given_columns <- function(given, layout) {
  if (!is.data.frame(given)) {
    fail_argument("given", "a data frame of `.step` and the columns to fix", given)
  }
  if (!".step" %in% names(given)) {
    fail("scenario", "`given` has no column `.step`.", "Say at which step each row holds.")
  }
  wrong <- !names(given) %in% c(".step", layout$id, layout$names) | duplicated(names(given))
  if (any(wrong)) {
    fail(
      "column",
      paste0("Column ", quoted(names(given)[wrong]), " of `given` is repeated or not a series."),
      paste0("Fix any of ", quoted(layout$names), ". Covariates go in `xreg`, times in `times`.")
    )
  }
}

# The path to which each row of a scenario belongs.
given_paths <- function(given, id, ids, paths) {
  if (!isTRUE(id %in% names(given))) {
    if (paths > 1) {
      fail(
        "scenario", paste0("`given` has no column ", quoted(id), "."),
        "Say which path each row belongs to, or give one path as `newdata`."
      )
    }
    return(rep(1L, nrow(given)))
  }
  path <- match(given[[id]], ids)
  if (anyNA(path)) {
    unknown <- quoted(unique(given[[id]][is.na(path)]))
    fail(
      "scenario", paste0("`given` names ", unknown, ", which is not a path that is continued."),
      if (is.null(ids)) paste0("Drop its column ", quoted(id), ".") else paste("Use", quoted(ids))
    )
  }
  path
}

# One series of a scenario as numbers, `NA` where free.
given_column <- function(name, given) {
  x <- given[[name]]
  if (all(is.na(x))) {
    return(rep(NA_real_, nrow(given)))
  }
  if (!is.numeric(x) || length(x) != nrow(given) || any(is.infinite(x))) {
    fail(
      "scenario", paste0("Column ", quoted(name), " of `given` must hold finite numbers."),
      "Give values in the data's units, and NA where the column is free."
    )
  }
  as.double(x)
}

# A scenario's values for the flow's columns. They must be values that the model can produce.
code_given <- function(model, values) {
  values <- merge_set_aside(model$coding, values)
  modelled <- modelled_columns(model$coding)
  for (k in seq_along(modelled)) {
    j <- modelled[k]
    check_given_support(values[, j], column_support(model, k), colnames(values)[j])
  }
  encode_given(model$coding, values)
}

# Require values within a column's bounds and on its lattice.
check_given_support <- function(x, support, name) {
  fixes <- function(row) paste0("`given` fixes ", quoted(name), " at ", format(x[row], digits = 12))
  outside <- which(is_outside(x, support))[1]
  if (!is.na(outside)) {
    fail(
      "support", paste0(fixes(outside), ", outside the fitted support."),
      "Give values in the data's units (a level, not its change), or fit with wider `bounds`."
    )
  }
  step <- support$lattice[2]
  position <- (x - support$lattice[1]) / step
  off <- which(step > 0 & abs(position - round(position)) > 1e-3)[1]
  if (!is.na(off)) {
    nearest <- format(support$lattice[1] + step * round(position[off]), digits = 12)
    fail(
      "support", paste0(fixes(off), ", but the column moves in steps of ", format(step), "."),
      paste0("The nearest value that it can take is ", nearest, ".")
    )
  }
}

# Decoded columns with the user's own fixed values, which a reduction returns only to rounding.
restore_given <- function(columns, horizon) {
  scenario <- horizon$scenario
  if (is.null(scenario)) {
    return(columns)
  }
  futures <- seq(0, length(columns[[1]]) - 1, by = horizon$steps * horizon$paths)
  cells <- scenario$step + horizon$steps * (scenario$path - 1)
  Map(function(column, fixed) {
    rows <- which(!is.na(fixed))
    replace(column, c(outer(cells[rows], futures, `+`)), fixed[rows])
  }, columns, matrix_columns(scenario$values))
}
