excel_day_zero <- as.Date("1899-12-30")

is_workbook <- function(path) {
  is_xlsx(path) || starts_with_bytes(path, "d0cf11e0")
}

is_xlsx <- function(path) {
  starts_with_bytes(path, "504b0304")
}

# The grid of the chosen sheet, or of the first one that holds a table.
workbook_grid <- function(path, rules) {
  book <- open_workbook(path, rules$max_bytes)
  if (!is.null(rules$sheet)) {
    sheet <- find_sheet(rules$sheet, book$sheets)
    return(sheet_grid(book, sheet, rules))
  }
  best <- list(rank = -1)
  for (sheet in seq_along(book$sheets)) {
    grid <- sheet_grid(book, sheet, rules)
    rank <- table_rank(grid, book$sheets[sheet])
    if (rank > best$rank) best <- list(rank = rank, grid = grid, sheet = sheet)
    if (rank == 2) break
  }
  if (best$rank < 1) {
    fail_no_table()
  }
  if (length(book$sheets) > 1) {
    guess <- paste0("Read sheet ", quoted(book$sheets[best$sheet]), ", the first with a table")
    mention_guess(guess, NULL, "sheet", rules)
  }
  best$grid
}

# 2 for a table of data, 1 for the few numbers or dates of a cover or a list of contents, else 0.
table_rank <- function(grid, name) {
  cells <- utils::head(grid$cells, 2000)
  values <- array(look_like_values(cells), dim(cells))
  per_row <- rowSums(values)
  only_numbers <- sum(per_row == 1 & rowSums(cells != "") == 1)
  is_table <- sum(per_row >= 2) >= 3 || sum(values) >= 30 || only_numbers >= 10
  # An index of series gives the same first and last dates for most of them.
  lists_series <- matches(name_words(name), "^(index|(table of )?contents?|inhalt|sommaire)$") &&
    length(unique(cells[values])) <= sum(values) / 2
  any(values) + (is_table && !lists_series)
}

open_workbook <- function(path, max_bytes) {
  parts <- if (is_xlsx(path)) xlsx_parts(path)
  check_unpacked_size(if (is.null(parts)) file.size(path) else sum(parts$Length), max_bytes)
  if (!has_readxl()) {
    fail(
      "file", "Reading a workbook needs the readxl package.",
      "Install it with `install.packages(\"readxl\")`, or save the sheet as CSV.",
      file = path
    )
  }
  if (is.null(parts)) open_xls(path) else open_xlsx(path, parts, max_bytes)
}

has_readxl <- function() {
  requireNamespace("readxl", quietly = TRUE)
}

open_xls <- function(path) {
  date_mode_1904 <- as.raw(c(0x22, 0, 2, 0, 1, 0, 0x0e, 0))
  found <- grepRaw(date_mode_1904, readBin(path, "raw", file.size(path)), fixed = TRUE)
  new_workbook(path, "xls", from_1904 = length(found) > 0)
}

open_xlsx <- function(path, parts, max_bytes) {
  part_text <- function(part) {
    connection <- unz(path, parts$Name[part], "rb")
    on.exit(close(connection))
    rawToChar(readBin(connection, "raw", parts$Length[part]))
  }
  for (part in grep("worksheets/[^/]*$", parts$Name, useBytes = TRUE)) {
    check_sheet_extent(in_workbook(path, part_text(part)), max_bytes)
  }
  settings <- in_workbook(path, part_text(grep("workbook.xml$", parts$Name, useBytes = TRUE)[1]))
  new_workbook(path, "xlsx", grepl("date1904=.(1|true)", settings, useBytes = TRUE))
}

new_workbook <- function(path, format, from_1904) {
  list(
    path = path, format = format, sheets = with_extension(path, format, readxl::excel_sheets),
    day_zero = if (from_1904) as.Date("1904-01-01") else excel_day_zero
  )
}

# readxl goes by the file's extension, and downloads often have the wrong one.
with_extension <- function(path, format, read) {
  named <- path
  if (!endsWith(path, paste0(".", format))) {
    named <- tempfile(fileext = paste0(".", format))
    on.exit(unlink(named))
    file.copy(path, named)
  }
  in_workbook(path, read(named))
}

in_workbook <- function(path, code) {
  tryCatch(suppressWarnings(code), error = function(error) {
    fail(
      "file", "The workbook is damaged, or protected by a password.",
      "Open it in a spreadsheet program, and save it again as .xlsx or CSV.",
      file = path
    )
  })
}

xlsx_parts <- function(path) {
  parts <- in_workbook(path, utils::unzip(path, list = TRUE, unzip = "internal"))
  if (!any(grepl("workbook.xml$", parts$Name, useBytes = TRUE))) {
    fail(
      "file", "The file is a zip archive, but not an Excel workbook.",
      "Unpack the archive, or save the sheet as .xlsx or CSV.",
      file = path
    )
  }
  parts
}

