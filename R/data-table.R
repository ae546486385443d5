# Take any supported container apart. Gives a list of `columns` (a named list), the number of
# `rows`, whether they were `named`, and the `index` and `frequency` of a container that carries its
# own time.
as_table <- function(data, name) {
  table <- table_index(data)
  if (inherits(data, c("zoo", "ts"))) {
    data <- if (inherits(data, "zoo")) zoo::coredata(data) else unclass(data)
    attr(data, "tsp") <- NULL
  }
  columns <- table_columns(data, name)
  given <- names(columns)
  blank <- if (is.null(given)) seq_along(columns) else which(is.na(given) | given == "")
  names(columns)[blank] <- if (length(dim(data)) < 2) "value" else paste0("V", blank)
  if (NROW(data) == 0) {
    fail("data", paste0("`", name, "` has no rows."), "Check the step that read or filtered it.")
  }
  c(table, list(columns = columns, rows = NROW(data), named = length(blank) < length(columns)))
}

# The columns of a data frame, matrix or vector, as a list.
table_columns <- function(data, name) {
  if (is.data.frame(data)) {
    # scale() and others leave one-column matrices in data frames.
    return(lapply(data, function(column) {
      if (is.matrix(column) && ncol(column) == 1) as.vector(column) else column
    }))
  }
  if (is.null(data) || !is.atomic(data) || length(dim(data)) > 2) {
    fail_argument(name, "a data frame, matrix, ts, xts, zoo or numeric vector", data)
  }
  if (!is.matrix(data)) {
    return(list(unname(data)))
  }
  columns <- lapply(seq_len(ncol(data)), function(j) as.vector(data[, j]))
  names(columns) <- colnames(data)
  columns
}

# The time that a container carries beside its columns.
table_index <- function(data) {
  if (inherits(data, "zoo")) {
    rlang::check_installed(if (inherits(data, "xts")) "xts" else "zoo", "to read this object.")
    index <- zoo::index(data)
    list(index = index, frequency = if (!is.object(index)) attr(data, "frequency"))
  } else if (stats::is.ts(data)) {
    list(index = as.vector(stats::time(data)), frequency = stats::frequency(data))
  }
}

is_text <- function(column) {
  (is.character(column) || is.factor(column)) && length(dim(column)) < 2
}

is_series_column <- function(column) {
  is.numeric(column) && length(dim(column)) < 2 && !inherits(column, c("yearmon", "yearqtr"))
}

# Convert the columns whose text spells numbers or dates.
parse_columns <- function(columns) {
  text <- vapply(columns, is_text, NA)
  if (any(text)) {
    columns[text] <- as.list(parse_text_columns(list2DF(columns[text])))
  }
  columns
}

# Require that a table has each of some columns exactly once.
check_columns <- function(wanted, present, name) {
  absent <- setdiff(wanted, present)
  if (length(absent) > 0) {
    fail(
      "column", paste0("`", name, "` has no column ", quoted(absent), "."),
      if (length(present) > 0) paste0("It has ", quoted(present, 12), ".") else character()
    )
  }
  repeated <- intersect(present[duplicated(present)], wanted)
  if (length(repeated) > 0) {
    fail(
      "column", paste0("`", name, "` has more than one column named ", quoted(repeated), "."),
      "Give each column a name of its own."
    )
  }
}

# Name the columns of an unnamed table by position. Gives the table's columns.
name_by_position <- function(table, wanted, name) {
  if (table$named) {
    return(table$columns)
  }
  if (length(table$columns) != length(wanted)) {
    width <- counted(length(table$columns), "unnamed column")
    fail(
      "column",
      paste0("`", name, "` has ", width, ", but needs ", quoted(wanted), "."),
      "Give a data frame or matrix with these column names."
    )
  }
  rlang::set_names(table$columns, wanted)
}

# Columns of numbers as a matrix, with `NA` where a value is missing.
series_values <- function(columns, rows) {
  is_usable <- function(column) {
    is_series_column(column) || (is.null(dim(column)) && (is.logical(column) || all(is.na(column))))
  }
  unusable <- names(columns)[!vapply(columns, is_usable, NA)]
  if (length(unusable) > 0) {
    fail(
      "column", paste0("The series ", quoted(unusable), " must hold numbers."),
      "Convert it to numbers, with `NA` where a value is missing."
    )
  }
  values <- unlist(lapply(columns, as.double), use.names = FALSE)
  values <- matrix(values, rows, dimnames = list(NULL, names(columns)))
  if (any(is.infinite(values))) {
    at <- which(is.infinite(values), arr.ind = TRUE)[1, ]
    fail(
      "infinite",
      paste0("Column ", quoted(names(columns)[at[2]]), " is infinite in row ", at[1], "."),
      "Replace infinite values with `NA`. They often come from `log(0)` or a division by zero."
    )
  }
  values[is.nan(values)] <- NA
  values
}
