#' Say where a value stands, as in "Column `a` has "x" in row 3"
#' @param column List from `study_column()`.
#' @param value Whole number: the place among the column's distinct values.
#' @param rules List from `text_rules()`.
#' @noRd
locate_value <- function(column, value, rules) {
  row <- match(value, column$index)
  paste(
    if (isTRUE(nzchar(column$name))) paste("Column", quoted(column$name)) else "An unnamed column",
    "has", encodeString(strtrim(column$values[value], 60), quote = "\""),
    if (is.null(rules$lines)) paste("in row", row) else paste("on line", rules$lines[row])
  )
}

#' Refuse a column that can be read in several ways
#' @inheritParams locate_value
#' @noRd
fail_ambiguous <- function(column, rules) {
  readings <- column$readings
  value <- which(readings[[1]] != readings[[2]])[1]
  meanings <- vapply(readings, function(values) format(values[value], digits = 15), "")
  numbers <- is.numeric(readings[[1]])
  argument <- if (numbers) "decimal" else "date_order"
  settings <- paste0("`", argument, " = \"", names(readings), "\"`", collapse = " or ")
  fail(
    "ambiguous",
    paste0(
      locate_value(column, value, rules), ", which could be ",
      paste(unique(meanings), collapse = " or "), "."
    ),
    if (is.null(rules$lines)) {
      paste0(
        "Convert it to ", if (numbers) "numbers" else "dates", " first, or read the file with ",
        "`read_series()` and ", settings, "."
      )
    } else {
      paste0("Set ", settings, ".")
    }
  )
}

#' Refuse a column of numbers or times that holds something else too
#' @inheritParams locate_value
#' @noRd
fail_stray <- function(column, rules) {
  reading <- column$readings[[1]]
  others <- sum(is.na(reading)[column$index], na.rm = TRUE)
  fail(
    "stray_text",
    paste0(
      locate_value(column, which(is.na(reading))[1], rules), ", which is not a ",
      if (is.numeric(reading)) "number" else "date or time", " like most of its values",
      if (others > 1) paste0(" (", counted(others, "cell"), " cannot be read)"), "."
    ),
    if (is.null(rules$lines)) {
      "Correct the value or set it to `NA`. If the column is not needed, leave it out."
    } else {
      "Correct it, or name it in `na` if it marks a missing value. Name label columns in `text`."
    }
  )
}
