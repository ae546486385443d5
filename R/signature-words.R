#' The words of levels 1 to `depth`, in the order of a signature's terms
#' @param letters Character vector: a name for each channel.
#' @param depth Whole number; 0 gives no words.
#' @param sep String that joins the letters of a word.
#' @return Character vector: level by level, the last letter varying fastest.
#' @noRd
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

#' The number of terms in levels 1 to `depth` of a signature
#' @param channels,depth Whole numbers.
#' @return A double, so that it cannot overflow.
#' @noRd
signature_size <- function(channels, depth) {
  sum(as.double(channels)^seq_len(depth))
}
