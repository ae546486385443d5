# The search for linear relations, up to the rounding of the data. Each column is regressed on the
# earlier ones, and a residual no larger than their rounding marks a candidate. The candidate is
# then given round weights and checked on every row.

# Rows that a regression needs beyond its terms, of which a short table can spare only a third of
# its own; and rows beyond which more add nothing.
spare_rows <- 10
least_spare_rows <- 3
enough_rows <- 300
# The previous row doubles the terms, so it is offered to narrow tables only.
most_lagged_columns <- 100
# A residual must be this small beside a column's usual move. Weights that are not round can fit
# a smooth curve by chance, so they must do far better, and with few terms.
most_residual_share <- c(round = 0.3, free = 0.05)
most_free_terms <- 4
# The log odds against a chance agreement that a relation needs.
least_linear_evidence <- 12
least_t_value <- 4
# The significant digits at which weights are tried, down to none lost but arithmetic noise.
round_digits <- c(1:4, 13)

# `lagged` are the columns whose previous values may be used.
linear_relations <- function(terms, columns, lagged) {
  if (length(columns) < 2) {
    return(list())
  }
  width <- length(terms) / 2
  steps <- numeric(width)
  steps[columns] <- vapply(terms[columns], recording_step, 0)
  steps <- rep(steps, 2)
  candidates <- c(
    unlist(lapply(column_blocks(terms, columns), block_candidates, terms, steps), FALSE),
    sum_candidates(terms, columns)
  )
  relations <- checked_relations(candidates, terms, steps)
  columns <- setdiff(columns, vapply(relations, function(relation) relation$of[1], 0L))
  if (length(columns) %in% 2:most_lagged_columns) {
    both <- c(width + intersect(columns, lagged), columns)
    candidates <- unlist(lapply(column_blocks(terms, both), block_candidates, terms, steps), FALSE)
    relations <- c(relations, Filter(function(relation) {
      is_accumulation(relation, width)
    }, checked_relations(candidates, terms, steps)))
  }
  relations
}

# Across rows only sums count, such as a stock with its flows: anything else is dynamics.
is_accumulation <- function(relation, width) {
  any(relation$of > width) && relation$of[1] <= width && all(abs(relation$weights) == 1) &&
    relation$shift == 0
}

# The last digit to which a column is written, among its values with the most digits.
recording_step <- function(x) {
  x <- unique(abs(x[which(x != 0)]))
  if (length(x) == 0) {
    return(0)
  }
  x <- c(max(x), x[spread_rows(length(x), screening_rows)])
  digits <- rowSums(abs(outer(x, 1:12, signif) - x) > 1e-14 * x) + 1
  step <- 10^(floor(log10(max(x[digits == max(digits)]))) + 1 - max(digits))
  # A handful of round numbers does not show that a column is rounded to tens.
  if (length(x) <= spare_rows) min(step, 1) else step
}

# Overlapping runs of neighbouring columns, each with enough complete rows for a regression. A table
# with more rows than columns, and few gaps, is one block.
column_blocks <- function(terms, columns) {
  spare <- min(spare_rows, max(least_spare_rows, length(terms[[1]]) %/% 3))
  blocks <- list()
  first <- 1
  repeat {
    complete <- TRUE
    last <- first - 1
    while (last < length(columns)) {
      fewer <- complete & !is.na(terms[[columns[last + 1]]])
      if (sum(fewer) < last + 2 - first + spare) break
      complete <- fewer
      last <- last + 1
    }
    if (last > first) {
      blocks <- c(blocks, list(list(columns = columns[first:last], rows = which(complete))))
    }
    if (max(first, last) >= length(columns)) {
      return(blocks)
    }
    first <- first + max(1, (last - first) %/% 2)
  }
}

# Candidates from a Cholesky factor that is built column by column and leaves out those that the
# earlier ones explain. Each is a vector of terms, with the explained one first.
block_candidates <- function(block, terms, steps) {
  rows <- block$rows[spread_rows(length(block$rows), length(block$columns) + enough_rows)]
  x <- scale_columns(vapply(terms[block$columns], `[`, numeric(length(rows)), rows))
  noise <- (steps[block$columns] / attr(x, "spread"))^2 / 12 + single_precision^2
  gram <- crossprod(x) / length(rows)
  root <- matrix(0, ncol(x), ncol(x))
  basis <- integer()
  inflation <- numeric()
  candidates <- list()
  for (j in which(diag(gram) > 0)) {
    k <- length(basis)
    along <- if (k > 0) backsolve(root, gram[basis, j], k, transpose = TRUE) else numeric()
    weights <- if (k > 0) backsolve(root, along, k) else numeric()
    left <- max(gram[j, j] - sum(along^2), 1e-13)
    allowed <- 2 * (noise[j] + sum(weights^2 * noise[basis])) + 1e-11 * (1 + sum(weights^2))
    if (left < min(allowed, most_residual_share[["round"]]^2)) {
      clear <- abs(weights) > least_t_value * sqrt(left * inflation / (length(rows) - k - 1))
      candidates <- c(candidates, list(list(terms = block$columns[c(j, basis[clear])])))
    } else {
      root[seq_len(k + 1), k + 1] <- c(along, sqrt(left))
      inflation <- c(inflation + weights^2 / left, 1 / left)
      basis <- c(basis, j)
    }
  }
  candidates
}

