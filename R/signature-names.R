# Pasting the names can take longer than computing the terms, so the last small set is kept.
last_term_names <- new.env(parent = emptyenv())

#' A distinct letter for each channel
#' @param names Character vector of column names, or `NULL`.
#' @param channels Whole number of channels after augmentation.
#' @param timed,lead_lag Flags: is there a time channel, and are the columns doubled?
#' @noRd
channel_letters <- function(names, channels, timed, lead_lag) {
  if (is.null(names) || anyNA(names) || !all(nzchar(names))) {
    return(as.character(seq_len(channels)))
  }
  names <- make.unique(names)
  awkward <- grepl("[],`[]", names, useBytes = TRUE)
  names[awkward] <- encodeString(names[awkward], quote = "`")
  if (lead_lag) {
    names <- paste0(rep(c("lead(", "lag("), each = length(names)), names, ")")
  }
  c(if (timed) make.unique(c(names, "time"))[channels], names)
}

#' The names of the terms of a signature or a log-signature
#' @param letters Character vector: a distinct name for each channel.
#' @param depth Whole number.
#' @param logarithm Flag: Lyndon brackets instead of words?
#' @noRd
term_names <- function(letters, depth, logarithm = FALSE) {
  key <- list(letters, as.integer(depth), logarithm)
  if (identical(key, last_term_names$entry$key)) {
    return(last_term_names$entry$words)
  }
  words <- if (logarithm) {
    lyndon_brackets(letters, depth)
  } else {
    digits <- length(letters) < 10 && all(letters == seq_along(letters))
    signature_words(letters, depth, if (digits) "" else ",")
  }
  if (length(words) <= 1e5) {
    last_term_names$entry <- list(key = key, words = words)
  }
  words
}

#' The standard bracketing of each Lyndon word, such as `"[1,[1,2]]"`
#' @inheritParams term_names
#' @noRd
lyndon_brackets <- function(letters, depth) {
  words <- .Call(ffi_lyndon_words, length(letters), as.integer(depth), host_settings())
  brackets <- letters
  for (k in seq_len(depth)[-1]) {
    level <- which(words[1, ] == k)
    brackets[level] <- paste0("[", brackets[words[2, level]], ",", brackets[words[3, level]], "]")
  }
  brackets
}
