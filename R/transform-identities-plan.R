# From relations between columns to the rules that keep them.
#
# A relation is a linear form that is zero in every row, or never negative, with a `tolerance`. A
# plan gives each relation to one column. It holds, for each column, a form if the column is
# `computed`, or else any `limits` and their `side`, and the `bounds` within which draws stay.

# The identities of some columns. Gives a list: the `rules` in the order in which they apply, the
# `order` of all columns, and for each column the `bounds` that they add, or `NULL`.
find_identities <- function(series, bounds, spec) {
  values <- series$values
  starts <- series$starts
  declared <- declared_relations(spec, series)
  searching <- searches_identities(spec)
  plan <- new_plan(values, bounds)
  if (length(declared) == 0 && !searching) {
    return(plan_rules(plan, NULL))
  }
  terms <- row_terms(values, starts, seq_len(ncol(values)))
  varying <- which(lengths(plan$computed) == 0)
  found <- if (searching) search_relations(values, terms, varying, starts)
  for (j in if (searching) varying[lengths(bounds[varying]) == 0]) {
    plan$bounds[, j] <- piled_bounds(values[, j], plan$bounds[, j])
  }
  if (length(declared) + length(unlist(found)) == 0) {
    return(plan_rules(plan, terms))
  }
  equal <- vapply(declared, `[[`, NA, "equal")
  plan <- Reduce(function(plan, relation) {
    add_equality(plan, relation, found$order)
  }, c(declared[equal], found$linear), plan)
  plan <- add_inequalities(plan, declared[!equal], found)
  plan_rules(if (is.null(spec$reduce)) keep_computed_bounds(plan) else plan, terms)
}

search_relations <- function(values, terms, columns, starts) {
  # A path that never shows a column has no value to continue from.
  path <- findInterval(seq_len(nrow(values)), starts)
  everywhere <- colSums(rowsum(1 - is.na(values), path) == 0) == 0
  continued <- columns[everywhere[columns]]
  list(
    linear = linear_relations(terms, columns, continued), order = ordered_pairs(values, columns),
    monotone = monotone_relations(terms, continued)
  )
}

# A plan that knows constants and copies. No flow can model those, so they are always looked for.
new_plan <- function(values, bounds) {
  columns <- matrix_columns(values)
  ends <- vapply(columns, range, c(0, 0), na.rm = TRUE)
  computed <- vector("list", length(columns))
  for (j in which(duplicated(columns))) {
    computed[[j]] <- new_form(Position(function(x) identical(x, columns[[j]]), columns), 1)
  }
  for (j in which(is_flat(ends[1, ], ends[2, ]))) {
    computed[[j]] <- new_form(shift = ends[1, j])
  }
  usual <- rbind(ifelse(ends[1, ] >= 0, 0, -Inf), ifelse(ends[2, ] <= 0, 0, Inf))
  usual[, lengths(bounds) > 0] <- as.double(unlist(bounds))
  list(
    width = length(columns), computed = computed, limits = vector("list", length(columns)),
    side = numeric(length(columns)), tolerance = numeric(length(columns)),
    verbatim = lengths(computed) > 0, ends = ends, bounds = usual, usual = usual
  )
}

# Do values between these ends vary by rounding error at most?
is_flat <- function(lowest, highest) {
  highest - lowest <= 8 * .Machine$double.eps * pmax(abs(lowest), abs(highest))
}

# Arithmetic on relations.

new_relation <- function(of, weights, shift = 0, tolerance = 0) {
  c(new_form(of, weights, shift), list(tolerance = tolerance))
}

# `form + factor * other`, without the terms that cancel.
add_forms <- function(form, other, factor = 1) {
  of <- c(form$of, other$of)
  weights <- c(form$weights, factor * other$weights)
  sums <- rowsum(cbind(weights, abs(weights)), of)
  left <- abs(sums[, 1]) > 1e-9 * sums[, 2]
  shift <- form$shift + factor * other$shift
  form[c("of", "weights", "shift")] <- new_form(
    sort(unique(of))[left], sums[left, 1], if (abs(shift) > 1e-12 * abs(form$shift)) shift else 0
  )
  form
}

