# Of the thousands of terms that a fading signature offers, a few may move the mean or the size of a
# column's residuals. Score tests find them, one after another.

# A term is a product of factors, given by their columns in `values`; the first `paired` of them may
# be multiplied. Gives the terms that explain `response`, the strongest first.
find_terms <- function(values, paired, response, most, least) {
  n <- length(response)
  search <- list(
    response = (response - mean(response)) / stats::sd(response), terms = list(),
    basis = matrix(1 / sqrt(n), n)
  )
  base <- cbind(1, values[, seq_len(paired), drop = FALSE])
  squares <- base^2
  alone <- drop(crossprod(values, search$response))^2 / colSums(values^2)
  pool <- unique(c(
    strongest(alone, least),
    leading_products(base, squares, base, c(list(NULL), seq_len(paired)), search$response, least)
  ))
  while (length(pool) > 0 && length(search$terms) < most) {
    known <- length(search$terms)
    search <- forward_selection(search, values, pool, most, least)
    # A term that was found may be multiplied again, which is how the depth grows.
    stems <- utils::tail(search$terms, length(search$terms) - known)
    stems <- stems[lengths(stems) < most_term_factors]
    pool <- if (length(stems) > 0) {
      leading_products(base, squares, term_values(values, stems), stems, search$response, least)
    }
  }
  search$terms
}

strongest <- function(score, least, most = most_tried_terms) {
  passing <- which(score > least)
  as.list(utils::head(passing[order(-score[passing])], most))
}

# The products of a column of `base` with one of `stems` that pass a score test, the strongest
# first. `terms` holds the factors of each stem.
leading_products <- function(base, squares, stems, terms, response, least) {
  n <- length(response)
  variation <- crossprod(squares, stems^2) - crossprod(base, stems)^2 / n
  score <- crossprod(base, stems * response)^2 / (variation + 1e-6 * n)
  products <- lapply(strongest(score, least, 2 * most_tried_terms), function(at) {
    factor <- (at - 1L) %% ncol(base)
    sort.int(c(terms[[(at - 1L) %/% ncol(base) + 1L]], factor[factor > 0]), method = "quick")
  })
  utils::head(unique(products), most_tried_terms)
}

term_values <- function(values, terms) {
  vapply(terms, function(term) Reduce(`*`, lapply(term, function(k) values[, k])), values[, 1])
}

# A term's effect may bend or level off. A power stands for any curve in its factor.
bent_part <- function(term) {
  if (all(term == term[1])) term[1] else term
}

bend_knots <- function(x) {
  stats::quantile(x[even_sample(length(x), 1000)], term_knots, names = FALSE)
}

# Orthogonal least squares: takes the term of the pool that explains most of what is left, while one
# passes the score test. `basis` spans the terms that were taken, with their bends.
forward_selection <- function(search, values, pool, most, least) {
  x <- term_values(values, pool)
  # A few rows must not carry a term.
  x <- tanh(x / rep(4 * colMeans(abs(x)), each = nrow(x)))
  x <- x - search$basis %*% crossprod(search$basis, x)
  halves <- ifelse(seq_len(nrow(x)) > nrow(x) / 2, 1, -1)
  while (length(search$terms) < most) {
    response <- search$response
    # An effect that differs between the early and the late rows is unlikely to last.
    sums <- crossprod(x, cbind(response, response * halves))^2
    score <- (sums[, 1] - sums[, 2]) / (colSums(x^2) + 1e-6 * nrow(x)) / mean(response^2)
    best <- which.max(score)
    if (!isTRUE(score[best] > least)) {
      break
    }
    bent <- drop(term_values(values, list(bent_part(pool[[best]]))))
    block <- cbind(x[, best], vapply(bend_knots(bent), pmax.int, bent, bent))
    block <- qr(block - search$basis %*% crossprod(search$basis, block))
    block <- qr.Q(block)[, seq_len(block$rank), drop = FALSE]
    x <- x - block %*% crossprod(block, x)
    search <- list(
      response = response - drop(block %*% crossprod(block, response)),
      terms = c(search$terms, pool[best]), basis = cbind(search$basis, block)
    )
  }
  search
}
