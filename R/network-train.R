#' Train a network by minibatch Adam, and keep the weights that validate best
#' @param x Numeric matrix of standardised inputs, a row for each observation. It may have no
#'   columns.
#' @param y Whole numbers from 1 to `classes` (cross-entropy), or a numeric matrix (mean squared
#'   error).
#' @param hidden Whole numbers: the widths of the hidden layers.
#' @param classes Whole number, or `NULL` for squared error.
#' @param held_out Logical vector: the rows that validate. `NULL` draws a fifth of them.
#' @param seed Whole number.
#' @param linear Whole numbers: the hidden layers that have no activation.
#' @param ... Arguments of `training_settings()`.
#' @param start List of layers to start from, in place of `hidden` and `linear`, or `NULL`.
#' @returns List: `layers`; `epochs` run; `curve`, the held-out mean loss at the start and after
#'   each epoch; `validation`, its least value; `converged`, whether it had stopped falling.
#' @noRd
train_network <- function(x, y, hidden, classes = NULL, held_out = NULL, seed = 1L,
                          linear = integer(), ..., start = NULL) {
  settings <- training_settings(...)
  examples <- network_examples(x, y, classes)
  if (is.null(start)) {
    start <- random_network(c(ncol(x), hidden, nrow(examples$targets)), seed, linear)
    # Training starts from equal classes, or from zero.
    start[[length(start)]]$weights[] <- 0
  }
  with_seed(seed, {
    if (is.null(held_out)) {
      held_out <- sample.int(nrow(x)) <= ceiling(nrow(x) / 5)
    }
    check_held_out(held_out, nrow(x))
    descend <- if (!is.null(classes) && settings$blur > 0) descend_blurred else descend_network
    descend(pack_network(start), examples, held_out, settings)
  })
}

#' How a network is trained
#' @param rate Number: Adam's step size.
#' @param batch Whole number of rows in a step.
#' @param decay Number: each step shrinks the weights by `rate * decay` of their size.
#' @param averaging Number: the share of the running average of the parameters that a step keeps.
#'   It is the average that is validated and returned.
#' @param blur Number: the share of a class's target that goes at first to each of its neighbours.
#'   It suits the bins of a density; give 0 for classes with no order.
#' @param patience Whole number of epochs without a gain that ends training.
#' @param tolerance Number: the least relative fall in the held-out loss that counts as a gain.
#' @param max_epochs Whole number.
#' @noRd
training_settings <- function(rate = 0.01, batch = 128L, decay = 0.3, averaging = 0.99, blur = 0.25,
                              patience = 12L, tolerance = 1e-4, max_epochs = 500L) {
  list(
    rate = as.double(rate), batch = as.integer(batch), decay = as.double(decay),
    averaging = as.double(averaging), blur = blur,
    patience = patience, tolerance = tolerance, max_epochs = max_epochs
  )
}

#' Training data as the C core takes it: a column for each observation and each distinct target
#' @inheritParams train_network
#' @noRd
network_examples <- function(x, y, classes) {
  if (!all(is.finite(x)) || !all(is.finite(y))) {
    fail_internal("set of training rows, with missing or infinite values")
  }
  if (is.null(classes)) {
    list(x = t(x) + 0, targets = t(y) + 0, label = seq_len(NROW(y)), softmax = 0L)
  } else {
    list(x = t(x) + 0, targets = diag(1, classes), label = as.integer(y), softmax = 1L)
  }
}

#' Require rows to train on and rows to validate on
#' @param held_out Logical vector.
#' @param rows Whole number of observations.
#' @noRd
check_held_out <- function(held_out, rows) {
  if (!is.logical(held_out) || length(held_out) != rows || anyNA(held_out)) {
    fail_internal("choice of held-out rows")
  }
  if (all(held_out) || !any(held_out)) {
    fail(
      "too_short", "A network needs rows to train on and other rows to validate on.",
      "Give a longer series."
    )
  }
}
