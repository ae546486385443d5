# Our time beside each peer's, in one run.

#' One row of a table, or `NULL` if the peer was not run
#' @param work,peer Strings.
#' @param ours,theirs Numbers of seconds.
peer_row <- function(work, ours, peer, theirs) {
  if (!is.na(theirs)) {
    c(
      Work = work, Ours = duration(ours), Peer = peer, `Peer's time` = duration(theirs),
      `Peer's time / ours` = two_digits(theirs / ours)
    )
  }
}

#' The published model's ridge path, to an objective no worse than glmnet's at any penalty
#' @param values Numeric matrix.
ridge_path_row <- function(values) {
  regression <- second_column_regression(values, preset = "paper")
  lambdas <- 10^seq(1, -2, by = -0.5)
  # glmnet is all but exact at the heavy penalties, and stops well short at the light ones.
  ours <- function() {
    heavy <- regression$solve(lambdas[1:3], tolerance = 1e-5)
    light <- regression$solve(lambdas[4:7], tolerance = 1e-3, start = heavy$weights)
    c(heavy[c("centre", "spread")], list(curve = c(heavy$curve, light$curve)))
  }
  fit <- ours()
  x <- scale(regression$features(), fit$centre, fit$spread)[, fit$spread > 0]
  theirs <- NULL
  if (requireNamespace("glmnet", quietly = TRUE)) {
    theirs <- function() {
      bins <- factor(regression$bin)
      glmnet::glmnet(x, bins, "multinomial", alpha = 0, lambda = lambdas, standardize = FALSE)
    }
    peer <- theirs()
    objectives <- vapply(seq_along(lambdas), function(k) {
      weights <- vapply(peer$beta, function(beta) beta[, k], numeric(ncol(x)))
      logits <- sweep(x %*% weights, 2, peer$a0[, k], "+")
      observed <- logits[cbind(seq_len(nrow(x)), regression$bin)]
      mean(log(rowMeans(exp(logits))) - observed) + lambdas[k] * sum(weights^2) / 2
    }, 0)
    message("Our objectives less glmnet's: ", toString(signif(fit$curve - objectives, 2)))
    # Ours are summed in single precision.
    stopifnot(all(fit$curve <= objectives + 1e-7))
  }
  seconds <- median_seconds(list(ours, theirs), 5)
  peer_row("Published model, path of 7 ridges", seconds[1], "glmnet", seconds[2])
}

#' A function that fits rmgarch's DCC-t, or `NULL` without rmgarch
#' @inheritParams ridge_path_row
dcc_fitter <- function(values) {
  if (requireNamespace("rmgarch", quietly = TRUE)) {
    margins <- rugarch::multispec(replicate(ncol(values), gjr_spec()))
    spec <- rmgarch::dccspec(margins, distribution = "mvt")
    function() rmgarch::dccfit(spec, values, fit.control = list(eval.se = FALSE))
  }
}

#' The default fit with every choice automatic
#' @inheritParams ridge_path_row
#' @param name String.
default_fit_row <- function(values, name) {
  ours <- function() sigsplines::sigspline(values)
  seconds <- median_seconds(list(ours, dcc_fitter(values)))
  work <- paste("Fit of", name)
  peer_row(work, seconds[1], "rmgarch DCC-t", seconds[2])
}

#' Sampling 10,000 paths of 250 steps
#' @inheritParams ridge_path_row
sampling_row <- function(values) {
  model <- sigsplines::sigspline(values)
  ours <- median_seconds(list(function() simulate(model, 10000, 1, h = 250)))
  fitter <- dcc_fitter(values)
  theirs <- NA
  if (!is.null(fitter)) {
    peer <- fitter()
    # Its time grows faster than its number of paths, so it draws them 50 at a time.
    batch <- function(k) suppressWarnings(rmgarch::dccsim(peer, 250, m.sim = 50, rseed = k + 1:50))
    theirs <- median_seconds(list(function() lapply(50 * 0:199, batch)), 1)
  }
  peer_row("10,000 paths of 250 steps", ours, "rmgarch", theirs)
}

#' The table of peers
#' @inheritParams table_threads
table_peers <- function(cases) {
  values <- lapply(cases[c("spot", "europe")], training_values)
  rows <- list(ridge_path_row(cases$spot$values))
  if (requireNamespace("rmgarch", quietly = TRUE)) {
    rows <- c(rows, Map(default_fit_row, values, names(values)), list(sampling_row(values$spot)))
  }
  markdown_table("Ridge paths and GARCH", "CPU time on one thread.", unname(rows))
}
