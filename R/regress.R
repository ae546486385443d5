# Every stage of a model is one penalised convex regression on signals of the graph.

n_folds <- 4L
fold_block <- 50L
# Past this many rows, validation runs on evenly spread blocks; the final solve uses every row.
most_validation_rows <- 40000
# A richer choice must gain this many nats in all, or validation noise alone could select it.
least_gain <- 2

#' Folds made of blocks of rows, so that neighbours in time stay together
#' @param rows Logical vector: the rows to use.
#' @return Integer vector: a fold for each row, or 0.
#' @noRd
blocked_folds <- function(rows) {
  count <- sum(rows)
  block <- (seq_len(count) - 1L) %/% max(1L, min(fold_block, count %/% (2L * n_folds)))
  fold <- block %% n_folds + 1L
  if (count > most_validation_rows) {
    fold[(block %/% n_folds) %% ceiling(count / most_validation_rows) > 0] <- 0L
  }
  replace(integer(length(rows)), rows, fold)
}

#' A regression that is ready to solve
#' @inheritParams add_input
#' @param features List from `new_features()`.
#' @param response Numeric vector, one for each row; bins count from 0.
#' @param rows Logical vector: the rows to use.
#' @param loss List from one of the functions above.
#' @param ... Changes to the core's settings, which src/regression.h describes.
#' @param intercept_cost Number: the relative penalty on the intercept.
#' @noRd
new_regression <- function(graph, features, response, rows, loss, ..., intercept_cost = 0) {
  problem <- list(
    loss = loss, response = as.double(response), cost = c(intercept_cost, features$cost),
    multiplier = NULL, start = NULL, clip = Inf, alpha = 0, tolerance = 1e-5,
    give_up = max(1e-3, 1.5 / sum(rows)), max_iterations = 1000L, patience = 0L, refit = 1L
  )
  changes <- list(...)
  problem[names(changes)] <- changes
  part <- extract_flow(graph, features$signal)
  problem$signals <- part$number[features$signal]
  list(
    features = features, used = rows, problem = problem,
    flow = part$flow, rows = graph_rows(graph, part$inputs)
  )
}

#' Call the core's solver
#' @param regression List from `new_regression()`.
#' @param lambdas Decreasing numeric vector.
#' @param fold Integer vector: a fold for each row, or 0. A single fold means no validation.
#' @param ... Changes to the core's settings.
#' @return The core's result, with the `features`, the chosen `lambda`, and `lambdas`.
#' @noRd
run_regression <- function(regression, lambdas, fold, ...) {
  problem <- regression$problem
  changes <- list(lambdas = as.double(lambdas), fold = fold, n_folds = max(fold), ...)
  problem[names(changes)] <- changes
  if (as.double(sum(fold > 0)) * length(problem$cost) > 1e7) {
    # Frees the last large design before the next is built.
    gc(FALSE)
  }
  fit <- .Call(ffi_regress, regression$flow, regression$rows, problem, host_settings())
  c(fit, list(features = regression$features, lambdas = lambdas, lambda = lambdas[fit$chosen]))
}

#' Solve a regression at one penalty on all its rows
#' @inheritParams run_regression
#' @param lambda Number.
#' @param start A fit whose weights to start from, matched by the features' names; or `NULL`.
#' @noRd
solve_regression <- function(regression, lambda, start = NULL, ...) {
  weights <- regression$problem$start
  if (NCOL(start$weights) == length(regression$problem$loss$curvature) && !is.null(start)) {
    at <- c(match(regression$features$name, start$features$name), nrow(start$weights))
    weights <- start$weights[at, , drop = FALSE]
    weights[is.na(weights)] <- 0
  }
  run_regression(regression, lambda, as.integer(regression$used), start = weights, ...)
}

#' Choose a regression's penalty by blocked validation
#' @inheritParams run_regression
#' @param refit Logical: also solve on all rows? If not, `finish_regression()` does.
#' @noRd
validate_regression <- function(regression, lambdas, refit = TRUE) {
  fold <- blocked_folds(regression$used)
  complete <- sum(fold > 0) == sum(regression$used)
  fit <- run_regression(regression, lambdas, fold, refit = as.integer(refit && complete))
  fit$validated <- sum(fold > 0)
  fit$score <- -fit$curve[fit$chosen]
  if (refit && !complete) finish_regression(regression, fit) else fit
}

#' Solve a validated regression on all its rows
#' @inheritParams run_regression
#' @param validated List from `validate_regression()`.
#' @noRd
finish_regression <- function(regression, validated) {
  lambda <- validated$lambda * (validated$validated / sum(regression$used))
  fit <- solve_regression(regression, lambda, validated)
  kept <- c("curve", "lambdas", "chosen", "held_loss", "held_predictor", "validated", "score")
  fit[kept] <- validated[kept]
  fit
}

#' The nats in all that a richer choice must gain. Validation is noisier on few rows.
#' @param rows Number of rows that were validated.
#' @noRd
needed_gain <- function(rows) {
  least_gain + 200 / rows
}

#' Is a gain larger than its own noise?
#' @param gain Numeric vector, one for each row; `NA` for rows that were not validated.
#' @noRd
is_clear_gain <- function(gain) {
  gain <- gain[!is.na(gain)]
  sum(gain) > max(least_gain, sqrt(sum((gain - mean(gain))^2)))
}
