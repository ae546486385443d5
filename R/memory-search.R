# Of the thousands of terms that a fading signature offers, a few may move the mean or the size of a
# column's residuals. Score tests find them, one after another.

# The terms of a location, and then those of the size of what it leaves.
search_terms <- function(values, count, standard, most, least) {
  paired <- paired_factors(values, count)
  location <- find_terms(values, paired, tanh(standard / 2), most, least)
  basis <- location$basis[, -1, drop = FALSE]
  left <- standard - drop(basis %*% cross_product(basis, 4 * tanh(standard / 4)))
  scale <- find_terms(values, paired, log1p(left^2), most %/% 2, least)
  list(location = location$terms, scale = scale$terms)
}

# A term is a product of factors, given by their columns in `values`; the `paired` ones may be
# multiplied. Gives the `terms` that explain `response`, the strongest first, and their `basis`.
find_terms <- function(values, paired, response, most, least) {
  n <- length(response)
  search <- list(
    response = (response - mean(response)) / stats::sd(response), terms = list(),
    basis = matrix(1 / sqrt(n), n)
  )
  for (round in seq_len(search_rounds)) {
    known <- search$terms
    response <- search$response / sqrt(mean(search$response^2))
    alone <- drop(cross_product(values, response))^2 / n
    # A term that was found may be multiplied again, which is how the depth grows.
    stems <- known[lengths(known) < most_term_factors]
    pool <- unique(c(
      strongest(alone, least, most_tried_terms / 2),
      leading_products(paired, paired$products, response, least),
      if (length(stems) > 0) {
        products <- new_products(paired, term_values(values, stems), stems)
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
  values <- values[, seq_len(count), drop = FALSE]
  paired <- list(values = values, squares = values^2)
  paired$products <- list(
    values = values, terms = as.list(seq_len(count)),
    variation = cross_product(paired$squares) - cross_product(values)^2 / nrow(values)
  )
  paired
}

# The products of the paired factors with some terms, and the sum of squares of each about its mean.
new_products <- function(paired, values, terms) {
  sums <- cross_product(paired$values, values)
  variation <- cross_product(paired$squares, values^2) - sums^2 / nrow(values)
  list(values = values, terms = terms, variation = variation)
}

strongest <- function(score, least, most = most_tried_terms) {
  passing <- which(score > least)
  as.list(utils::head(passing[order(-score[passing])], most))
}

# The products that pass a score test, the strongest first.
leading_products <- function(paired, products, response, least) {
  sums <- cross_product(paired$values, products$values * response)
  score <- sums^2 / (products$variation + 1e-6 * length(response))
  terms <- lapply(strongest(score, least, 2 * most_tried_terms), function(at) {
    factor <- (at - 1L) %% nrow(score) + 1L
    sort.int(c(products$terms[[(at - 1L) %/% nrow(score) + 1L]], factor), method = "quick")
  })
  utils::head(unique(terms), most_tried_terms)
}

term_values <- function(values, terms) {
  vapply(terms, function(term) Reduce(`*`, lapply(term, function(k) values[, k])), values[, 1])
}

# A term's effect may bend or level off. A power stands for any curve in its factor.
bent_part <- function(term) {
  if (all(term == term[1])) term[1] else term
}

bend_knots <- function(x) {
  quantiles_of(x[even_sample(length(x), 1000)], term_knots)
}

# Orthogonal least squares: takes the term of the pool that explains most of what is left, while one
# passes the score test. `basis` spans the terms that were taken, with their bends.
forward_selection <- function(search, values, pool, most, least) {
  x <- term_values(values, pool)
  # A few rows must not carry a term.
  x <- tanh(x / rep(4 * colMeans(abs(x)), each = nrow(x)))
  x <- x - search$basis %*% cross_product(search$basis, x)
  halves <- ifelse(seq_len(nrow(x)) > nrow(x) / 2, 1, -1)
  while (length(search$terms) < most) {
    response <- search$response
    # An effect that differs between the early and the late rows is unlikely to last.
    sums <- cross_product(x, cbind(response, response * halves))^2
    score <- (sums[, 1] - 0.5 * sums[, 2]) / (colSums(x^2) + 1e-6 * nrow(x)) / mean(response^2)
    best <- which.max(score)
    if (!isTRUE(score[best] > least)) {
      break
    }
    bent <- drop(term_values(values, list(bent_part(pool[[best]]))))
    block <- cbind(x[, best], vapply(bend_knots(bent), pmax.int, bent, bent))
    block <- qr(block - search$basis %*% cross_product(search$basis, block))
    block <- qr.Q(block)[, seq_len(block$rank), drop = FALSE]
    x <- x - block %*% cross_product(block, x)
    search <- list(
      response = response - drop(block %*% cross_product(block, response)),
      terms = c(search$terms, pool[best]), basis = cbind(search$basis, block)
    )
  }
  search
}
