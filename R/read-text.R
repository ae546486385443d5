# Convert the columns of a data frame that hold numbers or times as text. Gives `data`, with each
# such character or factor column as numbers, `Date` or `POSIXct`.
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

text_rules <- function(decimal = NULL, date_order = NULL, na = NULL, text = NULL, lines = NULL,
                       commas = FALSE) {
  list(
    decimal = decimal, date_order = date_order, na = na, text = text, lines = lines, commas = commas
  )
}

# Find the ways in which a column can be read. Gives `NULL` for text. Otherwise the list of
# `distinct_cells()` with the `name`, the `readings` that differ, and the convention that the column
# `shows`, if it shows one.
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

# Read values as numbers or as times, whichever more of them are. Gives a named list of readings, or
# `NULL` for codes.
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

is_time_name <- function(name) {
  words <- "date|datum|fecha|datetime|time|timestamp|day|month|year|period|yyyymm|yyyymmdd"
  grepl(paste0("(^|[ _.])(", words, ")$"), name, ignore.case = TRUE, useBytes = TRUE)
}

count_unread <- function(readings) {
  vapply(readings, function(values) sum(is.na(values)), numeric(1))
}

# The distinct readings among those that fail least.
best_readings <- function(readings) {
  unread <- count_unread(readings)
  readings <- readings[unread == min(unread)]
  readings[!duplicated(readings)]
}

# A column's values, under the one reading that the table allows.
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

missing_markers <- c(
  "", "na", "n/a", "n.a.", "<na>", "nan", "null", "none", "nd", "missing", "?", ":", ".", "..",
  "...", "-", "--", "---", "\u2013", "\u2014", "#n/a", "#n/a n/a", "#na", "#nv", "#div/0!",
  "#value!", "#num!", "#ref!", "#name?", "#null!", "#wert!"
)

# The distinct values of a column, so that each is read once. Gives a list of trimmed `values`, and
# each cell's `index` among them (`NA` if missing).
distinct_cells <- function(cells, na = NULL) {
  cells <- as.character(cells)
  distinct <- unique(cells)
  values <- squish(iconv(enc2utf8(distinct), "UTF-8", "UTF-8", sub = "byte"))
  # Spreadsheets protect text as '0123 or ="0123".
  values <- sub("^'(?=[-\\d])|^=\"(.*)\"$", "\\1", values, perl = TRUE)
  present <- !marks_missing(values, na)
  list(values = values[present], index = match(cells, distinct[present]))
}

marks_missing <- function(text, na = NULL) {
  marked <- is.na(text) | text %in% na
  other <- !grepl("^-?\\d", text, perl = TRUE)
  replace(marked, other, marked[other] | tolower(text[other]) %in% missing_markers)
}

locate_value <- function(column, value, rules) {
  row <- match(value, column$index)
  paste(
    if (isTRUE(nzchar(column$name))) paste("Column", quoted(column$name)) else "An unnamed column",
    "has", encodeString(strtrim(column$values[value], 60), quote = "\""),
    if (is.null(rules$lines)) paste("in row", row) else paste("on line", rules$lines[row])
  )
}

# Refuse a column that can be read in several ways.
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

# Refuse a column of numbers or times that holds something else too.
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
