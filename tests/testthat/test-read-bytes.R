test_that("encodings and line ends make no difference", {
  lines <- sub("price", "Gr\u00f6\u00dfe \u20ac", price_lines)
  expected <- rlang::set_names(price_frame, c("date", "Gr\u00f6\u00dfe \u20ac", "change"))
  marked <- c(paste0("\ufeff", lines[1]), lines[-1])
  for (encoding in c("UTF-8", "UTF-16LE", "UTF-16BE")) {
    expect_identical(read_saved(lines, saved_as = encoding, line_end = "\r"), expected)
    expect_identical(read_saved(marked, saved_as = encoding, line_end = "\r\n"), expected)
  }
  expect_message(western <- read_saved(lines, saved_as = "CP1252"), "`encoding`")
  expect_identical(western, expected)
  name <- "\u0446\u0435\u043d\u0430"
  russian <- read_saved(c(name, "1"), saved_as = "CP1251", encoding = "CP1251")
  expect_named(russian, name)
})

test_that("compressed files are read, and what is not text is refused", {
  file <- tempfile()
  on.exit(unlink(file))
  connection <- gzfile(file, "w")
  writeLines(price_lines, connection)
  close(connection)
  expect_identical(read_series(file), price_frame)

  writeBin(as.raw(c(0x50, 0x4b, 3, 4, 0, 0)), file)
  expect_error(read_series(file), "workbook", class = "sigsplines_error_file")
  writeBin(c(charToRaw("\u00e4\u00f6"), as.raw(0xeb), charToRaw("\n1\n")), file)
  expect_error(read_series(file), class = "sigsplines_error_encoding")
  writeBin(c(charToRaw("price\n1"), as.raw(0), charToRaw("2\n")), file)
  expect_error(read_series(file), class = "sigsplines_error_encoding")
  writeBin(raw(), file)
  expect_error(read_series(file), "empty", class = "sigsplines_error_file")
})

test_that("the file's name is only ever a path", {
  for (name in c("echo 1,2", "a,b\n1,2\n", "stdin", "", tempdir())) {
    expect_error(read_series(name), class = "sigsplines_error_file")
  }
  file <- tempfile("echo 1")
  on.exit(unlink(file))
  writeLines(price_lines, file)
  expect_identical(read_series(file), price_frame)
  expect_error(read_series(paste0("file://", file)), class = "sigsplines_error_file")
})
