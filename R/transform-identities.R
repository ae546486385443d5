# An identity is a change of coordinates. A rule writes one column as `base + unit * gap`, where the
# base depends on other columns and on the previous row, and the flow models the gap.
#
# A linear form is `shift + sum(weights * terms[of])`. Of `d` columns, term `j` is column `j` and
# term `d + j` is its value in the previous row.
#
# A rule has a `column`, a `side` and some `forms`. The base is the largest of the forms if `side`
# is 1, and the smallest if it is -1. The gap has the sign of `side`. The `scale` says what it is:
#   "none"      zero: the column is computed, and the flow does not model it
#   "plain"     the distance from the base
#   "relative"  that distance as a share of the base
#   "fraction"  that distance as a share of the way to `far`, the column's bound on the other side
#   "log"       the log of the column over the base, for one that lies between zero and the base
#   "clipped"   the column itself, whose draws are cut off at the base

# Relative errors that break no rule: of a stored copy, and of arithmetic in single precision.
copy_precision <- 1e-12
single_precision <- 2e-7

new_form <- function(of = integer(), weights = numeric(), shift = 0) {
  list(of = as.integer(of), weights = as.double(weights), shift = as.double(shift))
}

# A value may pass the base by `tolerance`, and by `precision` times the size of the terms. Draws
# are rounded to `step`, and gaps to `digits`. A gap of zero counts as one of size `tie`.
new_rule <- function(column, forms, side = 1, scale = "none", tolerance = 0,
                     precision = copy_precision) {
  list(
    column = as.integer(column), forms = forms, side = side, scale = scale, far = side * Inf,
    tolerance = tolerance, precision = precision, step = 0, digits = Inf, tie = 0
  )
}

is_computed <- function(rule) {
  rule$scale == "none"
}

has_gap <- function(rule) {
  !rule$scale %in% c("none", "clipped")
}

is_linear <- function(rule) {
  is_computed(rule) && length(rule$forms) == 1
}

is_constant <- function(rule) {
  is_linear(rule) && length(rule$forms[[1]]$of) == 0
}

is_copy <- function(rule, width) {
  form <- rule$forms[[1]]
  is_linear(rule) && is_single_term(form) && form$of <= width && rule$tolerance == 0
}

is_single_term <- function(form) {
  identical(form$weights, 1) && form$shift == 0
}

form_terms <- function(forms) {
  as.integer(unique(unlist(lapply(forms, `[[`, "of"))))
}

rule_columns <- function(rules) {
  vapply(rules, `[[`, 0L, "column")
}

form_value <- function(form, terms) {
  value <- form$shift
  for (k in seq_along(form$of)) {
    value <- value + form$weights[k] * terms[[form$of[k]]]
  }
  value
}

form_size <- function(form, terms) {
  sizes <- new_form(seq_along(form$of), abs(form$weights), abs(form$shift))
  form_value(sizes, lapply(terms[form$of], abs))
}

rule_base <- function(rule, terms) {
  Reduce(if (rule$side > 0) pmax else pmin, lapply(rule$forms, form_value, terms))
}

rule_unit <- function(rule, base) {
  switch(rule$scale, relative = , log = base, fraction = abs(rule$far - base), 1)
}

# The gaps of a rule's column, `NA` where a term is missing, with what each adds to the log density.
rule_gaps <- function(rule, terms) {
  x <- terms[[rule$column]]
  if (rule$scale == "clipped") {
    return(list(values = x, log_jacobian = 0))
  }
  base <- rule_base(rule, terms)
  unit <- rule_unit(rule, base)
  size <- pmax(round(rule$side * (x - base), rule$digits), 0) / unit
  size[which(unit <= 0)] <- NA
  if (rule$scale == "fraction") {
    size[which(x == rule$far & unit > 0)] <- 1
  }
  if (rule$scale == "log") {
    size <- -log1p(-replace(size, size >= 1, NA))
    unit <- replace(x, x <= 0, Inf)
  }
  size[which(size == 0)] <- rule$tie
  # The ends are atoms, and a probability does not change with the coordinates.
  inside <- size > 0 & (size < 1 | rule$scale != "fraction") | unit == Inf
  list(values = rule$side * size, log_jacobian = ifelse(inside, -log(pmax(unit, 0)), 0))
}

# A rule's column, from its gaps.
rule_values <- function(rule, terms) {
  base <- rule_base(rule, terms)
  gap <- terms[[rule$column]]
  x <- switch(rule$scale,
    none = base, clipped = gap, log = base * exp(gap), base + rule_unit(rule, base) * gap
  )
  if (rule$step > 0) {
    x <- rule$step * round(x / rule$step)
  }
  if (is_computed(rule)) x else clamp_to_rule(rule, x, base)
}

clamp_to_rule <- function(rule, x, base) {
  if (rule$side > 0) pmax(pmin(x, rule$far), base) else pmin(pmax(x, rule$far), base)
}

# By how much each value breaks a rule. What is missing breaks nothing.
rule_excess <- function(rule, terms) {
  x <- terms[[rule$column]]
  slack <- rule$tolerance
  excess <- pmax(0, rule$side * (x - rule$far), na.rm = TRUE)
  for (form in rule$forms) {
    slack <- pmax(slack, rule$tolerance + rule$precision * form_size(form, terms), na.rm = TRUE)
    excess <- pmax(excess, rule$side * (form_value(form, terms) - x), na.rm = TRUE)
  }
  if (is_computed(rule)) {
    excess <- pmax(excess, abs(x - rule_base(rule, terms)), na.rm = TRUE)
  }
  excess * (excess > slack)
}

# The columns whose previous values some rules read.
lagged_columns <- function(rules, width) {
  terms <- form_terms(unlist(lapply(rules, `[[`, "forms"), recursive = FALSE))
  sort(terms[terms > width]) - as.integer(width)
}

# The terms of some rows. `first` has, for each lagged column, the value before each path. With
# `carry`, a missing previous value is replaced by the last one observed.
row_terms <- function(values, starts, lagged, first = NULL, carry = FALSE) {
  terms <- c(matrix_columns(values), vector("list", ncol(values)))
  for (k in seq_along(lagged)) {
    previous <- c(NA, values[-nrow(values), lagged[k]])
    previous[starts] <- if (is.null(first)) NA else first[k, ]
    terms[[ncol(values) + lagged[k]]] <- if (carry) carry_forward(previous, starts) else previous
  }
  terms
}

carry_forward <- function(x, starts) {
  x[cummax(seq_along(x) * replace(!is.na(x), starts, TRUE))]
}

# Apply rules to a list of terms in which each rule's column holds its gaps.
apply_rules <- function(rules, terms, rows, compute = rule_values) {
  for (rule in rules) {
    x <- compute(rule, terms)
    terms[[rule$column]] <- if (length(x) == rows) x else rep_len(x, rows)
  }
  terms
}

# Bring values that almost keep a rule, such as separate means of its columns, into line with it.
reconciled_values <- function(rule, terms) {
  base <- rule_base(rule, terms)
  if (is_linear(rule)) base else clamp_to_rule(rule, terms[[rule$column]], base)
}
