# Two linked columns of mixed sign, with memory and changing volatility.
linked_pair <- function(rows = 400, seed = 1) {
  with_seed(seed, {
    size <- exp(autoregress(rnorm(rows, sd = 0.2), 0.9))
    a <- autoregress(size * rt(rows, 6), 0.4)
    data.frame(a = a, b = 0.6 * a + size * rnorm(rows))
  })
}

quiet_fit <- function(...) suppressMessages(sigspline(...))

all_finite <- function(frame) all(is.finite(unlist(Filter(is.numeric, frame))))

# Densities of the rows that have one, forecasts and draws are all finite.
expect_usable <- function(model, h = 10) {
  density <- log_density(model)
  expect_true(all(is.finite(density) | is.na(density) & !is.nan(density)))
  expect_gt(mean(is.finite(density)), 0.5)
  expect_true(all_finite(predict(model, h = 2)))
  expect_true(all_finite(simulate(model, 20, seed = 1, h = h)))
}

mean_spell <- function(holds) {
  runs <- rle(holds)
  mean(runs$lengths[runs$values])
}

# The result of an expression in a new R process, which finds `input` by that name.
in_new_process <- function(input, code) {
  home <- getNamespaceInfo("sigsplines", "path")
  skip_if_not(dir.exists(file.path(home, "Meta")), "the package is not installed")
  files <- tempfile(c("script", "input", "output"))
  on.exit(unlink(files))
  saveRDS(input, files[2])
  script <- bquote({
    .libPaths(.(c(dirname(home), .libPaths())))
    library(sigsplines)
    input <- readRDS(.(files[2]))
    saveRDS(.(substitute(code)), .(files[3]))
  })
  writeLines(deparse(script), files[1])
  rscript <- file.path(R.home("bin"), "Rscript")
  expect_identical(system2(rscript, c("--vanilla", shQuote(files[1])), timeout = 300), 0L)
  readRDS(files[3])
}
