# What a saved model must give for good. `saved` holds the `model`, later rows of its series as
# `newdata`, and the covariates of three steps ahead as `xreg`.
saved_results <- function(saved) {
  model <- saved$model
  draws <- simulate(model, nsim = 4, seed = 1, h = 3, xreg = saved$xreg)
  lossy <- isFALSE(model$coding$reduction$exact)
  list(
    log_density = if (!lossy) log_density(model, saved$newdata),
    draws = lapply(draws, identity)
  )
}

saved_kinds <- function() {
  sub("[.]rds$", "", list.files(test_path("fixtures", "format-1")))
}

read_fixture <- function(kind) {
  readRDS(test_path("fixtures", "format-1", paste0(kind, ".rds")))
}
