#' The user's scenario, checked against a model
#' @param model A `sigspline`.
#' @param given As in `simulate()`.
#' @param ids Vector: the id of each path that is continued, or `NULL`.
#' @param paths Whole number of such paths.
#' @return `NULL` without a scenario. Else a list with the `step` and `path` of each row, and
#'   matrices of the user's `values` and of the flow's, `coded`.
#' @noRd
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

#' Require a data frame of `.step` and columns that the model knows
#' @inheritParams read_scenario
#' @param layout List: the `layout` from `as_series()`.
#' @noRd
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

#' The path to which each row of a scenario belongs
#' @inheritParams read_scenario
#' @param id String: the model's id column, or `NULL`.
#' @noRd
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

#' One series of a scenario as numbers, `NA` where free
#' @inheritParams read_scenario
#' @param name String.
#' @noRd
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
