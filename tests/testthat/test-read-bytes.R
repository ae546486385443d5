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

test_that("a compressed file that is cut short or damaged is an error", {
  set.seed(1)
  lines <- c("x", sprintf("%.5f", runif(300)))
  for (open in list(gzfile, bzfile, xzfile)) {
    whole <- compressed(lines, open)
    expect_identical(read_from_bytes(whole)$x, as.numeric(lines[-1]))
    size <- length(whole)
    cuts <- lapply(c(12, round(0.9 * size), size - 4, size - 1), utils::head, x = whole)
    for (bytes in c(cuts, list(replace(whole, size %/% 2 + 0:3, as.raw(0))))) {
      expect_error(read_from_bytes(bytes), class = "sigsplines_error_file")
    }
  }
})

test_that("joined compressed files are whole only if the last one is", {
  for (open in list(gzfile, bzfile)) {
    joined <- c(compressed(price_lines[1:2], open), compressed(price_lines[3], open))
    expect_identical(read_from_bytes(joined), price_frame)
    expect_identical(read_from_bytes(c(joined, compressed(character(), open))), price_frame)
    expect_error(read_from_bytes(utils::head(joined, -6)), class = "sigsplines_error_file")
  }
})

test_that("a file that unpacks past `max_bytes`, or spans a huge grid, is refused", {
  bytes <- compressed(c("x", rep("1", 5000)))
  error <- expect_error(read_from_bytes(bytes, max_bytes = 5000), "`max_bytes`")
  expect_s3_class(error, "sigsplines_error_too_large")
  expect_identical(error$limit, 5000)
  expect_identical(read_saved(price_lines, max_bytes = 1), price_frame)
  lines <- c(rep("1,2", 5000), strrep(",", 5000))
  expect_error(read_saved(lines), class = "sigsplines_error_too_large")
})
