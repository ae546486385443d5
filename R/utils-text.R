# Text without a declared encoding, as from `read.csv()`, is taken as UTF-8 if it is valid as such.
as_utf8 <- function(text) {
  if (is_ascii(text)) {
    return(text)
  }
  undeclared <- Encoding(text) %in% c("unknown", "bytes")
  valid <- undeclared & validUTF8(text)
  text[valid] <- iconv(text[valid], "UTF-8", "UTF-8")
  other <- which(undeclared & !valid)
  native <- iconv(text[other], "", "UTF-8")
  text[other] <- ifelse(is.na(native), iconv(text[other], "latin1", "UTF-8"), native)
  iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")
}

is_ascii <- function(text) {
  is.character(text) && !anyNA(iconv(text, "latin1", "ASCII"))
}

# `tolower()` follows the locale: in Turkey "I" loses its dot, and under C accents stay as they are.
# This gives ASCII letters for the accented ones in the names of months and of time columns.
fold_case <- function(text) {
  if (is_ascii(text)) {
    return(chartr("A-Z", "a-z", text))
  }
  accented <- "\u00c4\u00e4\u00c9\u00e9\u00db\u00fb\u00c7\u00e7\u00d1\u00f1\u00cd\u00ed\u00ca\u00ea"
  chartr(paste0("A-Z\u0130\u0131", accented), "a-ziiaaeeuuccnniiee", as_utf8(text))
}

matches <- function(text, pattern) {
  grepl(pattern, text, perl = TRUE)
}

# The groups of a pattern as a character matrix, with `""` where it does not match.
captures <- function(text, pattern) {
  found <- regexpr(pattern, text, perl = TRUE)
  start <- attr(found, "capture.start")
  groups <- substring(text, start, start + attr(found, "capture.length") - 1)
  matrix(groups, length(text), ncol(start))
}

# Trim text, and make each run of spaces of any kind one plain space.
squish <- function(text) {
  odd <- grepl("[^ -~]|^ | $|  ", text, perl = TRUE, useBytes = TRUE)
  visible <- gsub("[\u200b\u200e\u200f\ufeff]", "", text[odd], perl = TRUE)
  replace(text, odd, trimws(gsub("[\\s\u00a0\u2009\u202f\u3000]+", " ", visible, perl = TRUE)))
}
