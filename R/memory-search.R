# Of the thousands of terms that a fading signature offers, a few may move the mean or the size of a
# column's residuals. Score tests find them, one after another.

# A term is a product of factors, given by their columns in `values`; the first `paired` of them may
# be multiplied. Gives the terms that explain `response`, the strongest first.
find_terms <- function(values, paired, response, most, least) {
  response <- (response - mean(response)) / stats::sd(response)
  base <- cbind(1, values[, seq_len(paired), drop = FALSE])
  squares <- base^2
  terms <- list()
  chosen <- matrix(1 / sqrt(length(response)), length(response))
  pool <- leading_products(base, squares, base, c(list(NULL), seq_len(paired)), response, least)
  alone <- drop(crossprod(values, response))^2 / colSums(values^2)
  pool <- c(pool, utils::head(which(alone > least)[order(-alone[alone > least])], most_tried_terms))
  while (length(pool) > 0 && length(terms) < most) {
    step <- forward_selection(term_values(values, pool), chosen, response, most - length(terms), least)
    fresh <- pool[step$picked]
    if (length(fresh) == 0) {
      break
    }
    terms <- c(terms, fresh)
    chosen <- step$chosen
    response <- step$response
    # A term that was found may be multiplied again, which is how the depth grows.
    stems <- fresh[lengths(fresh) < most_term_factors]
    pool <- if (length(stems) > 0) {
      leading_products(base, squares, term_values(values, stems), stems, response, least)
    }
  }
  terms
}

# The products of a column of `base` with one of `stems` that pass a score test, the strongest first.
leading_products <- function(base, squares, stems, terms, response, least) {
  n <- length(response)
  variation <- crossprod(squares, stems^2) - crossprod(base, stems)^2 / n
  score <- crossprod(base, stems * response)^2 / (variation + 1e-6 * n)
  best <- utils::head(order(-score), min(sum(score > least), 2 * most_tried_terms))
  products <- Map(function(factor, stem) sort(c(terms[[stem]], setdiff(factor, 0))), row(score)[best] - 1L, col(score)[best])
  utils::head(unique(products), most_tried_terms)
}

term_values <- function(values, terms) {
  vapply(terms, function(term) Reduce(`*`, lapply(term, function(k) values[, k])), values[, 1])
}

# Orthogonal least squares: takes the column of `x` that explains most beside those `chosen`, while
# it passes the score test.
forward_selection <- function(x, chosen, response, most, least) {
  # A few rows must not carry a term.
  x <- tanh(x / rep(4 * colMeans(abs(x)), each = nrow(x)))
  x <- x - chosen %*% crossprod(chosen, x)
  picked <- integer()
  while (length(picked) < most) {
    size <- colSums(x^2) + 1e-6 * nrow(x)
    score <- drop(crossprod(x, response))^2 / size / mean(response^2)
    best <- which.max(score)
    if (!isTRUE(score[best] > least)) {
      break
    }
    unit <- x[, best] / sqrt(size[best])
    x <- x - tcrossprod(unit, crossprod(x, unit))
    response <- response - unit * sum(unit * response)
    chosen <- cbind(chosen, unit)
    picked <- c(picked, best)
  }
  list(picked = picked, chosen = chosen, response = response)
}
