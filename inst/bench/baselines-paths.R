# Baseline generators. Each is fitted on all of a case's rows, and gives a function of `nsim` and
# `h` that returns an array of step by series by simulation.

#' The DCC model as a generator
#' @param case A case.
#' @param logs Logical: model the logs of the values?
dcc_generator <- function(case, logs) {
  x <- if (logs) log(case$values) else case$values
  fit <- fit_dcc(x, 61:nrow(x))
  function(nsim, h) {
    paths <- simulate_dcc(fit, x, nsim, h)
    if (logs) exp(paths) else paths
  }
}

#' Continue a series, from the variances and correlations that it has on average
#' @param fit List from `fit_dcc()`.
#' @param x Numeric matrix: the series.
#' @param nsim,h Whole numbers of paths and steps.
simulate_dcc <- function(fit, x, nsim, h) {
  d <- ncol(x)
  each_path <- function(values) matrix(values, nsim, length(values), byrow = TRUE)
  history <- each_path(c(t(x[nrow(x) + 1 - seq_len(fit$var$order), , drop = FALSE])))
  garch <- apply(fit$garch, 1, each_path, simplify = FALSE)
  variances <- each_path(diag(fit$var$covariance))
  covariances <- each_path(fit$target)
  pull <- (1 - fit$news - fit$memory) * covariances
  paths <- array(0, c(nsim, d, h), list(NULL, colnames(x), NULL))
  for (step in seq_len(h)) {
    noise <- matrix(rnorm(nsim * d), nsim) * sqrt((fit$df - 2) / rchisq(nsim, fit$df))
    terms <- correlation_roots(covariances) * noise[, rep(seq_len(d), each = d)]
    z <- rowSums(array(terms, c(nsim, d, d)), dims = 2)
    errors <- z * sqrt(variances)
    values <- cbind(1, history) %*% fit$var$weights + errors
    paths[, , step] <- values
    history <- cbind(values, history)[, seq_len(ncol(history)), drop = FALSE]
    news <- pmax(garch[[2]] + garch[[3]] * (errors < 0), 0) * errors^2
    variances <- garch[[1]] + news + garch[[4]] * variances
    covariances <- pull + fit$news * row_products(z) + fit$memory * covariances
  }
  aperm(paths, 3:1)
}

#' A circular block bootstrap, of increments where those are what is compared
#' @param case A case.
#' @param block Whole number of rows in a block: twice the longest lag compared.
bootstrap_generator <- function(case, block = 100) {
  summed <- case$transform == "increments"
  x <- if (summed) diff(case$values) else case$values
  one_path <- function(h) {
    starts <- sample(nrow(x), ceiling(h / block), replace = TRUE)
    path <- x[outer(seq_len(block), starts, "+")[seq_len(h)] %% nrow(x) + 1, , drop = FALSE]
    if (summed) apply(path, 2, cumsum) else path
  }
  function(nsim, h) replicate(nsim, one_path(h))
}
