# Our time beside each peer's, in one run.

#' One row of the table
#' @param work,peer Strings.
#' @param ours,theirs Numbers of seconds.
#' @param target Number: how many times faster we must be, or `NA`.
peer_row <- function(work, ours, peer, theirs, target) {
  ratio <- theirs / ours
  outcome <- if (!is.na(ratio + target)) paste0(", ", verdict(ratio >= target))
  c(
    Work = work, Ours = duration(ours), Peer = peer, `Peer's time` = duration(theirs),
    `Times faster` = if (is.na(ratio)) "" else format(signif(ratio, 3)),
    Target = if (is.na(target)) "" else paste0(signif(target, 3), outcome)
  )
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
    stopifnot(all(fit$curve <= objectives))
  }
  seconds <- median_seconds(list(ours, theirs))
  peer_row("Published model, path of 7 ridges", seconds[1], "glmnet", seconds[2], 8)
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
  ours <- on_threads(2, function() sigsplines::sigspline(values))
  seconds <- median_seconds(list(ours, dcc_fitter(values)))
  work <- paste0("Default fit of ", name, ", 2 threads")
  peer_row(work, seconds[1], "rmgarch DCC-t", seconds[2], 2)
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
  peer_row("10,000 paths of 250 steps", ours, "rmgarch", theirs, 10)
}

#' The table of peers
#' @inheritParams table_threads
table_peers <- function(cases) {
  values <- lapply(cases[c("spot", "europe")], training_values)
  signatures <- bench_signatures()
  rows <- c(
    list(ridge_path_row(cases$spot$values)),
    Map(default_fit_row, values, names(values)), list(sampling_row(values$spot)),
    Map(peer_row, signatures$work, signatures$ours, "pySigLib", signatures$peer, signatures$target)
  )
  markdown_table("Beside the peers", "One thread unless stated.", unname(rows))
}
