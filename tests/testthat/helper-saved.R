# A fixture holds a `model`, later rows of its series as `newdata`, the covariates of three steps
# ahead as `xreg`, some `scenarios`, and the `results` of those uses below that applied to it when
# it was saved. tools/write-fixtures.R runs this file too, so it calls exported functions only.
saved_uses <- list(
  log_density = function(saved) log_density(saved$model, saved$newdata),
  draws = function(saved) saved_draws(saved),
  draws_after_history = function(saved) saved_draws(saved, newdata = saved$newdata),
  new_paths = function(saved) saved_draws(saved, start = "new"),
  scenarios = function(saved) lapply(saved$scenarios, \(given) saved_draws(saved, given = given)),
  updated = function(saved) saved_draws(saved, stats::update(saved$model, saved$newdata), h = 40),
  forecast = function(saved) stats::predict(saved$model, h = 3, nsim = 400, xreg = saved$xreg),
  fit = function(saved) {
    summary <- summary(saved$model)
    list(
      rows = stats::nobs(saved$model), gain = summary$gains$total,
      reconstruction_error = summary$reconstruction_error
    )
  },
  log_likelihood = function(saved) as.double(stats::logLik(saved$model)),
  weights = function(saved) unname(stats::coef(saved$model))
)

saved_draws <- function(saved, model = saved$model, h = 3, ...) {
  xreg <- saved$xreg[rep_len(1:3, h), , drop = FALSE]
  nsim <- if (h > 3) 1 else 4
  lapply(stats::simulate(model, nsim = nsim, seed = 1, h = h, xreg = xreg, ...), identity)
}

saved_results <- function(saved, uses = names(Filter(Negate(is.null), saved$results))) {
  lapply(saved_uses[uses], function(use) use(saved))
}

saved_files <- function() {
  Sys.glob(test_path("fixtures", "format-*", "*.rds"))
}

read_fixture <- function(kind, format = 1) {
  readRDS(test_path("fixtures", paste0("format-", format), paste0(kind, ".rds")))
}