# Without overflow, whatever the units.
root_mean_square <- function(x) {
  size <- max(abs(x), .Machine$double.xmin)
  size * sqrt(mean((x / size)^2))
}

scale_columns <- function(x) {
  x <- x - rep(colMeans(x), each = nrow(x))
  spread <- apply(x, 2, root_mean_square)
  spread[spread == 0] <- 1
  structure(x / rep(spread, each = nrow(x)), spread = spread)
}

# A total of all other columns, and shares of a whole, show even where rows are too few to regress.
sum_candidates <- function(terms, columns) {
  total <- Reduce(`+`, terms[columns])
  misses <- vapply(terms[columns], function(x) mean(abs(total - 2 * x), na.rm = TRUE), 0)
  j <- columns[which.min(misses)]
  if (length(j) == 0 || length(columns) < 3) {
    return(list())
  }
  others <- rep(1, length(columns) - 1)
  list(
    list(terms = c(j, setdiff(columns, j)), weights = others),
    list(terms = rev(columns), weights = -others)
  )
}

checked_relations <- function(candidates, terms, steps) {
  relations <- list()
  for (candidate in candidates) {
    of <- candidate$terms
    known <- any(vapply(relations, function(relation) setequal(relation$of, of), NA))
    if (length(of) > 1 && !known) {
      relations <- c(relations, checked_relation(candidate, terms, steps[of]))
    }
  }
  relations
}

# A list of the relation with the roundest weights that holds in every row; empty if none does.
checked_relation <- function(candidate, terms, steps) {
  of <- candidate$terms
  x <- do.call(cbind, terms[of])
  x <- x[stats::complete.cases(x), , drop = FALSE]
  if (nrow(x) < max(3, least_usable_share * sum(!is.na(terms[[of[1]]])))) {
    return(list())
  }
  for (weights in if (is.null(candidate$weights)) weight_choices(x) else list(candidate$weights)) {
    fit <- rounded_fit(x, c(1, -weights), steps)
    if (!is.null(fit) && is_convincing(x, weights, fit, steps, length(terms) / 2)) {
      return(list(new_relation(of, c(1, -weights), -fit$shift, fit$tolerance)))
    }
  }
  list()
}

# Least-squares weights, from the roundest version to the exact one.
weight_choices <- function(x) {
  scaled <- scale_columns(x)
  spread <- attr(scaled, "spread")
  weights <- qr.coef(qr(scaled[, -1], tol = 1e-10), scaled[, 1]) * spread[1] / spread[-1]
  weights <- unname(weights)
  choices <- c(
    list(round(weights), 1 / round(1 / weights)), lapply(round_digits, signif, x = weights)
  )
  Filter(function(weights) all(is.finite(weights) & weights != 0), unique(choices))
}

# The roundest shift that leaves no more than rounding, and the `tolerance` for later rows.
rounded_fit <- function(x, weights, steps) {
  residual <- drop(x %*% weights)
  noise <- single_precision * drop(abs(x[, -1, drop = FALSE]) %*% abs(weights[-1]))
  shifts <- c(0, signif(mean(residual), round_digits))
  for (shift in shifts) {
    if (all(abs(residual - shift) <= pmin(noise, 1e-3 * mean(abs(diff(x[, 1])))))) {
      return(list(shift = shift, tolerance = 0, error = 0))
    }
  }
  bound <- sum(abs(weights) * steps) / 2
  expected <- root_mean_square(weights * steps) * sqrt(length(steps) / 12)
  for (shift in shifts) {
    error <- residual - shift
    if (all(abs(error) < 0.999 * bound + noise) && root_mean_square(error) <= 1.25 * expected) {
      return(list(shift = shift, tolerance = 1.5 * bound, error = root_mean_square(error)))
    }
  }
  NULL
}

is_convincing <- function(x, weights, fit, steps, width) {
  y <- x[, 1]
  round <- all(abs(weights) == abs(weights[1])) && abs(1 / weights[1]) %% 1 < 1e-9
  move <- min(root_mean_square(y - mean(y)), root_mean_square(diff(y)))
  close <- fit$error <= most_residual_share[[if (round) "round" else "free"]] * move
  few <- round || fit$error == 0 || length(weights) <= most_free_terms
  # Rows at a column's most common value, such as zero, agree too easily to count.
  informative <- length(y) - max(tabulate(match(y, y))) - if (round) 0 else length(weights)
  odds <- max(log(2), log(2 * move / max(steps[1], fit$tolerance, single_precision * move)))
  close && few && informative * odds >= least_linear_evidence + log(width)
}
