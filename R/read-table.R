#' Find the first table in a grid of cells, and say what is left out
#' @param grid List from `split_cells()`.
#' @param na Character vector of further missing-value markers.
#' @return A list of the table's `names` (`""` for none), `cells` and the `lines` of its rows.
#' @noRd
find_table <- function(grid, na = NULL) {
  rows <- describe_rows(grid, na)
  header <- find_header(rows)
  body <- find_body(rows, header)
  if (length(body) == 0) {
    fail_no_table()
  }
  names <- if (header > 0) grid$cells[header, ] else character(ncol(grid$cells))
  cells <- grid$cells[body, , drop = FALSE]
  if (header > 0) {
    check_row_lengths(grid, header, body)
  } else {
    notify("no_header", "The file has no header row, so its columns are numbered.")
  }
  skipped <- setdiff(which(rows$filled > 0), c(header, body))
  if (length(skipped) > 0) {
    notify("skipped_lines", paste0(
      "Read the first table, on lines ", grid$lines[min(body)], " to ", grid$lines[max(body)],
      ", and skipped ", counted(length(skipped), "line"), " of titles, notes or later tables."
    ))
  }
  used <- nzchar(names) | colSums(cells != "") > 0
  list(names = names[used], cells = cells[, used, drop = FALSE], lines = grid$lines[body])
}

#' Refuse a file without rows of data
#' @noRd
fail_no_table <- function() {
  fail(
    "file", "The file has no table of numbers or dates.",
    "Check that it is the data file, with cells separated by commas, semicolons or tabs."
  )
}

#' Refuse rows longer than the header and warn of shorter ones: their cells may have shifted
#' @inheritParams find_table
#' @param header Whole number: the row of names.
#' @param body Integer vector: the rows of the table.
#' @noRd
check_row_lengths <- function(grid, header, body) {
  describe <- function(row) {
    paste0(
      "Line ", grid$lines[row], " has ", counted(grid$fields[row], "cell"), ", but the header has ",
      grid$fields[header], "."
    )
  }
  beyond <- grid$cells[body, -seq_len(grid$fields[header]), drop = FALSE]
  long <- body[rowSums(beyond != "") > 0]
  if (length(long) > 0) {
    fail("ragged", describe(long[1]), "Name every column, and quote cells that hold the separator.")
  }
  short <- body[grid$fields[body] < max(which(grid$cells[header, ] != ""))]
  if (length(short) > 0) {
    caution("ragged", describe(short[1]), paste0(
      "The last cells of ", counted(length(short), "line"), " were read as missing. ",
      "Check that the file is complete."
    ))
  }
}
