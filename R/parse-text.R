#' Convert the columns of a data frame that hold numbers or times as text
#' @param data Data frame.
#' @param rules List from `text_rules()`.
#' @return `data`, with each such character or factor column as numbers, `Date` or `POSIXct`.
#' @noRd
parse_text_columns <- function(data, rules = text_rules()) {
  is_text <- function(column) (is.character(column) || is.factor(column)) && is.null(dim(column))
  places <- which(vapply(data, is_text, logical(1)))
  places <- places[!names(places) %in% rules$text]
  if (length(places) == 0) {
    return(data)
  }
  columns <- lapply(places, function(place) {
    study_column(data[[place]], names(data)[place], place == 1, rules)
  })
  # A table is written in one convention, so a column that shows it settles those that do not.
  shown <- unique(unlist(lapply(columns, `[[`, "shows")))
  for (i in which(lengths(columns) > 0)) {
    data[[places[i]]] <- settle_column(columns[[i]], shown, rules)
  }
  data
}

#' How to read text, and how to speak of it in errors
#' @param decimal,date_order,na,text Character vectors or `NULL`, as in `read_series()`.
#' @param lines Integer vector: the line of the file for each row, or `NULL` for a data frame.
#' @param commas Flag: were the fields separated by commas?
#' @noRd
text_rules <- function(decimal = NULL, date_order = NULL, na = NULL, text = NULL, lines = NULL,
                       commas = FALSE) {
  list(
    decimal = decimal, date_order = date_order, na = na, text = text, lines = lines, commas = commas
  )
}

#' Find the ways in which a column can be read
#' @param cells Character vector or factor.
#' @param name String: the column's name.
#' @param first Flag: is it the table's first column?
#' @param rules List from `text_rules()`.
#' @return `NULL` for text. Otherwise the list of `distinct_cells()` with the `name`, the
#'   `readings` that differ, and the convention that the column `shows`, if it shows one.
#' @noRd
study_column <- function(cells, name, first, rules) {
  column <- c(distinct_cells(cells, rules$na), name = name)
  if (length(column$values) == 0) {
    return(c(column, list(readings = list(numeric()))))
  }
  readings <- column_readings(column$values, first || is_time_name(name), rules)
  if (is.null(readings)) {
    return(NULL)
  }
  column$readings <- best_readings(readings)
  read <- !is.na(column$readings[[1]])
  if (all(read)) {
    complete <- names(Filter(Negate(anyNA), readings))
    return(c(column, list(shows = if (length(complete) == 1) complete)))
  }
  if (max(mean(read), mean(read[column$index], na.rm = TRUE)) > 0.6) {
    fail_stray(column, rules)
  }
  NULL
}

#' Read values as numbers or as times, whichever more of them are
#' @param values Character vector from `distinct_cells()`.
#' @param dated Flag: would digits such as 202401 be a date in this column?
#' @param rules List from `text_rules()`.
#' @return A named list of readings, or `NULL` for codes.
#' @noRd
column_readings <- function(values, dated, rules) {
  if (dated && all(grepl("^\\d{6}(\\d\\d)?$", values, perl = TRUE))) {
    times <- time_readings(values, rules$date_order)
    if (min(count_unread(times)) < 0.2 * length(values)) {
      return(times)
    }
  }
  if (are_codes(values)) {
    return(NULL)
  }
  numbers <- number_readings(values, if (is.null(rules$decimal)) c(".", ",") else rules$decimal)
  if (min(count_unread(numbers)) == 0) {
    return(numbers)
  }
  times <- time_readings(values, rules$date_order)
  if (min(count_unread(times)) < min(count_unread(numbers))) times else numbers
}

#' Does a column's name say that it holds times?
#' @param name Character vector.
#' @noRd
is_time_name <- function(name) {
  words <- "date|datum|fecha|datetime|time|timestamp|day|month|year|period|yyyymm|yyyymmdd"
  grepl(paste0("(^|[ _.])(", words, ")$"), name, ignore.case = TRUE, useBytes = TRUE)
}

#' How many values each reading failed on
#' @param readings List of vectors.
#' @noRd
count_unread <- function(readings) {
  vapply(readings, function(values) sum(is.na(values)), numeric(1))
}

#' The distinct readings among those that fail least
#' @param readings Named list of vectors.
#' @noRd
best_readings <- function(readings) {
  unread <- count_unread(readings)
  readings <- readings[unread == min(unread)]
  readings[!duplicated(readings)]
}

#' A column's values, under the one reading that the table allows
#' @param column List from `study_column()`.
#' @param shown Character vector of the conventions that other columns show.
#' @param rules List from `text_rules()`.
#' @noRd
settle_column <- function(column, shown, rules) {
  readings <- column$readings
  if (length(readings) > 1) {
    chosen <- intersect(names(readings), shown)
    # Between commas, 1.234 is what every program writes for a fraction.
    if (length(chosen) == 0 && rules$commas && !any(grepl(",", column$values, fixed = TRUE))) {
      chosen <- intersect(names(readings), ".")
    }
    if (length(chosen) != 1) {
      fail_ambiguous(column, rules)
    }
    readings <- readings[chosen]
  }
  readings[[1]][column$index]
}
