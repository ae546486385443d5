most_levels <- 200

find_covariates <- function(columns) {
  # A factor is a set of categories even when its labels are digits.
  text <- vapply(columns, is.character, NA)
  columns[text] <- parse_columns(columns[text])
  Map(find_encoding, columns, names(columns))
}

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
      "Convert it to numbers, a factor, text or logical values.",
      column = name
    )
  }
  if (is.character(column)) {
    column <- as_utf8(unique(column))
  }
  levels <- as_utf8(as.character(sort(unique(column), method = "radix")))
  if (length(levels) > most_levels) {
    fail(
      "covariate",
      paste0("The covariate ", quoted(name), " has ", counted(length(levels), "level"), "."),
      paste0("Group them into at most ", most_levels, ", or convert it to numbers."),
      column = name, size = length(levels), limit = most_levels
    )
  }
  list(type = "factor", levels = levels)
}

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

recycled_frame <- function(columns, name) {
  rows <- max(0, lengths(columns))
  if (!all(lengths(columns) %in% c(1, rows))) {
    fail(
      "covariate", paste0("The elements of `", name, "` differ in length."),
      "Give each covariate one value for each step, or a single value for all.",
      argument = name
    )
  }
  list2DF(lapply(columns, rep, length.out = rows))
}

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

number_column <- function(columns, type) {
  name <- names(columns)
  column <- parse_columns(columns)[[1]]
  if (type == "logical" && is_text(column) && all(column %in% c("TRUE", "FALSE"))) {
    column <- column == "TRUE"
  }
  if (!is_series_column(column) && !is.logical(column)) {
    fail(
      "covariate", paste0("The covariate ", quoted(name), " must be ", type, "."),
      "Give it the type that it had in the training data.",
      column = name
    )
  }
  check_known(is.finite(column), name)
  matrix(as.double(column), dimnames = list(NULL, name))
}

# A categorical covariate as indicators of all its levels but the first.
level_columns <- function(column, levels, name) {
  labels <- as_utf8(as.character(column))
  check_known(!is.na(labels), name)
  level <- match(labels, as_utf8(levels))
  if (anyNA(level)) {
    fail(
      "covariate",
      paste0(
        "The covariate ", quoted(name), " has the level ", quoted(unique(labels[is.na(level)])),
        ", which the training data did not have."
      ),
      paste0("Use one of ", quoted(levels, 12), ", or fit again on data that include it."),
      column = name, row = which(is.na(level))[1], value = unique(labels[is.na(level)])
    )
  }
  indicators <- diag(length(levels))[level, -1, drop = FALSE]
  colnames(indicators) <- paste0(name, "=", levels)[-1]
  indicators
}

check_known <- function(known, name) {
  if (!all(known)) {
    row <- which(!known)[1]
    fail(
      "covariate",
      paste0("The covariate ", quoted(name), " is missing or infinite in row ", row, "."),
      "Fill in its values, remove those rows, or model it as a series, which may have gaps.",
      column = name, row = row
    )
  }
}