# readxl fills the whole rectangle up to the farthest cell that holds a value.
check_sheet_extent <- function(xml, max_bytes) {
  pattern <- "<(?:\\w+:)?c\\s[^>]*?\\br=.\\K[A-Z]+\\d+(?=[^>]*[^/]>)"
  cells <- regmatches(xml, gregexpr(pattern, xml, perl = TRUE, useBytes = TRUE))[[1]]
  if (length(cells) > 0) {
    labels <- strsplit(unique(sub("\\d+", "", cells, perl = TRUE)), "")
    number <- function(label) sum(match(rev(label), LETTERS) * 26^(seq_along(label) - 1))
    rows <- as.numeric(sub("\\D+", "", cells, perl = TRUE))
    check_grid_size(max(rows), max(vapply(labels, number, 0)), length(cells), max_bytes)
  }
}

find_sheet <- function(sheet, sheets) {
  place <- match(sheet, if (is.character(sheet)) sheets else seq_along(sheets))
  if (is.na(place)) {
    fail(
      "argument", paste0("The workbook has no `sheet` ", quoted(sheet), "."),
      paste0("Its sheets are ", quoted(sheets, 12), "."),
      argument = "sheet", value = sheet
    )
  }
  place
}

# A sheet as the text that a CSV file of it would hold, with every digit of its numbers.
sheet_grid <- function(book, sheet, rules) {
  columns <- with_extension(book$path, book$format, function(path) {
    readxl::read_excel(
      path, sheet, readxl::cell_limits(c(1, 1), c(NA, NA)),
      col_names = FALSE, col_types = "list", progress = FALSE, .name_repair = "minimal"
    )
  })
  texts <- unlist(lapply(columns, function(cells) cells[vapply(cells, is.character, NA)]))
  decimal <- rules$decimal %||% decimal_in_text(as.character(texts))
  cells <- lapply(columns, sheet_column_text, decimal = decimal, day_zero = book$day_zero)
  cells <- matrix(as.character(unlist(cells, use.names = FALSE)), nrow(columns))
  lines <- which(rowSums(cells != "") > 0 & seq_len(nrow(cells)) > max(rules$skip, 0))
  cells <- cells[lines, colSums(cells[lines, , drop = FALSE] != "") > 0, drop = FALSE]
  list(
    cells = cells, fields = rep(ncol(cells), length(lines)), lines = lines, decimal = decimal,
    day_zero = book$day_zero
  )
}

# True numbers are written with the mark of those stored as text, since a column may hold both.
decimal_in_text <- function(text) {
  shows <- function(mark) any(matches(text, paste0("^-?[\\d., ]*\\d", mark, "(\\d\\d?|\\d{4,})$")))
  if (shows(",")) "," else "."
}

sheet_column_text <- function(cells, decimal, day_zero) {
  dated <- vapply(cells, is.object, NA)
  numeric <- vapply(cells, is.double, NA) & !dated
  text <- character(length(cells))
  text[!dated & !numeric] <- as.character(unlist(cells[!dated & !numeric]))
  numbers <- as.double(unlist(cells[numeric]))
  text[numeric] <- sub(".", decimal, exact_text(numbers), fixed = TRUE)
  seconds <- as.double(unlist(cells[dated]))
  if (sum(dated) >= sum(numeric)) {
    # Among dates, a day number is a date that has lost its format.
    bare <- are_day_numbers(numbers)
    text[which(numeric)[bare]] <- time_text(seconds_per_day * (numbers[bare] + as.double(day_zero)))
  }
  text[dated] <- time_text(seconds, day_zero)
  squish(as_utf8(replace(text, is.na(text), "")))
}

exact_text <- function(numbers) {
  text <- sprintf("%.15g", numbers)
  inexact <- which(as.numeric(text) != numbers)
  replace(text, inexact, sprintf("%.17g", numbers[inexact]))
}

time_text <- function(seconds, day_zero = NULL) {
  milliseconds <- round(1000 * seconds)
  text <- format(.POSIXct(milliseconds %/% 1000, "UTC"), "%Y-%m-%d %H:%M:%S")
  fraction <- which(milliseconds %% 1000 != 0)
  text[fraction] <- sprintf("%s.%03.0f", text[fraction], milliseconds[fraction] %% 1000)
  # A time of day without a date falls on the first day of the workbook's calendar.
  clock <- substr(text, 1, 10) %in% c("1899-12-31", format(day_zero))
  ifelse(clock, substring(text, 12), sub(" 00:00:00$", "", text))
}
