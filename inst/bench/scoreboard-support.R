# What the scoreboard's tables share. A `run` is an environment that holds the `output` folder, the
# `fits` made so far and the `failures`. With `cached_only` it computes no baseline, and with
# `every` it thins the series and seeds.

#' Compute a result; if that fails, record why and go on with `NULL`
#' @param run The run.
#' @param label String.
#' @param code Expression.
attempt <- function(run, label, code) {
  started <- proc.time()[["elapsed"]]
  on.exit(message(sprintf("%s: %.1f s", label, proc.time()[["elapsed"]] - started)))
  tryCatch(code, error = function(error) {
    run$failures <- c(run$failures, paste0(label, ": ", conditionMessage(error)))
    NULL
  })
}

#' A baseline's result, from the output folder if it was computed there for the same data
#' @inheritParams attempt
#' @param case A case.
cached <- function(run, case, label, code) {
  file <- file.path(run$output, "cache", paste0(make.names(paste(case$name, label)), ".rds"))
  saved <- if (file.exists(file)) readRDS(file)
  if (identical(saved$table, case$table)) {
    return(saved$result)
  }
  if (isTRUE(run$cached_only)) {
    return(NULL)
  }
  set.seed(1)
  result <- attempt(run, paste(case$name, label), code)
  if (!is.null(result)) {
    saveRDS(list(table = case$table, result = result), file)
  }
  result
}

#' Fit this package's model on a case's training rows
#' @param case A case.
#' @param ... Settings for `sigspline()`.
fit_case <- function(case, ...) {
  sigsplines::sigspline(case$table[case$train, ], id = case$id, ...)
}

#' The default model of a case's training rows, fitted once in a run
#' @inheritParams cached
default_fit <- function(run, case) {
  if (is.null(run$fits[[case$name]])) {
    run$fits[[case$name]] <- fit_case(case)
  }
  run$fits[[case$name]]
}

#' The elements that a thinned run keeps
#' @param run The run.
#' @param x Vector or list.
thinned <- function(run, x) {
  x[seq(1, length(x), by = run$every)]
}

#' Newey and West's standard error of a mean, over as many lags as the root of the length
#' @param x Numeric vector.
hac_error <- function(x) {
  lags <- floor(sqrt(length(x)))
  covariances <- c(acf(x, lags, type = "covariance", plot = FALSE)$acf)
  weights <- c(1, 2 * (1 - seq_len(lags) / (lags + 1)))
  sqrt(sum(weights * covariances) / length(x))
}

#' A number for a table cell
#' @param value Number, or `NULL` for an empty cell.
#' @param digits Whole number of decimals.
figure <- function(value, digits = 3) {
  if (is.null(value)) "" else sprintf("%.*f", digits, value)
}

#' A share as a percentage for a table cell
#' @inheritParams figure
percent <- function(value, digits = 0) {
  if (is.null(value)) "" else sprintf("%.*f %%", digits, 100 * value)
}

#' A titled Markdown table, or nothing if there are no rows
#' @param title String.
#' @param note Character vector: lines that explain the table.
#' @param rows List of named character vectors, or of matrices with column names.
markdown_table <- function(title, note, rows) {
  cells <- do.call(rbind, rows)
  if (is.null(cells)) {
    return(character())
  }
  cells <- rbind(colnames(cells), "---", cells)
  lines <- paste("|", apply(apply(cells, 2, format), 1, paste, collapse = " | "), "|")
  c(paste("##", title), "", note, "", lines, "")
}
