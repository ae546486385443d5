# A fitted regression becomes signals of the graph, with limits that keep a path from exploding.

#' Add a fitted regression's predictors to the graph
#' @inheritParams add_input
#' @param fit List from `run_regression()`.
#' @param margin Number: how far a feature may leave its training range, in widths of that range.
#' @param complete Logical: does a missing feature make the result missing? If not, its training
#'   mean stands in.
#' @noRd
predictor_signal <- function(graph, fit, margin = 0, complete = FALSE) {
  used <- rowSums(fit$weights != 0)[seq_along(fit$spread)] > 0
  room <- ifelse(fit$features$held, margin * (fit$highest - fit$lowest), Inf)
  linear_signal(
    graph, fit$features$signal[used], fit$weights[c(used, TRUE), , drop = FALSE],
    lowest = (fit$lowest - room)[used], highest = (fit$highest + room)[used],
    fill = if (complete) NA else fit$centre[used]
  )
}

#' A signal that slows down beyond some limits
#' @inheritParams add_input
#' @param signal Whole number.
#' @param limits Two numbers.
#' @param slopes Two numbers: its slope below and above them.
#' @noRd
damped_signal <- function(graph, signal, limits, slopes) {
  parts <- held_signal(graph, signal, c(limits[1], -Inf, limits[2]), c(limits[2], limits[1], Inf))
  linear_signal(graph, parts, c(1, slopes, -sum(slopes * limits)), fill = NA)
}

#' The range of some values, widened on each side
#' @param values Numeric vector, which may hold `NA`.
#' @inheritParams predictor_signal
#' @noRd
widened_range <- function(values, margin) {
  ends <- range(values, na.rm = TRUE)
  ends + c(-1, 1) * margin * (ends[2] - ends[1])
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
