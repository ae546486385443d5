# Usage: Rscript tools/write-fixtures.R. Saves a small model of each kind in the installed
# package's format, with the results that it must give for good. A file that exists is never
# overwritten: docs/format.md says why.
library(sigsplines)
source("tests/testthat/helper-saved.R")

set.seed(1)
n <- 140
noise <- matrix(stats::rt(3 * n, 6), n)
a <- as.numeric(stats::filter(noise[, 1] * exp(sin(seq_len(n) / 9)), 0.6, "recursive"))
pair <- data.frame(a = a, b = 0.7 * a + noise[, 2])
triple <- data.frame(pair, c = exp(0.2 * (noise[, 3] - a)))
days <- as.Date("2021-03-01") + seq_len(n)
moments <- as.POSIXct("2021-03-01", tz = "UTC") + cumsum(ceiling(stats::rexp(n, 1 / 600)))
weekly <- sin(2 * pi * seq_len(n) / 7)
offers <- data.frame(price = noise[, 3], shop = factor(sample(c("open", "shut"), n, TRUE)))

#' Fit all but the last rows, and keep those as new data
#' @param data Data frame.
#' @param ... Arguments of `sigspline()`.
#' @param future Data frame of covariates for three steps, or `NULL`.
example <- function(data, ..., future = NULL) {
  function() {
    list(
      model = sigspline(utils::head(data, -20), ...), newdata = utils::tail(data, 20),
      xreg = future
    )
  }
}

kinds <- list(
  default = example(pair),
  spline = example(pair, depth = 2, lags = 2, lambda = 0.1),
  levels = example(
    data.frame(day = days, level = 100 * exp(cumsum(noise[, 1]) / 100), load = 5 * weekly + a),
    season = "week"
  ),
  paper = example(pair, preset = "paper", depth = 2, bins = 8),
  history = example(pair, lags = Inf, depth = 2, lambda = 0.1),
  neural = example(pair["a"], conditioner = "neural", bins = 8),
  lasso = example(pair, penalty = "lasso", depth = 2, lambda = 0.01),
  pca = example(triple, reduce = "pca"),
  ica = example(triple, reduce = "ica"),
  autoencoder = example(triple, reduce = "autoencoder"),
  atoms = example(data.frame(rain = pmax(0, a), count = stats::rpois(n, 3 + 2 * weekly))),
  gaps = example(data.frame(a = replace(a, c(30:33, 130), NA), b = pair$b, copy = pair$b, k = 2)),
  panel = example(data.frame(unit = rep(c("x", "y", "z", "w"), n / 4), pair), id = "unit"),
  covariates = example(
    data.frame(sales = a - 3 * offers$price + 4 * (offers$shop == "open"), offers),
    xreg = names(offers), future = offers[1:3, ]
  ),
  irregular = example(data.frame(moment = moments, level = cumsum(noise[, 2]), a = a))
)

folder <- file.path("tests/testthat/fixtures", paste0("format-", kinds$default()$model$format))
dir.create(folder, showWarnings = FALSE, recursive = TRUE)
for (kind in names(kinds)) {
  file <- file.path(folder, paste0(kind, ".rds"))
  if (file.exists(file)) {
    message("Refusing to overwrite ", file)
  } else {
    saved <- kinds[[kind]]()
    saveRDS(c(saved, list(results = saved_results(saved))), file, compress = "xz")
    message("Wrote ", file)
  }
}
