# The carrier's last step is a Student-t distribution function, tabulated as a monotone map. Each
# side has its own scale and degrees of df. Far beyond anything in the data the map is
# linear, so tails end as exponentials: a pure t would now and then wreck a long path.

# Fit a Student-t with centre zero. Gives a list: `scale` and `df`.
fit_student <- function(residual, near = 8) {
  squares <- residual[!is.na(residual)]^2
  n <- length(squares)
  if (n > most_validation_rows) {
    squares <- squares[seq(1, n, length.out = most_validation_rows)]
    n <- length(squares)
  }
  unit <- max(sum(sqrt(squares)) / max(n, 1), 1e-8)
  squares <- squares / unit^2
  gradient <- NULL
  loss <- function(p) {
    df <- exp(p[2])
    sums <- log_and_inverse_sums(squares, exp(-2 * p[1]) / df)
    logs <- sums[1]
    pull <- (df + 1) * (n - sums[2])
    prior <- c(0.1 * p[1], p[2] - log(near))
    shape <- digamma(df / 2) - digamma((df + 1) / 2) + 1 / df
    gradient <<- c(n - pull, (df * (n * shape + logs) - pull) / 2) + prior * c(0.1, 1)
    n * (p[1] + lbeta(df / 2, 0.5) + p[2] / 2) + (df + 1) / 2 * logs + sum(prior^2) / 2
  }
  best <- stats::optim(
    c(0, log(near)), loss, function(p) gradient,
    method = "L-BFGS-B", lower = c(-6, log(1.2)), upper = c(2, log(200)),
    control = list(fnscale = n + 1, parscale = c(0.7, 5), factr = 1e9)
  )
  list(scale = unit * exp(best$par[1]), df = exp(best$par[2]))
}

# The Student-t of a model's shocks. Where the filters have set their scale it is `known` to be
# about 1; otherwise only their shape has a prior.
fit_shocks <- function(residual, near, known) {
  prior <- stats::qt(stats::ppoints(prior_shocks), prior_df) * sqrt(1 - 2 / prior_df)
  if (known) {
    return(fit_student(c(residual, prior), near))
  }
  student <- fit_student(c(residual, prior * typical_size(residual) / typical_size(prior)), near)
  student$scale <- student$scale * (1 + 2 / length(residual))
  student
}

skew_trust <- function(rows) {
  rows / (rows + skew_rows)
}

student_log_density <- function(residual, student) {
  df <- student$df
  -lbeta(df / 2, 0.5) - log(student$scale * sqrt(df)) -
    (df + 1) / 2 * log1p((residual / student$scale)^2 / df)
}

# The map from standardised residuals to the logit of their distribution function.
tails_layer <- function(residual, symmetric, bound) {
  residual <- residual[!is.na(residual)]
  n <- length(residual)
  below <- residual < 0
  trust <- skew_trust(n)
  sides <- lapply(list(residual[below], residual[!below]), function(side) {
    side <- if (length(side) >= least_repeats) fit_student(side, symmetric$df) else symmetric
    Map(function(own, both) own^trust * both^(1 - trust), side, symmetric)
  })
  # Shares in proportion to the scales keep the density continuous at zero.
  heights <- vapply(sides, student_log_density, 0, residual = 0)
  shares <- stats::plogis(c(1, -1) * diff(heights))
  farthest <- min(2 * max(abs(residual), 0), tail_reach * bound * symmetric$scale)
  farthest <- max(farthest, 5 * symmetric$scale)
  knots <- Map(function(side, share) {
    beyond <- 2 * stats::pt(-farthest / side$scale, side$df)
    reach <- max(1, min(log(max(n, 1000)), -log(beyond)))
    tail <- share * exp(-reach * seq_len(10)^1.5 / 10^1.5)
    x <- -side$scale * stats::qt(tail / share / 2, side$df)
    slope <- 2 * share * exp(student_log_density(x, side)) / (tail * (1 - tail))
    list(x = x, y = -stats::qlogis(tail), slope = slope)
  }, sides, shares)
  left <- knots[[1]]
  right <- knots[[2]]
  layer <- new_layer("map", c(
    -rev(left$x), 0, right$x, -rev(left$y), stats::qlogis(shares[1]), right$y,
    rev(left$slope), 2 * exp(heights[1]) / shares[2], right$slope
  ))
  list(layer = layer, sides = sides)
}

tail_component <- function(tails, student) {
  values <- unlist(lapply(tails$sides, `[`, c("scale", "df")))
  names(values) <- c("lower scale", "lower df", "upper scale", "upper df")
  new_component(
    list(tails$layer, new_layer("logistic")), list(tails = parameter_record(values)),
    text = describe_tails(student$df)
  )
}

describe_tails <- function(df) {
  if (df > 30) {
    return("Its shocks are close to normal.")
  }
  paste("Its shocks are Student-t, with about", format(df, digits = 2), "degrees of freedom.")
}
