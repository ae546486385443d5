fail_argument <- function(name, wanted, value) {
  given <- if (is.atomic(value) && length(value) == 1) {
    encodeString(format(value), quote = if (is.character(value)) "\"" else "")
  } else {
    paste0("a ", class(value)[1], " of length ", length(value))
  }
  fail(
    "argument", paste0("`", name, "` must be ", wanted, ", not ", given, "."),
    argument = name, value = value
  )
}

is_number <- function(value) {
  is.numeric(value) && length(value) == 1 && !is.na(value)
}

check_whole <- function(value, name, lowest = 1, highest = .Machine$integer.max) {
  if (!is_number(value) || value != round(value) || value < lowest || value > highest) {
    span <- paste(with_commas(lowest), "to", with_commas(highest))
    fail_argument(name, paste("a whole number from", span), value)
  }
  invisible(value)
}

check_number <- function(value, name, lowest = -Inf, highest = Inf) {
  if (!is_number(value) || !is.finite(value) || value < lowest || value > highest) {
    fail_argument(name, paste("a finite number from", lowest, "to", highest), value)
  }
  invisible(value)
}

check_flag <- function(value, name) {
  if (!rlang::is_bool(value)) {
    fail_argument(name, "TRUE or FALSE", value)
  }
  invisible(value)
}

check_choice <- function(value, name, choices) {
  if (!rlang::is_string(value) || !value %in% choices) {
    fail_argument(name, paste0("one of \"", paste(choices, collapse = "\", \""), "\""), value)
  }
  invisible(value)
}

check_probabilities <- function(value, name) {
  if (!is.numeric(value) || length(value) == 0 || anyNA(value) || any(value <= 0 | value >= 1)) {
    fail_argument(name, "numbers strictly between 0 and 1", value)
  }
  invisible(value)
}

# Refuse arguments that a method would otherwise ignore.
check_no_dots <- function(...) {
  if (...length() > 0) {
    names <- setdiff(...names(), c("", NA))
    what <- if (length(names)) quoted(names) else "without a name"
    cure <- if (any(c("n.ahead", "n.sim", "m.sim") %in% names)) {
      "The number of steps is `h`, and the number of paths `nsim`."
    } else {
      "Check its spelling on the help page."
    }
    fail("argument", paste0("Unknown argument ", what, "."), cure, argument = names)
  }
}
