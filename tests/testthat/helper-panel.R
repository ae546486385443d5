# Monthly sales of items in stores, with ids of two types.
store_panel <- function(stores = c("north", "south"), items = 1:2, rows = 36) {
  months <- seq(as.Date("2018-01-01"), by = "month", length.out = rows)
  panel <- expand.grid(date = months, item = items, store = stores, KEEP.OUT.ATTRS = FALSE)
  noise <- with_seed(1, stats::rnorm(nrow(panel), sd = 0.05))
  panel$sales <- 100 * panel$item * exp(noise)
  panel[c("store", "item", "date", "sales")]
}

store_model <- local({
  model <- NULL
  function() model <<- model %||% sigspline(store_panel(), id = c("store", "item"))
})

# lubridate warns as it loads on a machine that cannot name its time zone.
skip_without <- function(package) {
  suppressWarnings(skip_if_not_installed(package))
}
