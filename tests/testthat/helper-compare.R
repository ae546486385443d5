# Two correlated AR(1) series. With `lead`, the second also follows the first's last shock.
draw_pair <- function(n, lead = 0) {
  shocks <- matrix(rnorm(2 * n), n)
  second <- 0.6 * shocks[, 1] + 0.8 * shocks[, 2] + lead * c(0, shocks[-n, 1])
  cbind(a = c(stats::filter(shocks[, 1], 0.3, "recursive")), b = second)
}

as_simulation_frame <- function(paths) {
  size <- dim(paths)
  data.frame(
    .sim = rep(seq_len(size[3]), each = size[1]), .step = seq_len(size[1]), apply(paths, 2, c)
  )
}

comparison_rows <- function(table, statistic) {
  table[table$statistic == statistic, ]
}
