#' Identities between columns
#'
#' Some relations hold in every row: a total is the sum of its parts, a day's low is not above its
#' high, a running total does not fall. [sigspline()] looks for them, models only what they leave
#' free, and computes the rest. So they hold in every draw and scenario, forecast means add up, and
#' quantiles keep their order. [summary()][summary.sigspline] names those that it found.
#'
#' # What is found
#'
#' | In the data | What is modelled |
#' |---|---|
#' | A column is constant, a copy, or linear in others, up to rounding | The others |
#' | A column is its previous value plus other columns | The others |
#' | A column is the previous value of another | The others |
#' | One column is never above another | One, and the gap |
#' | A column never falls, or never rises | Its increments |
#' | Values pile up on a highest or lowest value | An atom at that bound |
#'
#' An inequality that has held so far may be chance, so it needs evidence: at least ten rows in
#' which the gap came close to zero, compared with its usual move (six for a running total), or
#' about a hundred independent rows. Two columns must also overlap enough to have crossed often if
#' they were unrelated. Smooth growth over a few dozen rows is therefore left free to reverse. A
#' single row that breaks a relation rules it out.
#'
#' A table with more columns than complete rows is searched for relations among neighbouring
#' columns, and for a total of all columns. The paper's preset and models with `reduce` set aside
#' constants and copies, but look for nothing else.
#'
#' # Declaring an identity
#' Give `constraints` a formula, or a list of formulas:
#'
#' * `total ~ north + south` and `~ a + b + c == 100` declare equalities.
#' * `~ low <= high` and `~ staff + guests <= 2 * tables` declare inequalities.
#' * `~ diff(sales) >= 0` declares that a column never falls.
#'
#' A formula may hold column names, numbers, `+`, `-`, `diff()` of a column, and products and
#' quotients with numbers. It is read, and never evaluated. The training rows must keep it, up to
#' their rounding. The search goes on beside it, unless the list also holds `FALSE`.
#' `constraints = FALSE` alone turns the search off. With `reduce`, only equalities within a row can
#' be declared.
#'
#' # Densities, residuals and missing values
#' [log_density()] is the density of the columns that are not computed, in their own units. A total
#' adds nothing to it, so compare it only between models that compute the same columns. A gap that
#' is often exactly zero is an atom there, and adds the log of its probability. A row that breaks an
#' identity has log density `-Inf`, with a warning that names the row.
#'
#' A column is modelled after those that limit it, even if it stands before them. The uniform
#' residual of a computed column is 0.5. A gap is missing, and is not scored, where one of its terms
#' is missing. A column that depends on its previous value goes on from the last one observed.
#'
#' Whole numbers and coarsely rounded values stay on their steps. If such a column is limited on
#' both sides, draws are cut off at the second limit, and the density there is understated.
#'
#' # Scenarios
#' `given` in [simulate()][simulate.sigspline] may fix any of these columns: a total, whose parts
#' are then drawn to add up to it, or a running total some steps ahead. A fixed value that no other
#' fixed value equals is reached with a gap above zero, unless the column is rounded. Values that
#' break an identity are refused.
#'
#' @examples
#' deaths <- data.frame(men = c(mdeaths), women = c(fdeaths), all = c(ldeaths))
#' model <- sigspline(deaths)
#' simulate(model, seed = 1, h = 3, given = data.frame(.step = 2, all = 3000))
#'
#' # Too few rows to tell that the population cannot fall, so say so
#' model <- sigspline(data.frame(people = c(austres)), constraints = ~ diff(people) >= 0)
#' predict(model, h = 2)
#' @name sigsplines-identities
NULL

searches_identities <- function(spec) {
  (spec$constraints$search %||% TRUE) && preset_rules(spec)$searches && is.null(spec$reduce)
}

# `constraints` as plain data: whether to `search`, and the `declared` relations.
checked_constraints <- function(constraints) {
  if (is.null(constraints) || inherits(constraints, "sigspline_constraints")) {
    return(constraints)
  }
  parts <- if (is.list(constraints)) unname(constraints) else list(constraints)
  flags <- vapply(parts, rlang::is_bool, NA)
  if (!all(flags | vapply(parts, inherits, NA, "formula"))) {
    wanted <- "FALSE, a formula such as `total ~ a + b` or `~ low <= high`, or a list of those"
    fail_argument("constraints", wanted, constraints)
  }
  structure(
    list(search = all(unlist(parts[flags])), declared = lapply(parts[!flags], read_constraint)),
    class = "sigspline_constraints"
  )
}

describe_constraints <- function(constraints) {
  if (!is.null(constraints)) {
    texts <- vapply(constraints$declared, `[[`, "", "text")
    toString(c(texts, if (constraints$search) "others automatic" else "no search"))
  }
}

