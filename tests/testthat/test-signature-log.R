test_that("log-signatures and their brackets match those of iisignature", {
  expect_published_terms(log_signature, "logsignatures.csv")
})

test_that("a corner gives the Baker-Campbell-Hausdorff series", {
  expected <- c(
    "1" = 1, "2" = 1, "[1,2]" = 1 / 2, "[1,[1,2]]" = 1 / 12, "[[1,2],2]" = 1 / 12,
    "[1,[1,[1,2]]]" = 0, "[1,[[1,2],2]]" = 1 / 24, "[[[1,2],2],2]" = 0
  )
  on_all_kernels(function() {
    expect_equal(log_signature(cbind(c(0, 1, 1), c(0, 0, 1)), 4), expected, tolerance = 1e-14)
  })
})

test_that("the named brackets add up to an element whose exponential is the signature", {
  set.seed(1)
  for (shape in list(c(2, 8), c(3, 5), c(5, 3))) {
    channels <- shape[1]
    expand <- function(bracket) {
      if (is.numeric(bracket)) {
        return(diag(channels)[bracket, ])
      }
      left <- expand(bracket[[2]])
      right <- expand(bracket[[3]])
      as.vector(outer(right, left)) - as.vector(outer(left, right))
    }
    path <- random_path(12, channels)
    on_all_kernels(function() {
      terms <- log_signature(path, shape[2])
      element <- tensor_levels(numeric(signature_size(channels, shape[2])), channels, shape[2], 0)
      for (name in names(terms)) {
        tensor <- expand(str2lang(chartr("]", ")", gsub("[", "c(", name, fixed = TRUE))))
        level <- match(length(tensor), lengths(element))
        element[[level]] <- element[[level]] + terms[[name]] * tensor
      }
      expect_terms(unlist(tensor_exp(element)[-1]), reference_signature(path, shape[2]))
      expect_length(terms, sum(lyndon_counts(channels, shape[2])))
    })
  }
})

test_that("one point, repeated points and one channel work", {
  expect_identical(log_signature(cbind(1, 2), 2), c("1" = 0, "2" = 0, "[1,2]" = 0))
  corner <- matrix(c(0, 1, 1, 0, 0, 2), 3)
  expect_identical(log_signature(corner[c(1, 2, 2, 3, 3), ], 4), log_signature(corner, 4))
  expect_identical(log_signature(c(1, 5, 3), 6), c("1" = 2))
})

test_that("a batch gives the rows that its paths give alone", {
  set.seed(2)
  paths <- lapply(sample(50, 37), random_path, 3)
  on_all_kernels(function() {
    expect_equal(log_signature(paths, 4), t(sapply(paths, log_signature, 4)), tolerance = 1e-12)
  })
})
