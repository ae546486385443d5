#' Does each cell look like a number or a time?
#' @param cells Character vector.
#' @noRd
look_like_values <- function(cells) {
  value <- grepl("^(?:[^\\p{L}]*|Q)\\d|^-?Inf$", cells, perl = TRUE)
  worded <- which(grepl("[^-0-9.,: ]{3}", cells, perl = TRUE))
  worded <- worded[grepl("^(?=.*\\d).*\\p{L}{3}", cells[worded], perl = TRUE)]
  distinct <- unique(cells[worded])
  times <- Reduce(`|`, lapply(time_readings(distinct), Negate(is.na)))
  replace(value, worded, times[match(cells[worded], distinct)])
}

#' What each row of a grid holds
#' @inheritParams find_table
#' @return A list of vectors over rows. The `key` is the cell in the first column of values.
#' @noRd
describe_rows <- function(grid, na) {
  cells <- grid$cells
  value <- array(look_like_values(cells), dim(cells))
  word <- !value & !marks_missing(cells, na)
  filled <- rowSums(cells != "")
  valued <- rowSums(value) > 0
  columns <- which(colSums(value) >= pmax(colSums(word[valued, , drop = FALSE]), 1))
  if (length(columns) == 0) {
    fail_no_table()
  }
  key <- columns[1]
  undated <- !value[, key]
  total <- grepl("^(grand )?(totals?|sum|summe|average|mean):?$", cells[, 1], ignore.case = TRUE)
  list(
    key = cells[, key], filled = filled, valued = valued,
    total = total & undated,
    comment = grepl("^(#|```)", cells[, 1]) & !valued & word[, 1],
    wide = filled >= min(2, max(filled[valued])),
    data = valued & !word[, key] & !(total & undated),
    worded = rowSums(word[, columns, drop = FALSE]) > 0,
    labelled = rowSums(word) > 0,
    named = rowSums(cells[, columns, drop = FALSE] != ""),
    after_gap = c(FALSE, diff(grid$lines) > 1 | utils::head(filled, -1) == 0),
    single = max(filled[valued]) == 1
  )
}

#' The row of column names, or 0 if there is none
#' @param rows List from `describe_rows()`.
#' @noRd
find_header <- function(rows) {
  start <- c(which(rows$data & rows$wide), which(rows$data), 1)[1]
  above <- which(seq_along(rows$data) < start & !rows$data & rows$worded)
  if (rows$single) {
    return(max(above, 0))
  }
  if (length(above) == 0) {
    return(header_from_values(rows, start))
  }
  # A title is narrower than the header, or apart from it; a row of units comes below it.
  above <- above[rows$named[above] >= max(rows$named[above]) - (rows$key[above] == "")]
  above <- above[above >= max(above[rows$after_gap[above]], 0)]
  timed <- is_time_name(rows$key[above])
  header <- above[order(!timed, rows$valued[above])[1]]
  if (rows$named[header] < 2 && rows$named[start] > 2) 0 else header
}

#' The header of a file whose first row looks like data, or 0 if it is data
#' @inheritParams find_header
#' @param start Whole number: that row.
#' @noRd
header_from_values <- function(rows, start) {
  # Numbers can be names, over an unnamed column of times; dates can be a title, over the names.
  if (rows$key[start] == "") {
    return(start)
  }
  below <- which(rows$filled > 0 & seq_along(rows$data) > start)[1]
  if (isTRUE(rows$wide[below] && rows$worded[below] && !rows$valued[below])) below else 0
}

#' The rows of the table under a header
#' @inheritParams find_header
#' @param header Whole number from `find_header()`.
#' @noRd
find_body <- function(rows, header) {
  row <- seq_along(rows$data)
  start <- which(rows$data & row > header & (rows$wide | header > 0))[1]
  text <- rows$worded & !rows$valued
  heading <- text | (!rows$data & rows$key %in% rows$key[header])
  apart <- rows$after_gap | c(FALSE, utils::head(text & !rows$wide, -1))
  end <- c(which(row > start & heading & rows$wide & apart), length(row) + 1)[1]
  last <- max(which(rows$data & row < end), 0)
  note <- !rows$valued & rows$labelled & !rows$wide
  footer <- which(row > last & (text | note | rows$total | rows$labelled & apart))
  units <- row < start & (text | rows$key == "" | header == 0)
  repeated <- heading & rows$wide & rows$key %in% rows$key[header]
  skipped <- rows$filled == 0 | units | rows$comment | repeated
  which(row > header & row < min(end, footer) & !skipped)
}
