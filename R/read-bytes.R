text_lines <- function(bytes, encoding = NULL) {
  text <- decode_bytes(bytes, encoding)
  text <- gsub("\r+\n|\r", "\n", text, perl = TRUE, useBytes = TRUE)
  lines <- strsplit(text, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  Encoding(lines) <- "UTF-8"
  # Joined files keep a byte-order mark each, and DOS ended a file with Ctrl-Z.
  gsub("^\ufeff+|\\x1a$", "", lines, perl = TRUE)
}

# A full path cannot be taken for "stdin", "clipboard" or a URL.
local_path <- function(file) {
  if (!utils::file_test("-f", file) || file.access(file, 4) != 0) {
    fail(
      "file", paste0("There is no readable file at ", quoted(file), "."),
      "Give the path of a file on this computer. Download a web address first.",
      file = file
    )
  }
  normalizePath(file)
}

starts_with_bytes <- function(path, hex) {
  any(startsWith(paste(readBin(path, "raw", 8), collapse = ""), hex))
}

read_bytes <- function(path, max_bytes) {
  # The first pass holds nothing, so that a huge file is refused in little memory.
  size <- unpacked_size(path, max(max_bytes, file.size(path)))
  connection <- gzfile(path, "rb")
  on.exit(close(connection))
  bytes <- readBin(connection, "raw", size)
  # R's connections end without a word where gzip or bzip2 data are cut short.
  packed <- function() readBin(path, "raw", file.size(path))
  if (starts_with_bytes(path, "1f8b") && !is_whole_gzip(packed(), bytes)) {
    fail_compressed(path)
  }
  if (starts_with_bytes(path, "425a68") && !is_whole_bzip2(packed(), size)) {
    fail_compressed(path)
  }
  bytes
}

unpacked_size <- function(path, max_bytes) {
  damaged <- function(condition) fail_compressed(path)
  connection <- tryCatch(gzfile(path, "rb"), warning = damaged, error = damaged)
  on.exit(close(connection))
  size <- 0
  repeat {
    chunk <- tryCatch(readBin(connection, "raw", 2^20), warning = damaged, error = damaged)
    if (length(chunk) == 0) {
      return(size)
    }
    size <- size + length(chunk)
    check_unpacked_size(size, max_bytes)
  }
}

check_unpacked_size <- function(size, max_bytes) {
  if (size > max_bytes) {
    fail(
      "too_large", paste0("The file unpacks to more than ", counted(max_bytes, "byte"), "."),
      "If you trust it and have about 30 times as much memory, raise `max_bytes`.",
      size = size, limit = max_bytes
    )
  }
}

fail_compressed <- function(path) {
  fail(
    "file", "The compressed file is damaged or cut short.", "Download or save it again.",
    file = path
  )
}

# Each member of a gzip file ends with the checksum and the size of its contents.
is_whole_gzip <- function(packed, bytes) {
  size <- as.raw(length(bytes) %/% 256^(0:3) %% 256)
  empty_member <- as.raw(c(3, rep(0, 9)))
  trailer <- utils::tail(packed, 8)
  last_size <- sum(as.double(utils::tail(trailer, 4)) * 256^(0:3))
  if (last_size == 0 && identical(utils::tail(packed, 10), empty_member)) {
    return(TRUE)
  }
  if (last_size > 0 && last_size < length(bytes)) {
    return(identical(utils::tail(gzip_bytes(utils::tail(bytes, last_size)), 8), trailer))
  }
  # Some writers pad the file after its trailer.
  length(bytes) > 0 && length(grepRaw(size, utils::tail(packed, 1024), fixed = TRUE)) > 0
}

gzip_bytes <- function(bytes) {
  path <- tempfile()
  on.exit(unlink(path))
  connection <- gzfile(path, "wb", compression = 1)
  writeBin(bytes, connection)
  close(connection)
  readBin(path, "raw", file.size(path))
}

# `memDecompress()` does report damage, but reads one stream at a time.
is_whole_bzip2 <- function(packed, size) {
  blocks <- grepRaw("1AY&SY", packed, fixed = TRUE, all = TRUE)
  starts <- blocks[blocks > 4] - 4
  starts <- starts[packed[starts] == charToRaw("B") & packed[starts + 1] == charToRaw("Z")]
  ends <- c(starts[-1] - 1, length(packed))
  for (i in seq_along(starts)) {
    stream <- if (size > 0) {
      tryCatch(memDecompress(packed[starts[i]:ends[i]], "bzip2"), error = function(error) NULL)
    }
    if (is.null(stream)) {
      return(FALSE)
    }
    size <- size - length(stream)
  }
  TRUE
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
      "Save it as CSV in UTF-8, or set `encoding` to one of `iconvlist()`, such as \"CP1250\".",
      argument = "encoding"
    )
  }
  text
}

# Are most of the bytes beyond ASCII valid UTF-8, which a code page would garble?
is_damaged_utf8 <- function(bytes) {
  valid <- charToRaw(iconv(list(bytes[bytes != 0]), "UTF-8", "UTF-8", sub = ""))
  sum(valid > 127) > sum(bytes > 127) / 2
}

marked_encoding <- function(bytes) {
  start <- paste(utils::head(bytes, 4), collapse = "")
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
