# Correlated features in assorted units, with a response for each loss.
regression_rows <- function(n = 403) {
  z <- normal_rows(n, 6) %*% chol(0.6^abs(outer(1:6, 1:6, "-")))
  signal <- z[, 1] - 0.5 * z[, 3]
  noise <- with_seed(2, stats::rt(n, 5))
  list(
    x = t(t(z) * c(1, 10, 0.1, 2, 1, 5) + 1:6), location = 1 + signal + noise,
    scale = exp(signal / 2) * noise, bin = findInterval(signal + noise, c(-1.5, -0.3, 0.4, 1.5))
  )
}

regression_on <- function(x, response, loss, ..., cost = 1, rows = rep(TRUE, nrow(x))) {
  features <- new_features(seq_len(ncol(x)), paste0("x", seq_len(ncol(x))), cost)
  new_regression(graph_of(x), features, response, rows, loss, ...)
}

# Each loss, with its response and the loss of each row in plain R.
loss_cases <- function(data) {
  widths <- c(0.1, 0.2, 0.3, 0.15, 0.25)
  softmax <- function(basis) {
    list(loss = softmax_loss(widths, basis), response = data$bin, of = function(y, predictor) {
      logits <- if (is.null(basis)) predictor else predictor %*% t(basis)
      drop(log(exp(logits) %*% widths)) - logits[cbind(seq_along(y), y + 1)]
    })
  }
  list(
    location = list(loss = location_loss(1.3), response = data$location, of = function(y, mean) {
      1.3^2 * (sqrt(1 + ((y - mean) / 1.3)^2) - 1)
    }),
    scale = list(loss = scale_loss(5), response = data$scale, of = function(y, log_scale) {
      log_scale - stats::dt(y / exp(log_scale), 5, log = TRUE) + stats::dt(0, 5, log = TRUE)
    }),
    free = softmax(NULL), smooth = softmax(stats::poly(1:5, 3)[, 1:3] * 2)
  )
}

population_sd <- function(x) {
  sqrt(colMeans(scale(x, scale = FALSE)^2))
}

finite_gradient <- function(f, at, step = 1e-5) {
  at[] <- vapply(seq_along(at), function(i) {
    nudge <- replace(0 * at, i, step)
    (f(at + nudge) - f(at - nudge)) / (2 * step)
  }, 0)
  at
}

softmax_of <- function(logits) {
  unname(exp(logits) / rowSums(exp(logits)))
}

# The class probabilities at glmnet's optimum, on features standardised as the core does.
glmnet_probabilities <- function(x, bin, alpha, lambda) {
  z <- scale(x, scale = population_sd(x))
  control <- list(thresh = 1e-14, maxit = 1e6)
  if ("control" %in% names(formals(glmnet::glmnet))) {
    control <- list(control = control)
  }
  peer <- rlang::exec(
    glmnet::glmnet, z, factor(bin), "multinomial",
    alpha = alpha, lambda = lambda * c(8, 4, 2, 1), standardize = FALSE, !!!control
  )
  unname(stats::predict(peer, z, type = "response")[, , 4])
}