# A formula as a sum of terms that is zero, or never negative.
read_constraint <- function(formula) {
  call <- if (length(formula) == 3) call("==", formula[[2]], formula[[3]]) else formula[[2]]
  text <- deparse1(call)
  if (!rlang::is_call(call, c("==", "<=", ">=", "<", ">"), n = 2)) {
    fail_unreadable(text)
  }
  sign <- if (rlang::is_call(call, c("<=", "<"))) -1 else 1
  terms <- rbind(read_terms(call[[2]], sign, text), read_terms(call[[3]], -sign, text))
  if (all(is.na(terms$name)) || !all(is.finite(terms$weight))) {
    fail_unreadable(text)
  }
  c(as.list(terms), list(equal = rlang::is_call(call, "=="), text = text))
}

# A data frame of the terms of `factor * expression`. A number is a term without a name.
read_terms <- function(expression, factor, text) {
  if (is_number(expression)) {
    return(data.frame(name = NA_character_, lagged = FALSE, weight = factor * expression))
  }
  if (is.name(expression)) {
    return(data.frame(name = as.character(expression), lagged = FALSE, weight = factor))
  }
  if (rlang::is_call(expression, "diff", n = 1) && is.name(expression[[2]])) {
    name <- as.character(expression[[2]])
    return(data.frame(name, lagged = c(FALSE, TRUE), weight = c(factor, -factor)))
  }
  if (rlang::is_call(expression, c("*", "/"), n = 2)) {
    return(read_product(expression, factor, text))
  }
  if (!rlang::is_call(expression, c("+", "-", "("))) {
    fail_unreadable(text)
  }
  parts <- as.list(expression)[-1]
  factors <- rep(factor, length(parts))
  if (rlang::is_call(expression, "-")) {
    factors[length(parts)] <- -factor
  }
  do.call(rbind, Map(read_terms, parts, factors, text))
}

read_product <- function(expression, factor, text) {
  parts <- lapply(as.list(expression)[-1], read_terms, 1, text)
  numbers <- which(vapply(parts, function(part) all(is.na(part$name)), NA))
  divides <- rlang::is_call(expression, "/")
  if (length(numbers) == 0 || (divides && !2 %in% numbers)) {
    fail_unreadable(text)
  }
  number <- sum(parts[[max(numbers)]]$weight)
  terms <- parts[[3 - max(numbers)]]
  terms$weight <- factor * terms$weight * if (divides) 1 / number else number
  terms
}

fail_unreadable <- function(text) {
  fail(
    "argument", paste0("`constraints` holds ", text, ", which is no linear relation of columns."),
    "Write it like `total ~ a + 2 * b`, `~ low <= high` or `~ diff(a) >= 0`.",
    argument = "constraints"
  )
}

fail_conflict <- function(relation) {
  fail(
    "argument", paste0("The constraint ", relation$text, " cannot be kept beside the others."),
    "Declare fewer, or add `FALSE` to the list to turn off the search for more.",
    argument = "constraints"
  )
}

# The declared relations, on the terms of a table that keeps them.
declared_relations <- function(spec, series) {
  lapply(spec$constraints$declared, function(constraint) {
    relation <- constraint_relation(constraint, colnames(series$values))
    width <- ncol(series$values)
    lagged <- relation$of[relation$of > width] - width
    if (!is.null(spec$reduce) && (length(lagged) > 0 || !relation$equal)) {
      fail(
        "argument", paste0("A model with `reduce` cannot keep ", relation$text, "."),
        "Fit it without `reduce`, or declare only equalities within a row.",
        argument = "constraints"
      )
    }
    check_kept(relation, row_terms(series$values, series$starts, lagged), series)
  })
}

constraint_relation <- function(constraint, names) {
  named <- !is.na(constraint$name)
  unknown <- setdiff(constraint$name[named], names)
  if (length(unknown) > 0) {
    fail(
      "argument", paste0("`constraints` names ", quoted(unknown), ", not among the series."),
      paste0("The series are ", quoted(names), "."),
      argument = "constraints", column = unknown
    )
  }
  of <- match(constraint$name, names) + length(names) * constraint$lagged
  form <- new_form(of[named], constraint$weight[named], sum(constraint$weight[!named]))
  c(add_forms(new_relation(NULL, NULL), form), constraint[c("equal", "text")])
}

# A declared relation with the tolerance that the rounding of its rows calls for.
check_kept <- function(relation, terms, series) {
  value <- form_value(relation, terms)
  excess <- if (relation$equal) abs(value) else -value
  noise <- form_size(relation, terms) * if (relation$equal) single_precision else copy_precision
  if (!any(excess > noise, na.rm = TRUE)) {
    return(relation)
  }
  # Rounding cannot change the order of two values.
  rounds <- relation$equal || length(relation$of) > 2
  steps <- if (rounds) vapply(terms[relation$of], recording_step, 0) else 0
  bound <- sum(abs(relation$weights) * steps) / 2
  broken <- which(excess >= 0.999 * bound + noise & excess > 0)
  if (length(broken) > 0) {
    row <- min(series$order[broken])
    fail(
      "identity",
      paste0("Row ", with_commas(row), " breaks the constraint ", relation$text, "."),
      "Correct that row, set its values to NA, or drop the constraint.",
      row = row
    )
  }
  relation$tolerance <- 1.5 * bound
  relation
}
