awkward_vectors <- with_seed(1, list(
  3, c(2, 1), c(NA, 4, NaN), rep(1, 9), stats::rnorm(101), round(stats::rnorm(1000)),
  c(-Inf, 1:5, Inf, NA), c(1e308, -1e308, 1e308), 1:10
))

test_that("quantiles, medians, sorted values and mean sizes are R's own", {
  probs <- c(0, 0.1, 0.5, 0.5, 0.995, 1, 0.3)
  for (x in c(awkward_vectors, list(numeric(), NA_real_))) {
    expect_equal(quantiles_of(x, probs), stats::quantile(x, probs, na.rm = TRUE, names = FALSE))
    expect_equal(median_of(x), stats::median(x, na.rm = TRUE))
    expect_identical(sorted_values(x), sort(x))
    expect_equal(mean_size(x), sum(abs(x) / sum(!is.na(x)), na.rm = TRUE) / any(!is.na(x)))
  }
  expect_error(quantiles_of(1, 1.5), class = "sigsplines_error_internal")
})

test_that("cross products are R's own at every shape, on any number of threads", {
  shapes <- expand.grid(rows = c(1, 7, 1031), left = c(1, 5, 40), right = c(1, 4, 33))
  on_all_kernels(function() {
    with_seed(1, for (shape in split(shapes, seq_len(nrow(shapes)))) {
      x <- matrix(stats::rnorm(shape$rows * shape$left), shape$rows)
      y <- matrix(stats::rnorm(shape$rows * shape$right), shape$rows)
      rows <- sample.int(shape$rows, replace = TRUE)
      picked <- x[rows, , drop = FALSE]
      expect_equal(
        cross_product(matrix_columns(x), y, rows, squares = TRUE),
        cbind(crossprod(picked, y), colSums(picked^2))
      )
      threaded <- lapply(1:2, function(threads) {
        rlang::with_options(cross_product(x, y), sigsplines.threads = threads)
      })
      expect_equal(threaded[[1]], crossprod(x, y))
      expect_identical(threaded[[2]], threaded[[1]])
    })
  })
  expect_error(cross_product(c(1, 2), c(1, 2, 3)), class = "sigsplines_error_internal")
  expect_error(cross_product(c(1, 2), 1, rows = 3L), class = "sigsplines_error_internal")
})

test_that("the sums that fit a Student-t are R's own", {
  on_all_kernels(function() {
    for (n in c(0, 1, 6, 1001)) {
      spread <- 1 + 0.3 * seq_len(n)^2
      expect_equal(log_and_inverse_sums(seq_len(n)^2, 0.3), c(sum(log(spread)), sum(1 / spread)))
    }
  })
})
