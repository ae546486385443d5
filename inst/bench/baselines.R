# Classical baselines. A `baseline_*` function takes a numeric matrix `x` and the integer vector
# `train` of rows to fit on, and gives each row's log density given the rows before it.

#' A matrix moved down, with its first row repeated
#' @param x Numeric matrix.
#' @param lag Whole number.
lagged <- function(x, lag) {
  x[pmax(seq_len(nrow(x)) - lag, 1), , drop = FALSE]
}

#' Least-squares VAR, its order chosen by BIC
#' @param x,train As for a baseline.
fit_var <- function(x, train) {
  n <- length(train)
  fits <- lapply(0:10, function(order) {
    design <- do.call(cbind, c(list(rep(1, nrow(x))), lapply(seq_len(order), lagged, x = x)))
    weights <- qr.solve(design[train, , drop = FALSE], x[train, , drop = FALSE])
    errors <- x - design %*% weights
    covariance <- crossprod(errors[train, , drop = FALSE]) / n
    bic <- c(determinant(covariance)$modulus) + log(n) * order * ncol(x)^2 / n
    list(order = order, weights = weights, errors = errors, covariance = covariance, bic = bic)
  })
  fits[[which.min(vapply(fits, `[[`, numeric(1), "bic"))]]
}

#' Gaussian VAR
#' @inheritParams fit_var
baseline_var <- function(x, train) {
  fit <- fit_var(x, train)
  root <- chol(fit$covariance)
  -rowSums((fit$errors %*% solve(root))^2) / 2 - sum(log(diag(root))) - ncol(x) * log(2 * pi) / 2
}

#' The sequence that starts at `start` and goes on as input + memory * last
#' @param input Numeric vector.
#' @param memory,start Numbers.
recurse <- function(input, memory, start) {
  c(start, head(as.numeric(stats::filter(input, memory, "recursive", init = start)), -1))
}

#' GJR-GARCH(1, 1) with Student-t errors
#' @param errors Numeric vector.
#' @param train Integer vector of rows.
#' @returns List: `weights` (constant, squared error, squared fall, last variance) and each row's
#'   `sd`, both in the units of `errors`.
fit_gjr <- function(errors, train) {
  unit <- sd(errors[train])
  e <- errors / unit
  variance <- function(p) pmax(recurse(p[1] + (p[2] + p[3] * (e < 0)) * e^2, p[4], 1), 1e-8)
  loss <- function(p) {
    squared_scale <- variance(p)[train] * (p[5] - 2) / p[5]
    -mean(dt(e[train] / sqrt(squared_scale), p[5], log = TRUE) - log(squared_scale) / 2)
  }
  p <- nlminb(
    c(0.05, 0.05, 0.05, 0.85, 8), loss,
    lower = c(1e-6, 0, -0.5, 0, 2.1), upper = c(5, 1, 1, 0.999, 200)
  )$par
  list(weights = c(p[1] * unit^2, p[2:4]), sd = unit * sqrt(variance(p)))
}

#' Cholesky factors of the correlations of many covariance matrices at once
#' @param covariances Numeric matrix: each row is one matrix.
#' @returns A matrix of the same shape: each row is a lower triangular factor.
correlation_roots <- function(covariances) {
  d <- sqrt(ncol(covariances))
  at <- matrix(seq_len(d^2), d)
  sds <- sqrt(covariances[, diag(at), drop = FALSE])
  roots <- 0 * covariances
  for (i in seq_len(d)) {
    for (j in seq_len(i)) {
      rest <- covariances[, at[i, j]] / (sds[, i] * sds[, j])
      for (k in seq_len(j - 1)) rest <- rest - roots[, at[i, k]] * roots[, at[j, k]]
      roots[, at[i, j]] <- if (i == j) sqrt(pmax(rest, 1e-12)) else rest / roots[, at[j, j]]
    }
  }
  roots
}

#' Log density of multivariate Student-t rows with unit variances
#' @param z Numeric matrix.
#' @param roots Matrix from `correlation_roots()`, with as many rows.
#' @param df Number: degrees of freedom.
student_log_density <- function(z, roots, df) {
  d <- ncol(z)
  at <- matrix(seq_len(d^2), d)
  for (i in seq_len(d)) {
    for (k in seq_len(i - 1)) z[, i] <- z[, i] - roots[, at[i, k]] * z[, k]
    z[, i] <- z[, i] / roots[, at[i, i]]
  }
  lgamma((df + d) / 2) - lgamma(df / 2) - d * log(pi * (df - 2)) / 2 -
    rowSums(log(roots[, diag(at), drop = FALSE])) - (df + d) / 2 * log1p(rowSums(z^2) / (df - 2))
}

#' Each row's outer product with itself, as a row
#' @param z Numeric matrix.
row_products <- function(z) {
  columns <- seq_len(ncol(z))
  z[, rep(columns, ncol(z)), drop = FALSE] * z[, rep(columns, each = ncol(z)), drop = FALSE]
}

#' VAR mean, GJR-GARCH variances, DCC correlation and multivariate Student-t errors
#' @inheritParams fit_var
#' @param start,control The starting values and the settings of `nlminb()`.
fit_dcc <- function(x, train, start = c(0.97, 0.03, 8), control = list()) {
  var <- fit_var(x, train)
  margins <- apply(var$errors, 2, fit_gjr, train = train)
  sds <- vapply(margins, `[[`, numeric(nrow(x)), "sd")
  z <- var$errors / sds
  products <- row_products(z)
  target <- colMeans(products[train, , drop = FALSE])
  # `p` holds the persistence, the share of it that goes to the news, and the degrees of freedom.
  density <- function(p) {
    covariances <- vapply(seq_along(target), function(k) {
      recurse((1 - p[1]) * target[k] + p[1] * p[2] * products[, k], p[1] * (1 - p[2]), target[k])
    }, numeric(nrow(x)))
    student_log_density(z, correlation_roots(covariances), p[3]) - rowSums(log(sds))
  }
  p <- nlminb(
    start, function(p) -mean(density(p)[train]),
    control = control,
    lower = c(0, 0, 2.1), upper = c(0.999, 0.9, 200)
  )$par
  list(
    var = var, garch = vapply(margins, `[[`, numeric(4), "weights"), target = target,
    news = p[1] * p[2], memory = p[1] * (1 - p[2]), df = p[3], log_density = density(p)
  )
}

#' The DCC model's log densities
#' @inheritParams fit_var
baseline_dcc <- function(x, train) {
  fit_dcc(x, train)$log_density
}

#' Run a baseline on a case; on a positive one, keep the better of raw values and logs
#'
#' The choice is made on the held-out rows, which favours the baseline.
#' @param baseline A baseline function.
#' @param case A case.
#' @returns Each row's log density, with the logical attribute `logs`.
best_of_scales <- function(baseline, case) {
  x <- case$values
  # The recursions need some rows to forget where they started.
  train <- case$train[-(1:60)]
  scores <- cbind(baseline(x, train), if (all(x > 0)) baseline(log(x), train) - rowSums(log(x)))
  best <- which.max(colMeans(scores[case$test, , drop = FALSE]))
  structure(scores[, best], logs = best == 2)
}
