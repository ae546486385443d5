# Take any supported container apart. Gives a list of `columns` (a named list), the number of
# `rows`, whether they were `named`, and the `index` and `frequency` of a container that carries its
# own time.
as_table <- function(data, name) {
  table <- table_index(data)
  if (inherits(data, c("zoo", "ts"))) {
    data <- if (inherits(data, "zoo")) zoo::coredata(data) else unclass(data)
    attr(data, "tsp") <- NULL
  }
  columns <- lapply(table_columns(data, name), standard_column)
  given <- names(columns)
  blank <- if (is.null(given)) seq_along(columns) else which(is.na(given) | given == "")
  names(columns)[blank] <- if (length(dim(data)) < 2) "value" else paste0("V", blank)
  if (NROW(data) == 0) {
    fail(
      "data", paste0("`", name, "` has no rows."), "Check the step that read or filtered it.",
      argument = name
    )
  }
  c(table, list(columns = columns, rows = NROW(data), named = length(blank) < length(columns)))
}

table_columns <- function(data, name) {
  if (is.data.frame(data)) {
    return(as.list(data))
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

standard_column <- function(column) {
  load_time_methods(column)
  # scale() and others leave one-column matrices in data frames.
  if (is.matrix(column) && ncol(column) == 1) {
    return(as.vector(column))
  }
  # The keys of fable's aggregates are records, which print as "<aggregated>".
  if (inherits(column, "agg_vec")) {
    return(trimws(format(column)))
  }
  if (inherits(column, "integer64") && !isNamespaceLoaded("bit64")) {
    return(decode_integer64(column))
  }
  column
}

# Without zoo's methods, subsetting turns its months and quarters into plain numbers.
load_time_methods <- function(time) {
  if (inherits(time, c("yearmon", "yearqtr")) && !requireNamespace("zoo", quietly = TRUE)) {
    caution(
      "time", paste0("Times of class ", quoted(class(time)[1]), " are given as fractional years."),
      "Install the zoo package to keep their class."
    )
  }
}

# `fread()` keeps large whole numbers as the bits of doubles. Those that a double cannot hold
# exactly become text, so that ids stay distinct.
decode_integer64 <- function(column) {
  bytes <- writeBin(as.vector(unclass(column)), raw(), endian = "little")
  words <- readBin(bytes, "integer", length(bytes), size = 2, signed = FALSE, endian = "little")
  words <- matrix(words, 4)
  low <- words[1, ] + 2^16 * words[2, ]
  high <- words[3, ] + 2^16 * words[4, ] - 2^32 * (words[4, ] >= 2^15)
  values <- replace(2^32 * high + low, high == -2^31 & low == 0, NA)
  long <- which(values >= 2^53)
  if (length(long) == 0) {
    return(values)
  }
  last_digits <- (high[long] * (2^32 %% 1e5) + low[long]) %% 1e5
  digits <- sprintf("%.0f%05.0f", round((values[long] - last_digits) / 1e5), last_digits)
  replace(ifelse(is.na(values), NA, sprintf("%.0f", values)), long, digits)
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
    rules <- list(has_times = any(holds_times(columns)))
    columns[text] <- as.list(parse_text_columns(list2DF(columns[text]), rules))
  }
  columns
}

# Require that a table has each of some columns exactly once.
check_columns <- function(wanted, present, name) {
  absent <- setdiff(wanted, present)
  if (length(absent) > 0) {
    fail(
      "column", paste0("`", name, "` has no column ", quoted(absent), "."),
      if (length(present) > 0) paste0("It has ", quoted(present, 12), ".") else character(),
      argument = name, column = absent
    )
  }
  repeated <- intersect(present[duplicated(present)], wanted)
  if (length(repeated) > 0) {
    fail(
      "column", paste0("`", name, "` has more than one column named ", quoted(repeated), "."),
      "Give each column a name of its own.",
      argument = name, column = repeated
    )
  }
}

name_by_position <- function(table, wanted, name) {
  if (table$named) {
    return(table$columns)
  }
  if (length(table$columns) != length(wanted)) {
    width <- counted(length(table$columns), "unnamed column")
    fail(
      "column",
      paste0("`", name, "` has ", width, ", but needs ", quoted(wanted), "."),
      "Give a data frame or matrix with these column names.",
      argument = name, column = wanted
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
      "Convert it to numbers, with `NA` where a value is missing.",
      column = unusable
    )
  }
  values <- unlist(lapply(columns, as.double), use.names = FALSE)
  values <- matrix(values, rows, dimnames = list(NULL, names(columns)))
  if (any(is.infinite(values))) {
    at <- which(is.infinite(values), arr.ind = TRUE)[1, ]
    fail(
      "infinite",
      paste0("Column ", quoted(names(columns)[at[2]]), " is infinite in row ", at[1], "."),
      "Replace infinite values with `NA`. They often come from `log(0)` or a division by zero.",
      column = names(columns)[at[[2]]], row = at[[1]], value = values[at[[1]], at[[2]]]
    )
  }
  values[is.nan(values)] <- NA
  values
}
