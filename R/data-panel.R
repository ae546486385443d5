# The rows of a panel's unit form one path, and a series has one `id` for each row. With several id
# columns that is text which joins their labels, as in "north/tea". The layout's `id_types` then
# hold an empty copy of each column, so that results can take the text apart again.

# The id of each row, or `NULL` if there are no id columns.
row_ids <- function(columns, rows) {
  Map(check_id_column, columns, names(columns), rows)
  if (length(columns) < 2) {
    return(if (length(columns) == 1) unname(columns[[1]]))
  }
  pair <- function(left, right) first_seen(left + as.double(rows) * right)
  unit <- Reduce(pair, lapply(columns, first_seen))
  first <- which(!duplicated(unit))
  labels <- Map(function(column, name) id_text(column[first], name), columns, names(columns))
  do.call(paste, c(unname(lapply(labels, escape_slashes)), sep = "/"))[unit]
}

# The ids of a table that need not have them. It has all of the id columns or none.
table_ids <- function(table, id, name) {
  if (!any(id %in% names(table))) {
    return(NULL)
  }
  check_columns(id, names(table), name)
  columns <- as.list(table)[id]
  row_ids(columns, NROW(columns[[1]]))
}

path_numbers <- function(id, rows) {
  if (is.null(id)) rep(1L, rows) else first_seen(id)
}

first_seen <- function(labels) {
  match(unclass(labels), unique(unclass(labels)))
}

check_id_column <- function(column, name, rows) {
  if (!is.atomic(column) || length(column) != rows) {
    fail(
      "id", paste0("The id ", quoted(name), " must hold one label in each row."),
      "Use a column of text, numbers or factor levels.",
      column = name
    )
  }
  if (anyNA(column)) {
    row <- which(is.na(column))[1]
    fail(
      "id", paste0("The id ", quoted(name), " is missing in row ", row, "."),
      "Give every row an id, or remove the rows that have none.",
      column = name, row = row
    )
  }
}

# Labels as text that loses nothing.
id_text <- function(labels, name) {
  if (is.double(labels)) {
    numbers <- unclass(labels) + 0
    text <- sprintf("%.15g", numbers)
    return(ifelse(as.double(text) == numbers, text, sprintf("%.17g", numbers)))
  }
  text <- as.character(if (is.factor(labels)) labels else unclass(labels))
  if (!all(validEnc(text))) {
    fail(
      "id", paste0("The id ", quoted(name), " holds text that is not valid in its encoding."),
      "Read the file with its own encoding, or with `read_series()`.",
      column = name
    )
  }
  text
}

escape_slashes <- function(text) {
  gsub("/", "%2F", gsub("%", "%25", text, fixed = TRUE), fixed = TRUE)
}

unescape_slashes <- function(text) {
  gsub("%25", "%", gsub("%2F", "/", text, fixed = TRUE), fixed = TRUE)
}

# Ids as the user's own columns, in a named list.
id_columns <- function(id, layout) {
  if (is.null(id)) {
    return(list())
  }
  if (length(layout$id) == 1) {
    return(stats::setNames(list(id), layout$id))
  }
  units <- unique(id)
  # `strsplit()` drops an empty last label unless a slash follows it.
  parts <- unlist(strsplit(paste0(units, "/"), "/", fixed = TRUE))
  parts <- split(unescape_slashes(parts), seq_along(layout$id))
  columns <- Map(typed_labels, layout$id_types, parts)
  lapply(columns, `[`, match(id, units))
}

# Text in the type of an id column. Labels of new data that do not fit that type stay text.
typed_labels <- function(type, text) {
  if (is.factor(type)) {
    return(factor(text, union(levels(type), text), ordered = is.ordered(type)))
  }
  labels <- suppressWarnings(as.vector(text, typeof(type)))
  if (anyNA(labels) || !identical(id_text(labels, "id"), text)) {
    return(text)
  }
  attributes(labels) <- attributes(type)
  labels
}

# The id and time columns that start a result.
label_columns <- function(layout, id, time) {
  labels <- id_columns(id, layout)
  if (!is.null(time)) {
    labels[[layout$time]] <- result_times(time, layout)
  }
  labels
}

# Ids as one vector. `c()` alone would turn a factor among text into its codes.
join_ids <- function(...) {
  parts <- list(...)
  factors <- vapply(parts, is.factor, NA)
  if (factors[1]) {
    parts <- lapply(parts, as.factor)
  } else {
    parts[factors] <- lapply(parts[factors], as.character)
  }
  do.call(c, parts)
}
