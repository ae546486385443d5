#' Refuse an argument
#' @param name String: the argument's name.
#' @param wanted String that completes "`name` must be".
#' @param value The value given, of any type.
#' @noRd
fail_argument <- function(name, wanted, value) {
  given <- if (is.atomic(value) && length(value) == 1) {
    encodeString(format(value), quote = if (is.character(value)) "\"" else "")
  } else {
    paste0("a ", class(value)[1], " of length ", length(value))
  }
  fail("argument", paste0("`", name, "` must be ", wanted, ", not ", given, "."))
}

#' Is this one number that is not missing?
#' @param value Any object.
#' @noRd
is_number <- function(value) {
  is.numeric(value) && length(value) == 1 && !is.na(value)
}

#' Require one whole number in a range
#' @inheritParams fail_argument
#' @param lowest,highest Numbers, both allowed.
#' @noRd
check_whole <- function(value, name, lowest = 1, highest = .Machine$integer.max) {
  if (!is_number(value) || value != round(value) || value < lowest || value > highest) {
    span <- paste(with_commas(lowest), "to", with_commas(highest))
    fail_argument(name, paste("a whole number from", span), value)
  }
  invisible(value)
}

#' Require one finite number in a range
#' @inheritParams check_whole
#' @noRd
check_number <- function(value, name, lowest = -Inf, highest = Inf) {
  if (!is_number(value) || !is.finite(value) || value < lowest || value > highest) {
    fail_argument(name, paste("a finite number from", lowest, "to", highest), value)
  }
  invisible(value)
}

#' Require `TRUE` or `FALSE`
#' @inheritParams fail_argument
#' @noRd
check_flag <- function(value, name) {
  if (!rlang::is_bool(value)) {
    fail_argument(name, "TRUE or FALSE", value)
  }
  invisible(value)
}

#' Require one of a few strings
#' @inheritParams fail_argument
#' @param choices Character vector.
#' @noRd
check_choice <- function(value, name, choices) {
  if (!rlang::is_string(value) || !value %in% choices) {
    fail_argument(name, paste0("one of \"", paste(choices, collapse = "\", \""), "\""), value)
  }
  invisible(value)
}

#' Require probabilities strictly between 0 and 1
#' @inheritParams fail_argument
#' @noRd
check_probabilities <- function(value, name) {
  if (!is.numeric(value) || length(value) == 0 || anyNA(value) || any(value <= 0 | value >= 1)) {
    fail_argument(name, "numbers strictly between 0 and 1", value)
  }
  invisible(value)
}

#' Refuse arguments that a method would otherwise ignore
#' @param ... The method's dots.
#' @noRd
check_no_dots <- function(...) {
  if (...length() > 0) {
    names <- setdiff(...names(), c("", NA))
    what <- if (length(names)) quoted(names) else "without a name"
    cure <- if (any(c("n.ahead", "n.sim", "m.sim") %in% names)) {
      "The number of steps is `h`, and the number of paths `nsim`."
    } else {
      "Check its spelling on the help page."
    }
    fail("argument", paste0("Unknown argument ", what, "."), cure)
  }
}
