# Save lines as a file, read it, and remove it.
read_saved <- function(lines, ..., saved_as = "UTF-8", line_end = "\n") {
  file <- tempfile(fileext = ".csv")
  on.exit(unlink(file))
  text <- enc2utf8(paste0(lines, line_end, collapse = ""))
  writeBin(iconv(text, "UTF-8", saved_as, toRaw = TRUE)[[1]], file)
  read_series(file, ...)
}

price_lines <- c("date,price,change", "2021-01-28,1234.5,-0.25", "2021-01-29,999,0.5")
price_frame <- data.frame(
  date = as.Date(c("2021-01-28", "2021-01-29")), price = c(1234.5, 999), change = c(-0.25, 0.5)
)

read_quietly <- function(...) suppressMessages(read_saved(...))

read_from_bytes <- function(bytes, ...) {
  file <- tempfile()
  on.exit(unlink(file))
  writeBin(bytes, file)
  read_series(file, ...)
}

compressed <- function(lines, open = gzfile) {
  file <- tempfile()
  on.exit(unlink(file))
  connection <- open(file, "wb")
  writeLines(lines, connection)
  close(connection)
  readBin(file, "raw", file.size(file))
}

months_from <- function(first, count) seq(as.Date(first), by = "month", length.out = count)
