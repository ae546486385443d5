# The functions that a formula's right side may call. fabletools runs each where `self` is the model
# definition, whose `data` are the rows in hand.
fable_specials <- function() {
  terms <- c(
    fabletools::common_xregs[c("trend", "fourier")],
    season = season_special, lag = lag_special
  )
  fabletools::new_specials(terms, xreg = fabletools::special_xreg(), .xreg_specials = names(terms))
}

# Indicators of each step of a period but the first. fabletools has its own, but in version 0.8 that
# calls a function which only fable defines.
season_special <- function(period = NULL) {
  data <- get("self")$data
  period <- round(fabletools::get_frequencies(period, data, .auto = "smallest")[[1]])
  index <- data[[tsibble::index_var(data)]]
  place <- floor(as.double(index) / tsibble::default_time_units(tsibble::interval(data))) %% period
  indicators <- diag(period)[place + 1, -1, drop = FALSE]
  colnames(indicators) <- seq_len(period)[-1]
  indicators
}

# Unless dplyr is attached, the name would mean `stats::lag()`, which shifts no value. All series
# share one definition, so it cannot keep their last rows for a forecast.
lag_special <- function(x, n = 1) {
  check_whole(n, "n", lowest = 0)
  if (!get("self")$stage %in% c("estimate", "refit")) {
    fail(
      "covariate", "`lag()` in a formula cannot reach from new rows back into the training data.",
      "Make the lagged regressor a column of the data, before splitting them."
    )
  }
  x[replace(seq_along(x) - n, seq_along(x) <= n, NA)]
}
