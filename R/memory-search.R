# Of the thousands of terms that a fading signature offers, a few may move the mean or the size of a
# column's residuals. Score tests find them, one after another.

# The terms of a location, and then those of the size of what it leaves. `values` is a list with a
# vector for each factor.
search_terms <- function(values, count, standard, most, least) {
  paired <- paired_factors(values, count)
  location <- find_terms(values, paired, tanh(standard / 2), most, least)
  basis <- location$basis[-1]
  if (length(basis) > 0) {
    slopes <- cross_product(basis, 4 * tanh(standard / 4))
    for (k in seq_along(basis)) {
      standard <- standard - slopes[k] * basis[[k]]
    }
  }
  scale <- find_terms(values, paired, log1p(standard^2), most %/% 2, least)
  list(location = location$terms, scale = scale$terms)
}

# A term is a product of factors, given by their places in `values`; the `paired` ones may be
# multiplied. Gives the `terms` that explain `response`, the strongest first, and their `basis`.
find_terms <- function(values, paired, response, most, least) {
  n <- length(response)
  search <- list(
    response = response - mean_of(response), terms = list(), basis = list(rep(1 / sqrt(n), n))
  )
  for (round in seq_len(search_rounds)) {
    known <- search$terms
    response <- search$response / sqrt(mean_of(search$response^2))
    alone <- drop(cross_product(values, response))^2 / n
    # A term that was found may be multiplied again, which is how the depth grows.
    stems <- known[lengths(known) < most_term_factors]
    pool <- unique(c(
      as.list(strongest(alone, least, most_tried_terms / 2)),
      leading_products(paired, paired$products, response, least),
      if (length(stems) > 0) {
        products <- new_products(paired, lapply(stems, term_values, values = values), stems)
        leading_products(paired, products, response, least)
      }
    ))
    if (length(pool) > 0) {
      search <- forward_selection(search, values, pool, most, least)
    }
    if (length(search$terms) %in% c(length(known), most)) {
      break
    }
  }
  search
}

# The first `count` factors, ready to be multiplied by each other.
paired_factors <- function(values, count) {
  values <- values[seq_len(count)]
  paired <- list(values = values, squares = lapply(values, `^`, 2))
  paired$products <- new_products(paired, values, as.list(seq_len(count)), paired$squares)
  paired
}

# The products of the paired factors with some terms, and the sum of squares of each about its mean.
new_products <- function(paired, values, terms, squares = lapply(values, `^`, 2)) {
  sums <- cross_product(paired$values, values)
  variation <- cross_product(paired$squares, squares) - sums^2 / max(0, lengths(values))
  list(values = values, terms = terms, variation = variation)
}

strongest <- function(score, least, most) {
  passing <- which(score > least)
  first_of(passing[order_of(-score[passing])], most)
}

# The products that pass a score test, the strongest first.
leading_products <- function(paired, products, response, least) {
  sums <- cross_product(paired$values, products$values, weights = response)
  score <- sums^2 / (products$variation + 1e-6 * length(response))
  at <- strongest(score, least, 2 * most_tried_terms) - 1L
  count <- length(paired$values)
  terms <- lapply(at, function(at) {
    factor <- at %% count + 1L
    term <- products$terms[[at %/% count + 1L]]
    c(term[term < factor], factor, term[term >= factor])
  })
  first_of(unique(terms), most_tried_terms)
}

term_values <- function(term, values) {
  Reduce(`*`, values[term])
}

# A term's effect may bend or level off. A power stands for any curve in its factor.
bent_part <- function(term) {
  if (all(term == term[1])) term[1] else term
}

knot_rows <- function(count) {
  even_sample(count, 1000)
}

bend_knots <- function(x) {
  quantiles_of(x[knot_rows(length(x))], term_knots)
}

# Takes terms of the pool while they pass the score test (src/selection.h). `basis` spans the terms
# that were taken, with their bends.
forward_selection <- function(search, values, pool, most, least) {
  found <- .Call(ffi_select_terms, list(
    factors = values, pool = pool, bent = lengths(lapply(pool, bent_part)), basis = search$basis,
    response = search$response, most = as.integer(most - length(search$terms)),
    least = as.double(least), probs = term_knots, knot_rows = knot_rows(length(search$response))
  ))
  list(
    response = found$response, terms = c(search$terms, pool[found$taken]),
    basis = c(search$basis, found$basis)
  )
}
