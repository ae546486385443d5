# Messages are pasted together and never interpolated, so that a column name
# cannot act as a template.

# Named arguments in `...` become fields of the condition.
fail <- function(kind, problem, cure = character(), ...) {
  rlang::abort(
    c(problem, rlang::set_names(cure, "i")),
    class = c(paste0("sigsplines_error_", kind), "sigsplines_error"),
    ..., call = user_call()
  )
}

caution <- function(kind, problem, cure = character(), ...) {
  rlang::warn(
    c(problem, rlang::set_names(cure, "i")),
    class = c(paste0("sigsplines_warning_", kind), "sigsplines_warning"), ...
  )
}

notify <- function(kind, text, ...) {
  rlang::inform(
    text,
    class = c(paste0("sigsplines_message_", kind), "sigsplines_message"), ...
  )
}

user_call <- function() {
  home <- environment(user_call)
  for (frame in seq_len(sys.nframe())) {
    if (identical(environment(sys.function(frame)), home)) {
      return(sys.frame(frame))
    }
  }
}

# Names in backticks, joined for a sentence.
quoted <- function(names, most = 6) {
  shown <- encodeString(as.character(utils::head(names, most)), quote = "`")
  if (length(names) > most) {
    shown <- c(shown, paste(length(names) - most, "more"))
  }
  last <- length(shown)
  if (last < 2) {
    return(paste(shown, collapse = ""))
  }
  paste(paste(shown[-last], collapse = ", "), "and", shown[last])
}

counted <- function(count, noun) {
  paste0(with_commas(count), " ", noun, if (count != 1) "s")
}

with_commas <- function(value) {
  format(value, big.mark = ",", scientific = FALSE, trim = TRUE)
}

# Report a failed check of the C layer, which calls this function by name.
fail_internal <- function(what) {
  fail(
    "internal", paste0("The numerical core was given an invalid ", what, "."),
    "If the model was edited or damaged, fit it again. Otherwise please report this as a bug."
  )
}
