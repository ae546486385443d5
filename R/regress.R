# Every stage of a model is one penalised convex regression on signals of the graph.

n_folds <- 4L
fold_block <- 50L
# Past this many rows, validation runs on evenly spread blocks; the final solve uses every row.
most_validation_rows <- 40000
# A richer choice must gain this many nats in all, or validation noise alone could select it.
least_gain <- 2

#' The pseudo-Huber loss of a location
#' @param threshold Number: the residual at which the loss turns from square to linear.
#' @noRd
location_loss <- function(threshold) {
  list(kind = 0L, shape = threshold, curvature = 0.7)
}

#' The Student-t loss of a log scale
#' @param freedom Number: degrees of freedom.
#' @noRd
scale_loss <- function(freedom) {
  list(kind = 1L, shape = freedom, curvature = 2 * freedom / (freedom + 3))
}

#' The softmax loss of bins or classes
#' @param widths Numeric vector: their probabilities when all logits are zero.
#' @param basis Numeric matrix that gives logits from fewer terms, or `NULL`.
#' @noRd
softmax_loss <- function(widths, basis = NULL) {
  curvature <- if (is.null(basis)) widths else colSums(widths * basis^2)
  list(kind = 2L, widths = widths, basis = basis, curvature = curvature)
}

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
    multiplier = NULL, start = NULL, clip = Inf, alpha = 0, tolerance = 1e-5, give_up = 1e-3,
    max_iterations = 1000L, patience = 0L, refit = 1L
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

#' Add a fitted regression's predictors to the graph
#' @inheritParams add_input
#' @param fit List from `run_regression()`.
#' @param complete Logical: does a missing feature make the result missing? If not, its training
#'   mean stands in.
#' @noRd
predictor_signal <- function(graph, fit, complete = FALSE) {
  used <- rowSums(fit$weights != 0)[seq_along(fit$spread)] > 0
  free <- !fit$features$held[used]
  linear_signal(
    graph, fit$features$signal[used], fit$weights[c(used, TRUE), , drop = FALSE],
    lowest = replace(fit$lowest[used], free, -Inf), highest = replace(fit$highest[used], free, Inf),
    fill = if (complete) NA else fit$centre[used]
  )
}

#' What a model keeps of a regression
#' @inheritParams predictor_signal
#' @noRd
regression_record <- function(fit) {
  if (is.null(fit)) {
    return(NULL)
  }
  record <- fit[c("weights", "spread", "lambda", "iterations", "gradient_norm", "converged")]
  record$features <- fit$features["name"]
  if (!is.null(fit$validated)) {
    tried <- !is.na(fit$curve)
    record$curve <- list(lambda = fit$lambdas[tried], score = -fit$curve[tried])
  }
  record
}
