# A two-column Gaussian VAR(1) with unit noise, started at `last`, as a model whose flow is exact.
gaussian_var <- function(weights, correlation, last = c(1, -1)) {
  rows <- with_seed(1, matrix(stats::rnorm(120), 60, dimnames = list(NULL, c("a", "b"))))
  model <- sigspline(rows, season = FALSE)
  graph <- new_graph(1)
  inputs <- vapply(seq_len(model$flow$n_inputs), function(j) add_input(graph, 0), 0L)
  lags <- ewma_signal(graph, inputs[1:2], 0, last)
  means <- list(
    linear_signal(graph, lags, c(weights[1, ], 0)),
    linear_signal(graph, c(lags, 1), c(weights[2, ] - correlation * weights[1, ], correlation, 0))
  )
  log_scales <- constant_signal(graph, c(0, log(1 - correlation^2) / 2))
  knots <- seq(-30, 30, by = 0.5)
  tails <- cbind(stats::pnorm(knots, log.p = TRUE), stats::pnorm(-knots, log.p = TRUE))
  slopes <- rowSums(exp(stats::dnorm(knots, log = TRUE) - tails))
  normal <- new_layer("map", c(knots, tails[, 1] - tails[, 2], slopes))
  model$flow$nodes <- graph$nodes[seq_len(graph$n_nodes)]
  model$flow$columns <- lapply(1:2, function(j) {
    affine <- new_layer("affine", inputs = c(means[[j]], log_scales[j]))
    flow_column(list(affine, normal, new_layer("logistic")))
  })
  model$origin$state <- matrix(last)
  list(model = set_checksums(model), weights = weights, correlation = correlation, last = last)
}

# The mean and standard deviation, step x column, of that VAR given some of its values.
var_conditional <- function(var, given, h) {
  shift <- diag(h + 1)[seq_len(h), -1, drop = FALSE]
  response <- solve(diag(2 * h) - kronecker(shift, var$weights))
  noise <- kronecker(diag(h), matrix(c(1, var$correlation, var$correlation, 1), 2))
  centre <- drop(response[, 1:2] %*% var$weights %*% var$last)
  covariance <- response %*% noise %*% t(response)
  values <- matrix(NA, 2, h, dimnames = list(c("a", "b"), NULL))
  values[names(given)[-1], given$.step] <- t(given[-1])
  fixed <- which(!is.na(values))
  gain <- covariance[, fixed, drop = FALSE] %*% solve(covariance[fixed, fixed])
  variance <- diag(covariance - gain %*% covariance[fixed, , drop = FALSE])
  list(
    mean = t(matrix(centre + gain %*% (values[fixed] - centre[fixed]), 2)),
    sd = t(matrix(sqrt(pmax(variance, 0)), 2)), free = t(is.na(values))
  )
}

# Errors of a scenario's free cells, in the standard errors that its own `ess` claims.
var_errors <- function(var, given, h, nsim = 1000, seed = 1) {
  paths <- simulate(var$model, nsim, seed, h = h, given = given)
  truth <- var_conditional(var, given, h)
  draws <- as.array(paths)
  ess <- attr(paths, "ess")
  list(
    ess = ess, fixed = max(abs(draws - c(truth$mean))[!truth$free]),
    mean = ((rowMeans(draws, dims = 2) - truth$mean) / truth$sd)[truth$free] * sqrt(ess),
    sd = log(apply(draws, 1:2, stats::sd) / truth$sd)[truth$free] * sqrt(2 * ess)
  )
}

# Models of European stocks, each fitted once.
stock_model <- local({
  models <- list()
  function(kind = "prices") {
    if (is.null(models[[kind]])) {
      models[[kind]] <<- sigspline(stock_rows(kind)[1:500, ])
    }
    models[[kind]]
  }
})

stock_rows <- function(kind = "prices") {
  prices <- EuStockMarkets[1:601, c("DAX", "FTSE")]
  if (kind == "prices") prices[-1, ] else diff(log(prices))
}

# Three yearly paths at levels far apart, which end in different years.
level_panel <- function() {
  lengths <- c(40, 50, 60)
  noise <- with_seed(1, replicate(2, stats::rnorm(150)))
  id <- rep(c("low", "mid", "high"), lengths)
  walk <- rep(c(-40, 0, 40), lengths) + stats::ave(noise[, 1], id, FUN = cumsum)
  date <- as.Date(paste0(1950 + sequence(lengths), "-01-01"))
  data.frame(id = id, date = date, x = walk, y = noise[, 1] + noise[, 2])
}

expect_refused <- function(code, kind, words = NULL) {
  testthat::expect_error(code, words, class = paste0("sigsplines_error_", kind))
}
