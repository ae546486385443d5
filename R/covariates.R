most_levels <- 200

#' Decide how each covariate becomes numbers
#' @param columns Named list of columns.
#' @return Named list with, for each covariate, its `type` ("numeric", "logical" or "factor") and
#'   the `levels` of a factor. The first level has no column of its own.
#' @noRd
find_covariates <- function(columns) {
  # A factor is a set of categories even when its labels are digits.
  text <- vapply(columns, is.character, NA)
  columns[text] <- parse_columns(columns[text])
  Map(find_encoding, columns, names(columns))
}

#' The encoding of one covariate
#' @param column Vector.
#' @param name String: its name.
#' @noRd
find_encoding <- function(column, name) {
  if (is_series_column(column)) {
    return(list(type = "numeric"))
  }
  if (is.logical(column) && is.null(dim(column))) {
    return(list(type = "logical"))
  }
  if (!is_text(column)) {
    fail(
      "covariate", paste0("The covariate ", quoted(name), " is of class ", class(column)[1], "."),
      "Convert it to numbers, a factor, text or logical values."
    )
  }
  levels <- as.character(sort(unique(column), method = "radix"))
  if (length(levels) > most_levels) {
    fail(
      "covariate",
      paste0("The covariate ", quoted(name), " has ", counted(length(levels), "level"), "."),
      paste0("Group them into at most ", most_levels, ", or convert it to numbers.")
    )
  }
  list(type = "factor", levels = levels)
}

#' Covariates of new rows as a matrix
#' @param data Data frame, list or matrix, or a vector if the model has one covariate.
#' @inheritParams match_series
#' @noRd
encode_xreg <- function(data, layout, name = "xreg") {
  wanted <- names(layout$xreg)
  if (is.list(data) && !is.data.frame(data)) {
    data <- recycled_frame(data, name)
  }
  table <- as_table(data, name)
  if (length(wanted) == 0) {
    return(matrix(0, table$rows, 0))
  }
  columns <- name_by_position(table, wanted, name)
  check_columns(wanted, names(columns), name)
  covariate_matrix(columns, layout$xreg, table$rows)
}

#' A list as a data frame, with single values repeated
#' @param columns List of vectors.
#' @param name String: the argument's name.
#' @noRd
recycled_frame <- function(columns, name) {
  rows <- max(0, lengths(columns))
  if (!all(lengths(columns) %in% c(1, rows))) {
    fail(
      "covariate", paste0("The elements of `", name, "` differ in length."),
      "Give each covariate one value for each step, or a single value for all."
    )
  }
  list2DF(lapply(columns, rep, length.out = rows))
}

#' Encode covariates
#' @param columns Named list of columns that includes the covariates.
#' @param encodings List from `find_covariates()`.
#' @param rows Whole number of rows.
#' @noRd
covariate_matrix <- function(columns, encodings, rows) {
  blocks <- lapply(names(encodings), function(name) {
    if (encodings[[name]]$type == "factor") {
      level_columns(columns[[name]], encodings[[name]]$levels, name)
    } else {
      number_column(columns[name], encodings[[name]]$type)
    }
  })
  do.call(cbind, c(list(matrix(0, rows, 0)), blocks))
}

#' A numeric or logical covariate as a one-column matrix
#' @param columns Named list of one column.
#' @param type String: "numeric" or "logical".
#' @noRd
number_column <- function(columns, type) {
  name <- names(columns)
  column <- parse_columns(columns)[[1]]
  if (type == "logical" && is_text(column) && all(column %in% c("TRUE", "FALSE"))) {
    column <- column == "TRUE"
  }
  if (!is_series_column(column) && !is.logical(column)) {
    fail(
      "covariate", paste0("The covariate ", quoted(name), " must be ", type, "."),
      "Give it the type that it had in the training data."
    )
  }
  check_known(is.finite(column), name)
  matrix(as.double(column), dimnames = list(NULL, name))
}

#' A categorical covariate as indicators of all its levels but the first
#' @inheritParams find_encoding
#' @param levels Character vector.
#' @noRd
level_columns <- function(column, levels, name) {
  labels <- as.character(column)
  check_known(!is.na(labels), name)
  level <- match(labels, levels)
  if (anyNA(level)) {
    fail(
      "covariate",
      paste0(
        "The covariate ", quoted(name), " has the level ", quoted(unique(labels[is.na(level)])),
        ", which the training data did not have."
      ),
      paste0("Use one of ", quoted(levels, 12), ", or fit again on data that include it.")
    )
  }
  indicators <- diag(length(levels))[level, -1, drop = FALSE]
  colnames(indicators) <- paste0(name, "=", levels)[-1]
  indicators
}

#' Refuse a covariate that is not known in every row
#' @param known Logical vector.
#' @param name String: the covariate's name.
#' @noRd
check_known <- function(known, name) {
  if (!all(known)) {
    row <- which(!known)[1]
    fail(
      "covariate",
      paste0("The covariate ", quoted(name), " is missing or infinite in row ", row, "."),
      "Fill in its values, remove those rows, or model it as a series, which may have gaps."
    )
  }
}