replace_term <- function(form, term, by) {
  weight <- form$weights[form$of == term]
  if (length(weight) == 0) form else add_forms(form, add_forms(by, new_form(term, -1)), weight)
}

# The value of a term at which a form is zero.
solve_for <- function(form, term) {
  own <- form$of == term
  weight <- form$weights[own]
  new_form(form$of[!own], -form$weights[!own] / weight, 0 - form$shift / weight)
}

without_computed <- function(plan, relation) {
  for (j in intersect(relation$of, which(lengths(plan$computed) > 0))) {
    slack <- sum(abs(relation$weights[relation$of == j])) * plan$tolerance[j]
    relation <- replace_term(relation, j, plan$computed[[j]])
    relation$tolerance <- relation$tolerance + slack
  }
  relation
}

# The lowest and highest value that the columns' bounds allow a form.
form_range <- function(plan, form) {
  ends <- t(plan$bounds[, (form$of - 1) %% plan$width + 1, drop = FALSE]) * form$weights
  form$shift + c(sum(pmin(ends[, 1], ends[, 2])), sum(pmax(ends[, 1], ends[, 2])))
}

# Compute one column of a relation from the others. The best is one that has no place in an order
# with further columns, then one that keeps its bounds unaided, as a total of positive parts does.
add_equality <- function(plan, relation, pairs) {
  relation <- without_computed(plan, add_forms(relation, new_form()))
  columns <- relation$of[relation$of <= plan$width]
  if (length(columns) == 0) {
    return(plan)
  }
  forms <- lapply(columns, solve_for, form = relation)
  safe <- mapply(function(form, j) {
    ends <- form_range(plan, form)
    ends[1] >= plan$bounds[1, j] && ends[2] <= plan$bounds[2, j]
  }, forms, columns)
  ordered <- columns %in% pairs[xor(pairs[, 1] %in% columns, pairs[, 2] %in% columns), ]
  accumulates <- (columns + plan$width) %in% relation$of
  is_sum <- vapply(forms, function(form) all(form$weights > 0), NA)
  best <- order(ordered & !accumulates, !safe, !accumulates, !is_sum, -columns)[1]
  j <- columns[best]
  plan$tolerance[j] <- relation$tolerance / abs(relation$weights[relation$of == j])
  for (k in which(lengths(plan$computed) > 0)) {
    weight <- sum(abs(plan$computed[[k]]$weights[plan$computed[[k]]$of == j]))
    plan$tolerance[k] <- plan$tolerance[k] + weight * plan$tolerance[j]
    plan$verbatim[k] <- plan$verbatim[k] && weight == 0
    plan$computed[[k]] <- replace_term(plan$computed[[k]], j, forms[[best]])
  }
  plan$computed[[j]] <- forms[[best]]
  plan
}

# Add the inequalities found where they fit in. The declared ones must.
add_inequalities <- function(plan, declared, found) {
  pairs <- lapply(declared, relation_pair, plan$width)
  for (relation in declared[lengths(pairs) == 0]) {
    plan <- add_inequality(plan, relation) %||% fail_conflict(relation)
  }
  links <- NULL
  order <- order_relations(plan, do.call(rbind, c(pairs, list(found$order))), unlist(pairs))
  # A total of running totals needs no rule of its own.
  monotone <- vapply(found$monotone, function(relation) relation$of[1], 0L)
  own <- !vapply(plan$computed[monotone], function(form) any(form$of %in% monotone), NA)
  for (relation in c(found$monotone[own], order)) {
    limited <- add_inequality(plan, relation)
    links <- rbind(links, if (!is.null(limited)) relation_pair(relation, plan$width))
    plan <- limited %||% plan
  }
  for (k in which(lengths(pairs) > 0)) {
    if (!leads_up(links, pairs[[k]])) {
      plan <- add_inequality(plan, declared[[k]]) %||% fail_conflict(declared[[k]])
    }
  }
  plan
}

