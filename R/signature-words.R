# The words of levels 1 to `depth`, in the order of a signature's terms. Gives a character vector:
# level by level, the last letter varying fastest.
signature_words <- function(letters, depth, sep = ",") {
  levels <- vector("list", depth)
  for (k in seq_len(depth)) {
    levels[[k]] <- if (k == 1) {
      letters
    } else {
      paste(rep(levels[[k - 1]], each = length(letters)), letters, sep = sep)
    }
  }
  as.character(unlist(levels, use.names = FALSE))
}

signature_size <- function(channels, depth) {
  sum(as.double(channels)^seq_len(depth))
}

# Pasting the names can take longer than computing the terms, so the last small set is kept.
last_term_names <- new.env(parent = emptyenv())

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

# The names of the terms of a signature or a log-signature.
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

# The standard bracketing of each Lyndon word, such as `"[1,[1,2]]"`.
lyndon_brackets <- function(letters, depth) {
  words <- .Call(ffi_lyndon_words, length(letters), as.integer(depth))
  brackets <- letters
  for (k in seq_len(depth)[-1]) {
    level <- which(words[1, ] == k)
    brackets[level] <- paste0("[", brackets[words[2, level]], ",", brackets[words[3, level]], "]")
  }
  brackets
}
