# Identities in words, for messages and the summary.

most_named_terms <- 6
most_mentioned_identities <- 5

# What a rule says of its column, to follow the column's name.
rule_claim <- function(rule, names) {
  forms <- vapply(rule$forms, form_words, "", names)
  if (is_constant(rule)) {
    return(paste("is constant at", forms))
  }
  if (is_copy(rule, length(names))) {
    return(paste("is identical to", forms))
  }
  rounding <- if (rule$tolerance > 0) ", up to rounding"
  if (is_computed(rule)) {
    extreme <- if (length(forms) > 1) paste("the", side_word(rule, "largest", "smallest"), "of ")
    return(paste0("equals ", extreme, paste(forms, collapse = " and "), rounding))
  }
  own <- vapply(rule$forms, is_own_previous, NA, rule$column, length(names))
  claims <- c(
    if (any(own)) side_word(rule, "never falls", "never rises"),
    if (!all(own)) {
      paste("is never", side_word(rule, "below", "above"), paste(forms[!own], collapse = " or "))
    }
  )
  paste0(paste(claims, collapse = " and "), rounding)
}

side_word <- function(rule, floor, ceiling) {
  if (rule$side > 0) floor else ceiling
}

is_own_previous <- function(form, column, width) {
  is_single_term(form) && form$of == width + column
}

form_words <- function(form, names) {
  shown <- utils::head(seq_along(form$of), most_named_terms)
  of <- form$of[shown]
  weights <- form$weights[shown]
  words <- paste0(
    ifelse(abs(weights) == 1, "", paste(signif(abs(weights), 6), "* ")),
    ifelse(of > length(names), "the previous ", ""),
    vapply(names[(of - 1) %% length(names) + 1], quoted, "")
  )
  if (form$shift != 0 || length(of) == 0) {
    words <- c(words, format(abs(form$shift)))
    weights <- c(weights, form$shift)
  }
  first <- order(weights < 0)
  text <- paste(ifelse(weights[first] < 0, "-", "+"), words[first], collapse = " ")
  more <- length(form$of) - length(of)
  paste0(sub("^- ", "-", sub("^[+] ", "", text)), if (more > 0) paste(" and", more, "more terms"))
}

# What a rule says of its column, and what the model does about it.
rule_sentence <- function(rule, names) {
  if (is_constant(rule)) {
    return(paste("is constant and is carried through as", format(rule$forms[[1]]$shift)))
  }
  claim <- rule_claim(rule, names)
  if (is_copy(rule, length(names))) {
    return(paste(claim, "and is carried through as its copy"))
  }
  increments <- length(rule$forms) == 1 &&
    is_own_previous(rule$forms[[1]], rule$column, length(names))
  gap <- paste("what follows describes", if (increments) "its increments" else "the gap")
  paste0(claim, ", so ", switch(rule$scale,
    none = "it is computed and not modelled",
    plain = gap,
    relative = paste0(gap, ", relative to that limit"),
    log = paste0(gap, ", as the log of their ratio"),
    fraction = paste0(gap, ", as a share of the way to ", format(rule$far)),
    clipped = "its draws are cut off there"
  ))
}

mention_identities <- function(coding, names) {
  if (length(coding$rules) + length(unlist(coding$added_bounds)) == 0) {
    return(invisible())
  }
  others <- character()
  for (rule in coding$rules) {
    name <- names[rule$column]
    text <- paste0("Column ", quoted(name), " ", rule_sentence(rule, names), ".")
    if (is_constant(rule)) {
      notify("constant", text, column = name)
    } else if (is_copy(rule, length(names))) {
      notify("copy", text, column = name)
    } else {
      others[name] <- paste0("Column ", quoted(name), " ", rule_claim(rule, names), ".")
    }
  }
  piled <- bound_claims(coding, names)
  others <- c(others, stats::setNames(
    paste0("Column ", vapply(names(piled), quoted, ""), " ", piled, ".", recycle0 = TRUE),
    names(piled)
  ))
  if (length(others) > 0) {
    more <- length(others) - most_mentioned_identities
    notify("identity", column = unique(names(others)), c(
      "Every draw will keep these identities; see `?\"sigsplines-identities\"`.",
      rlang::set_names(utils::head(others, most_mentioned_identities), "*"),
      i = if (more > 0) paste0("`summary()` names ", more, " more.")
    ))
  }
}

# What the added bounds say of their columns, where no computed column is the reason for them.
bound_claims <- function(coding, names) {
  summed <- form_terms(unlist(lapply(Filter(is_linear, coding$rules), `[[`, "forms"), FALSE))
  columns <- setdiff(which(lengths(coding$added_bounds) > 0), summed)
  stats::setNames(vapply(coding$added_bounds[columns], function(pair) {
    ends <- paste(c("at or above", "at or below"), vapply(pair, format, ""))
    paste("stays", paste(ends[is.finite(pair)], collapse = " and "))
  }, ""), names[columns])
}

# What the rule of a column says of it, to follow its name.
identity_claim <- function(coding, j, names) {
  rule <- column_rule(coding, j)
  far <- if (is.finite(rule$far)) {
    paste(", and is never", side_word(rule, "above", "below"), format(rule$far))
  }
  paste0(rule_claim(rule, names), far)
}

# The summary's sentences on identities, named by the column that each is about.
describe_identities <- function(coding, names) {
  sentences <- vapply(coding$rules, rule_sentence, "", names)
  names(sentences) <- names[rule_columns(coding$rules)]
  sentences <- c(sentences, bound_claims(coding, names))
  stats::setNames(paste0("It ", sentences, ".", recycle0 = TRUE), names(sentences))
}