# The lower and the higher column, if a relation only orders two.
relation_pair <- function(relation, width) {
  if (identical(sort(relation$weights), c(-1, 1)) && relation$shift == 0) {
    if (all(relation$of <= width)) relation$of[order(relation$weights)]
  }
}

leads_up <- function(links, pair) {
  at <- match(pair, sort(unique(c(links))))
  !anyNA(at) && reachable(links)[at[1], at[2]]
}

# Make a relation a limit of one of its columns. Gives `NULL` if none can take it.
add_inequality <- function(plan, relation) {
  relation <- without_computed(plan, relation)
  if (form_range(plan, relation)[1] >= -relation$tolerance) {
    return(plan)
  }
  current <- relation$of <= plan$width
  if (identical(current, TRUE)) {
    return(tighten_bound(plan, relation))
  }
  columns <- relation$of[current]
  for (j in columns[order(!columns %in% relation$owner, relation$weights[current] > 0, -columns)]) {
    limited <- add_limit(plan, relation, j)
    if (!is.null(limited)) {
      return(limited)
    }
  }
  NULL
}

tighten_bound <- function(plan, relation) {
  j <- relation$of
  bound <- solve_for(relation, j)$shift
  if (relation$weights > 0) {
    plan$bounds[1, j] <- min(bound, plan$ends[1, j])
  } else {
    plan$bounds[2, j] <- max(bound, plan$ends[2, j])
  }
  plan
}

# A column has limits on one side only, and cannot wait for a column that waits for it.
add_limit <- function(plan, relation, j) {
  weight <- relation$weights[relation$of == j]
  limit <- solve_for(relation, j)
  if (plan$side[j] == -sign(weight) || j %in% needed_columns(plan, limit$of)) {
    return(NULL)
  }
  if (has_limit(plan, j, limit)) {
    return(plan)
  }
  plan$side[j] <- sign(weight)
  plan$limits[[j]] <- c(plan$limits[[j]], list(limit))
  plan$tolerance[j] <- max(plan$tolerance[j], relation$tolerance / abs(weight))
  # The other columns must leave it room, up to its bound on the other side.
  far <- plan$bounds[if (weight > 0) 2 else 1, j]
  room <- if (is.finite(far)) replace_term(relation, j, new_form(shift = far))
  if (is.null(room)) plan else add_inequality(plan, room)
}

# A low that is below the close is also below a high that is above the close.
has_limit <- function(plan, j, limit) {
  beyond <- if (is_single_term(limit) && isTRUE(plan$side[j] * plan$side[limit$of] < 0)) {
    plan$limits[[limit$of]]
  }
  length(intersect(plan$limits[[j]], c(list(limit), beyond))) > 0
}

needed_columns <- function(plan, terms) {
  needed <- integer()
  while (length(terms <- setdiff(terms[terms <= plan$width], needed)) > 0) {
    needed <- c(needed, terms)
    terms <- form_terms(unlist(plan$limits[terms], recursive = FALSE))
  }
  needed
}

# A computed column keeps its bounds through limits on its terms: each share is drawn from what the
# earlier ones leave.
keep_computed_bounds <- function(plan) {
  for (j in which(lengths(plan$computed) > 0 & !plan$verbatim)) {
    for (end in which(is.finite(plan$bounds[, j]))) {
      sign <- c(1, -1)[end]
      relation <- new_relation(j, sign, -sign * plan$bounds[end, j])
      limited <- add_inequality(plan, relation) %||% plan
      limited$clips <- c(plan$clips, which(limited$side != 0 & plan$side == 0))
      plan <- limited
    }
  }
  plan
}
