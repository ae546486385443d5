missing_markers <- c(
  "", "na", "n/a", "n.a.", "<na>", "nan", "null", "none", "nd", "missing", "?", ":", ".", "..",
  "...", "-", "--", "---", "\u2013", "\u2014", "#n/a", "#n/a n/a", "#na", "#nv", "#div/0!",
  "#value!", "#num!", "#ref!", "#name?", "#null!", "#wert!"
)

#' The distinct values of a column, so that each is read once
#' @param cells Character vector or factor.
#' @param na Character vector of further missing-value markers.
#' @return A list of trimmed `values`, and each cell's `index` among them (`NA` if missing).
#' @noRd
distinct_cells <- function(cells, na = NULL) {
  cells <- as.character(cells)
  distinct <- unique(cells)
  values <- squish(iconv(enc2utf8(distinct), "UTF-8", "UTF-8", sub = "byte"))
  # Spreadsheets protect text as '0123 or ="0123".
  values <- sub("^'(?=[-\\d])|^=\"(.*)\"$", "\\1", values, perl = TRUE)
  present <- !marks_missing(values, na)
  list(values = values[present], index = match(cells, distinct[present]))
}

#' Trim text, and make each run of spaces of any kind one plain space
#' @param text Character vector in UTF-8.
#' @noRd
squish <- function(text) {
  odd <- grepl("[^ -~]|^ | $|  ", text, perl = TRUE, useBytes = TRUE)
  visible <- gsub("[\u200b\u200e\u200f\ufeff]", "", text[odd], perl = TRUE)
  replace(text, odd, trimws(gsub("[\\s\u00a0\u2009\u202f\u3000]+", " ", visible, perl = TRUE)))
}

#' Does each cell mark a missing value?
#' @param text Character vector, trimmed.
#' @inheritParams distinct_cells
#' @noRd
marks_missing <- function(text, na = NULL) {
  marked <- is.na(text) | text %in% na
  other <- !grepl("^-?\\d", text, perl = TRUE)
  replace(marked, other, marked[other] | tolower(text[other]) %in% missing_markers)
}
