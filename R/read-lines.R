read_text_lines <- function(file, encoding = NULL) {
  text <- decode_bytes(read_bytes(file), encoding)
  text <- gsub("\r+\n|\r", "\n", text, perl = TRUE, useBytes = TRUE)
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  Encoding(lines) <- "UTF-8"
  # Joined files keep a byte-order mark each, and DOS ended a file with Ctrl-Z.
  gsub("^\ufeff+|\\x1a$", "", lines, perl = TRUE)
}

# The bytes of a local file, decompressed if need be.
read_bytes <- function(file) {
  if (!utils::file_test("-f", file) || file.access(file, 4) != 0) {
    fail(
      "file", paste0("There is no readable file at ", quoted(file), "."),
      "Give the path of a file on this computer. Download a web address first."
    )
  }
  # A full path cannot be taken for "stdin", "clipboard" or a URL.
  connection <- gzfile(normalizePath(file), "rb")
  on.exit(close(connection))
  damaged <- function(condition) {
    fail("file", "The compressed file is damaged.", "Download or save it again.")
  }
  chunks <- list(raw())
  repeat {
    chunk <- tryCatch(readBin(connection, "raw", 2^20), warning = damaged, error = damaged)
    if (length(chunk) == 0) {
      return(unlist(chunks))
    }
    chunks <- c(chunks, list(chunk))
  }
}

decode_bytes <- function(bytes, encoding) {
  encoding <- c(marked_encoding(bytes), encoding)[1]
  text <- convert_bytes(bytes, c(encoding, "UTF-8")[1])
  if (is.na(text) && is.null(encoding) && !is_damaged_utf8(bytes)) {
    text <- convert_bytes(bytes, "CP1252")
    if (!is.na(text)) {
      notify("encoding", "Read the file as Windows-1252. If names look wrong, set `encoding`.")
    }
  }
  if (is.na(text)) {
    fail(
      "encoding", paste0("The file has bytes that are not text in ", c(encoding, "UTF-8")[1], "."),
      "Save it as CSV in UTF-8, or set `encoding` to one of `iconvlist()`, such as \"CP1250\"."
    )
  }
  text
}

# Are most of the bytes beyond ASCII valid UTF-8, which a code page would garble?
is_damaged_utf8 <- function(bytes) {
  valid <- charToRaw(iconv(list(bytes[bytes != 0]), "UTF-8", "UTF-8", sub = ""))
  sum(valid > 127) > sum(bytes > 127) / 2
}

# The encoding that a file's first bytes show, or `NULL`; refuses workbooks.
marked_encoding <- function(bytes) {
  start <- paste(utils::head(bytes, 4), collapse = "")
  if (start %in% c("504b0304", "d0cf11e0")) {
    fail(
      "file", "The file is a workbook or a zip archive, not text.",
      "Save the sheet as CSV, or unpack the archive."
    )
  }
  marks <- c(
    "UTF-8" = "efbbbf", "UTF-32LE" = "fffe0000", "UTF-32BE" = "0000feff",
    "UTF-16LE" = "fffe", "UTF-16BE" = "feff"
  )
  # Without a mark, UTF-16 shows in the zero byte beside each digit.
  zero <- utils::head(bytes, 2000) == 0
  halves <- c("UTF-16BE" = mean(zero[c(TRUE, FALSE)]), "UTF-16LE" = mean(zero[c(FALSE, TRUE)]))
  found <- c(names(marks)[startsWith(start, marks)], names(which(halves > 0.5)))
  if (length(found) > 0) found[1]
}

# Bytes in a known encoding as a UTF-8 string, or `NA` if they are not such text.
convert_bytes <- function(bytes, encoding) {
  text <- tryCatch(iconv(list(bytes), encoding, "UTF-8"), error = function(error) NA_character_)
  if (validUTF8(text)) text else NA_character_
}
