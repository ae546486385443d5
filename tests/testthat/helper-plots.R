# A Gaussian VAR(1) in which `a` leads `b` by one row, with correlated noise.
leading_pair <- function(rows, seed = 1) {
  noise <- with_seed(seed, matrix(stats::rnorm(2 * rows), rows))
  a <- c(stats::filter(noise[, 1], 0.6, "recursive"))
  data.frame(
    date = as.Date("2020-01-01") + seq_len(rows), a = a,
    b = 0.8 * c(0, a[-rows]) + 0.6 * noise[, 1] + 0.8 * noise[, 2]
  )
}

pair_model <- local({
  model <- NULL
  function() model <<- model %||% sigspline(leading_pair(800), season = FALSE)
})

# The coordinates of a panel's marks that have some label.
labelled <- function(chart, label, panel = 1) {
  marks <- Filter(function(mark) identical(mark$label, label), chart$panels[[panel]]$marks)
  do.call(rbind, lapply(marks, `[[`, "data"))
}

panel_titles <- function(chart) {
  vapply(chart$panels, `[[`, "", "title")
}

on_null_device <- function(code, ...) {
  grDevices::pdf(NULL, ...)
  on.exit(grDevices::dev.off())
  code
}

expect_draws <- function(chart) {
  testthat::expect_silent(on_null_device(draw_chart(chart)))
}
