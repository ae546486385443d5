# The paper's three experiments. Each has a `title`, the `processes` and `metrics` of its tables,
# the `reduce` that makes its codes, and `data`, a function of the seed.

#' The experiments
#' @param data_dir String: the data folder.
paper_experiments <- function(data_dir) {
  cases <- scoreboard_cases(data_dir)
  common <- list(
    processes = c("level", "return"), reduce = "autoencoder", warp = identity, unwarp = identity,
    metrics = c("acf", "kurtosis", "skewness", "cross_correlation")
  )
  lapply(FUN = modifyList, x = common, X = list(
    var = list(title = "VAR(2)", data = decoded_var),
    volatility = list(
      title = "Volatilities", data = function(seed) cases$volatility()$values,
      warp = log, unwarp = exp
    ),
    spot = list(
      title = "SPX and DJI", data = function(seed) cases$spot()$values,
      processes = "return", reduce = "pca", metrics = c(common$metrics, "abs_acf")
    )
  ))
}

#' 4,096 steps of the latent VAR(2), seen through a random network with eight outputs
#' @param seed Whole number.
decoded_var <- function(seed) {
  set.seed(seed)
  latent <- vapply(list(c(0.1, 0.6), c(0.2, 0.3)), function(weights) {
    c(arima.sim(list(ar = weights), 4096, n.start = 100, sd = sqrt(0.5)))
  }, numeric(4096))
  he_layer <- function(x, width) x %*% matrix(rnorm(ncol(x) * width, 0, sqrt(2 / ncol(x))), ncol(x))
  prelu <- function(x) pmax(x, 0.25 * x)
  values <- he_layer(prelu(he_layer(prelu(he_layer(latent, 64)), 64)), 8)
  colnames(values) <- paste0("x", 1:8)
  values
}

#' All that the models of one seed share
#' @param run The run.
#' @param experiment An experiment, with its `name`.
#' @param seed Whole number.
#' @return The experiment, with the `seed`; the `observed` rows; their codes as `table`; `decode`;
#'   `ends`, the last row of each starting history; and two independent sets of `uniforms`.
new_trial <- function(run, experiment, seed) {
  observed <- experiment$data(seed)
  warped <- experiment$warp(observed)
  name <- paste(experiment$name, seed)
  reduction <- cached(
    run, list(name = name, table = observed), "codes",
    sigsplines:::fit_reduction(warped, experiment$reduce, 2, seed = seed)
  )
  ends <- first_history:(nrow(observed) - path_length)
  size <- c(path_length, length(ends) * paths_per_history, 2)
  # Not the seed itself, whose stream made the VAR's noise.
  set.seed(-seed)
  modifyList(experiment, list(
    name = name, seed = seed, observed = observed, ends = ends,
    table = sigsplines:::encode_values(reduction, warped),
    decode = function(codes) experiment$unwarp(sigsplines:::decode_components(reduction, codes)),
    uniforms = replicate(2, array(runif(prod(size)), size), simplify = FALSE)
  ))
}
