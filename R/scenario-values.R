# The fixed values of a scenario must be ones that the model can produce.

#' A scenario's values for the flow's columns
#' @param model A `sigspline`.
#' @param values Numeric matrix of the user's columns, `NA` where free.
#' @noRd
code_given <- function(model, values) {
  coding <- model$coding
  values <- merge_set_aside(coding, values)
  for (k in seq_along(coding$kept)) {
    j <- coding$kept[k]
    check_given_support(values[, j], column_support(model, k), colnames(values)[j])
  }
  kept <- values[, coding$kept, drop = FALSE]
  fixed <- rowSums(!is.na(kept))
  if (is.null(coding$reduction)) {
    return(kept)
  }
  coded <- matrix(NA_real_, nrow(values), length(coding$names))
  if (any(fixed > 0)) {
    if (!coding$reduction$exact || any(fixed > 0 & fixed < ncol(kept))) {
      fail(
        "scenario", "With `reduce`, `given` can fix only whole rows, and only if nothing is lost.",
        "Fit the model without `reduce`."
      )
    }
    coded[fixed > 0, ] <- encode_columns(coding, values[fixed > 0, , drop = FALSE])$values
  }
  coded
}

#' Pass what is fixed of a copy on to its original, and refuse to move a constant
#' @param coding List from `new_coding()`.
#' @inheritParams code_given
#' @noRd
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

#' Require values within a column's bounds and on its lattice
#' @param x Numeric vector, `NA` where free.
#' @param support List from `find_support()`.
#' @param name String: the column's name.
#' @noRd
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

#' Decoded columns with the user's own fixed values, which a reduction returns only to rounding
#' @param columns List of numeric vectors: the user's columns.
#' @param horizon List from `condition_horizon()`, or one without a scenario.
#' @noRd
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
