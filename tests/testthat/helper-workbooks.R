# The bytes of a small workbook. Each sheet is a list of rows, and each row a list of cells.
workbook_bytes <- function(sheets, row = 1, column = 1, from_1904 = FALSE) {
  place <- seq_along(sheets)
  parts <- list(
    "_rels/.rels" = relationships("officeDocument", "xl/workbook.xml"),
    "xl/_rels/workbook.xml.rels" = relationships(
      c(rep("worksheet", length(sheets)), "styles"),
      c(sprintf("worksheets/sheet%d.xml", place), "styles.xml")
    ),
    "xl/workbook.xml" = c(
      sprintf("<workbook><workbookPr date1904='%d'/><sheets>", from_1904),
      sprintf("<sheet name='%s' r:id='r%d'/>", names(sheets), place), "</sheets></workbook>"
    ),
    "xl/styles.xml" =
      "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/></cellXfs></styleSheet>"
  )
  parts[sprintf("xl/worksheets/sheet%d.xml", place)] <- lapply(sheets, sheet_xml, row, column)
  zip_bytes(parts)
}

relationships <- function(types, targets) {
  form <- "<Relationship Id='r%d' Type='relationships/%s' Target='%s'/>"
  c("<Relationships>", sprintf(form, seq_along(types), types, targets), "</Relationships>")
}

# A day number that is formatted as a date.
date_cell <- function(day) structure(day, class = "date_cell")

sheet_xml <- function(rows, first_row, first_column) {
  labels <- c(LETTERS, t(outer(LETTERS, LETTERS, paste0)))
  body <- vapply(seq_along(rows), function(i) {
    line <- sprintf("%d", first_row + i - 1)
    places <- paste0(labels[first_column - 1 + seq_along(rows[[i]])], line)
    cells <- paste(unlist(Map(cell_xml, rows[[i]], places)), collapse = "")
    sprintf("<row r='%s'>%s</row>", line, cells)
  }, "")
  c("<worksheet><sheetData>", body, "</sheetData></worksheet>")
}

cell_xml <- function(cell, place) {
  if (!is.character(cell)) {
    return(sprintf("<c r='%s' s='%d'><v>%.17g</v></c>", place, is.object(cell), unclass(cell)))
  }
  if (startsWith(cell, "#")) {
    return(sprintf("<c r='%s' t='e'><v>%s</v></c>", place, cell))
  }
  sprintf("<c r='%s' t='inlineStr'><is><t>%s</t></is></c>", place, cell)
}

# A zip entry holds the same compressed data, checksum and size as a gzip file.
zip_bytes <- function(parts) {
  two <- function(...) writeBin(as.integer(c(...)), raw(), size = 2, endian = "little")
  four <- function(...) writeBin(as.integer(c(...)), raw(), size = 4, endian = "little")
  entries <- directory <- raw()
  for (name in names(parts)) {
    gzip <- compressed(parts[[name]])
    data <- gzip[11:(length(gzip) - 8)]
    trailer <- utils::tail(gzip, 8)
    header <- c(
      two(20, 0, 8, 0, 33), trailer[1:4], four(length(data)), trailer[5:8], two(nchar(name), 0)
    )
    directory <- c(
      directory, four(0x02014b50), two(20), header, two(0, 0, 0), four(0, length(entries)),
      charToRaw(name)
    )
    entries <- c(entries, four(0x04034b50), header, charToRaw(name), data)
  }
  count <- length(parts)
  ending <- c(two(0, 0, count, count), four(length(directory), length(entries)), two(0))
  c(entries, directory, four(0x06054b50), ending)
}
