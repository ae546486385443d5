# The spline layer: a softmax over bins of [0, 1], with logits linear in the features.

# The bins and the basis of a spline. Gives a list: `edges`, `basis`, and the `loss` that fits them.
new_bins <- function(spec, terms = NULL) {
  if (is.null(spec$bins) && isTRUE(terms %in% names(default_bins))) {
    return(default_bins[[as.character(terms)]])
  }
  bins_at(spec$bins, terms)
}

bins_at <- function(edges, terms) {
  if (length(edges) == 1) {
    edges <- seq(0, 1, length.out = edges + 1)
  } else if (is.null(edges)) {
    # Narrower towards the ends, where the tails' shape is decided.
    even <- seq(0, 1, length.out = 33)
    edges <- 0.2 * even + 0.4 * (1 - cospi(even))
  }
  widths <- diff(edges)
  basis <- if (!is.null(terms)) smooth_basis(edges, min(terms, length(widths) - 1))
  list(edges = edges, basis = basis, loss = softmax_loss(widths, basis))
}

# Natural splines of the bins' normal scores, scaled so that a ridge charges for roughness.
smooth_basis <- function(edges, terms) {
  widths <- diff(edges)
  middle <- edges[-1] - widths / 2
  score <- stats::qnorm(middle)
  inner <- stats::qnorm(seq_len(terms - 1) / terms)
  if (terms > length(widths) / 3 || any(inner <= score[1] | inner >= max(score))) {
    inner <- stats::quantile(score, seq_len(terms - 1) / terms, names = FALSE)
  }
  basis <- splines::ns(score, knots = inner)
  basis <- basis - rep(colSums(widths * basis), each = length(widths))
  basis <- basis %*% backsolve(chol(crossprod(basis * sqrt(widths))), diag(terms))
  rough <- eigen(crossprod(diff(basis) / sqrt(diff(middle))), symmetric = TRUE)
  basis <- basis %*% rough$vectors[, terms:1, drop = FALSE]
  penalty <- rev(rough$values) / min(rough$values)
  basis * rep(sign(basis[length(widths), ] + 1e-12) / penalty^0.4, each = length(widths))
}

# The default model's two bases are worked out when the package is built.
default_bins <- lapply(c(`6` = 6L, `12` = 12L), bins_at, edges = NULL)

bin_of <- function(uniform, edges) {
  findInterval(uniform, edges, all.inside = TRUE) - 1
}

spline_regression <- function(context, states, j, route, shape) {
  spec <- context$spec
  bins <- context$bins(shape$terms)
  features <- spline_features(context, states, j, route, shape)
  bin <- route$bin %||% bin_of(route$partial$value, bins$edges)
  new_regression(
    context$graph, features, bin, route$rows, bins$loss,
    intercept_penalty = context$rules$intercept_penalty, clip = shape$clip,
    alpha = spec$alpha, tolerance = spec$tolerance, max_iterations = spec$max_iterations,
    # A spline's curve has one peak, so on many rows a small fall already ends the path.
    give_up = 1.5 / sum(route$rows)
  )
}

spline_penalties <- function(spec, rows) {
  trusted <- spline_lambdas[spline_lambdas >= min(0.1, (15 / rows)^2)]
  spec$lambda %||% (trusted / (1 + 30 * spec$alpha))
}

# Train as the paper does: gradient descent, stopped early on a random fifth of the rows.
stop_early <- function(regression, spec) {
  fold <- as.integer(regression$used)
  fold[regression$used] <- 1L + random_fifth(sum(fold), spec$seed)
  fit <- run_regression(regression, 0, fold, patience = 32L)
  fit$score <- -mean(fit$held_loss, na.rm = TRUE)
  fit
}

random_fifth <- function(count, seed) {
  with_seed(seed, sample.int(count) <= ceiling(count / 5))
}

spline_layer <- function(terms, bins, spec) {
  new_layer("spline", c(length(bins$edges) - 1, spec$smooth, bins$edges, bins$basis), terms)
}
