# From a finished plan to its rules, each with the scale on which its gap is modelled.

# The relative gap suits long paths better, so the plain one must be steadier by this factor.
plain_gap_margin <- 1.02
# The logit of a share that stays below this is nearly its logarithm, which makes the upper tail too
# heavy. A gap with one bound can take a softplus scale.
most_log_gap_share <- 0.5
# Gaps keep this many digits of their column, so that arithmetic noise does not hide ties.
gap_digits <- 12

plan_rules <- function(plan, terms) {
  rules <- lapply(seq_len(plan$width), function(j) {
    if (plan$verbatim[j]) {
      new_rule(j, plan$computed[j])
    } else if (!is.null(plan$computed[[j]])) {
      computed_rule(j, plan$computed[j], 1, plan$tolerance[j], terms)
    } else if (plan$side[j] != 0) {
      limit_rule(plan, j, terms)
    }
  })
  order <- dependency_order(rules)
  changed <- colSums(plan$bounds != plan$usual) > 0 & lengths(plan$computed) == 0
  bounds <- replace(matrix_columns(plan$bounds), !changed, list(NULL))
  list(rules = Filter(length, rules[order]), order = order, bounds = bounds)
}

# Columns in their own order, except that each follows those that its rule reads.
dependency_order <- function(rules) {
  needs <- lapply(rules, function(rule) intersect(form_terms(rule$forms), seq_along(rules)))
  column <- rep(seq_along(rules), lengths(needs))
  needed <- unlist(needs)
  if (all(needed < column)) {
    return(seq_along(rules))
  }
  order <- integer()
  while (length(order) < length(rules)) {
    ready <- setdiff(seq_along(rules), c(order, column[!needed %in% order]))
    order <- c(order, if (all(needed %in% order)) ready else ready[1])
  }
  order
}

computed_rule <- function(j, forms, side, tolerance, terms) {
  rule <- new_rule(j, forms, side, precision = single_precision)
  excess <- max(rule_excess(rule, terms))
  if (excess > 0) {
    rule$tolerance <- max(tolerance, 1.5 * excess)
    rule$step <- lattice_step(terms[[j]])
  }
  rule
}

# The step of the lattice through zero on which the flow would draw a column, or else 0.
lattice_step <- function(x) {
  lattice <- find_support(x)$lattice
  if (lattice[1] == 0) lattice[2] else 0
}

limit_rule <- function(plan, j, terms) {
  x <- terms[[j]]
  side <- plan$side[j]
  ends <- plan$bounds[if (side > 0) 1:2 else 2:1, j]
  forms <- plan$limits[[j]]
  reach <- vapply(forms, function(form) min(side * form_range(plan, form)), 0)
  if (max(reach) < side * ends[1]) {
    forms <- c(forms, list(new_form(shift = ends[1])))
  }
  rule <- new_rule(j, forms, side, "plain", plan$tolerance[j])
  rule$digits <- gap_digits - ceiling(log10(max(abs(plan$ends[, j]))))
  gaps <- unique(stats::na.omit(rule_gaps(rule, terms)$values))
  if (length(gaps) == 1) {
    forms <- lapply(forms, add_forms, new_form(shift = gaps[[1]]))
    return(computed_rule(j, forms, side, 0, terms))
  }
  rule$far <- ends[2]
  rule$step <- lattice_step(x)
  rule$scale <- gap_scale(rule, terms, j %in% plan$clips, positive = max(reach) >= 0)
  sizes <- abs(rule_gaps(rule, terms)$values)
  # A tie breaks no rule, so it needs a density even if the training rows have none.
  if (rule$step == 0 && !any(sizes == 0, na.rm = TRUE)) {
    rule$tie <- min(sizes, 1, na.rm = TRUE) / 2
  }
  rule
}

gap_scale <- function(rule, terms, clips, positive) {
  # A share of a distance would leave the lattice.
  if (rule$step > 0) {
    return(if (clips) "clipped" else "plain")
  }
  base <- rule_base(rule, terms)
  gap <- abs(terms[[rule$column]] - base)
  if (is.finite(rule$far)) {
    return(bounded_gap_scale(rule, range(gap / abs(rule$far - base), na.rm = TRUE)))
  }
  within_row <- all(form_terms(rule$forms) <= length(terms) / 2)
  can_scale <- all(rule$side > 0, positive, within_row, base > 0, na.rm = TRUE)
  if (can_scale && grows_with_base(gap, base)) "relative" else "plain"
}

# `shares` is the range of the gap as a share of the way to the far bound.
bounded_gap_scale <- function(rule, shares) {
  if (diff(shares) <= single_precision) {
    return("plain")
  }
  if (rule$side < 0 && rule$far == 0 && shares[2] < most_log_gap_share) "log" else "fraction"
}

grows_with_base <- function(gap, base) {
  spreads <- vapply(list(gap / base, gap), function(x) stats::sd(log(x[which(x > 0)])), 0)
  isTRUE(spreads[1] > single_precision && spreads[1] <= plain_gap_margin * spreads[2])
}
