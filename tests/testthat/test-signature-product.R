test_that("Chen's identity holds wherever a path is cut", {
  set.seed(1)
  on_all_kernels(function() {
    for (i in 1:25) {
      depth <- sample(5, 1)
      path <- random_path(sample(80, 1), sample(4, 1))
      cut <- sample(nrow(path), 1)
      early <- path_signature(path[1:cut, , drop = FALSE], depth)
      late <- path_signature(path[cut:nrow(path), , drop = FALSE], depth)
      expect_equal(signature_product(early, late), path_signature(path, depth), tolerance = 1e-12)
    }
  })
})

test_that("rows are multiplied as in plain R, and a single signature is recycled", {
  set.seed(2)
  left <- matrix(rnorm(7 * 14), 7, dimnames = list(letters[1:7], NULL))
  right <- matrix(rnorm(7 * 14), 7)
  expected <- function(i, j) {
    unlist(tensor_product(tensor_levels(left[i, ], 2, 3), tensor_levels(right[j, ], 2, 3))[-1])
  }
  on_all_kernels(function() {
    expect_terms(signature_product(left, right, 2), t(mapply(expected, 1:7, 1:7)))
    expect_terms(signature_product(left[1, ], right, 2), t(mapply(expected, 1, 1:7)))
    expect_terms(signature_product(left, right[2, ], 2), t(mapply(expected, 1:7, 2)))
  })
  expect_identical(rownames(signature_product(left, right[2, ], 2)), letters[1:7])
})

test_that("the names tell signatures of equal length apart", {
  for (shape in list(c(6, 1), c(2, 2), c(1, 6), c(11, 2))) {
    step <- seq_len(shape[1])
    half <- path_signature(rbind(0, step), shape[2])
    expect_equal(signature_product(half, half), path_signature(rbind(0, 2 * step), shape[2]))
  }
})

test_that("factors that do not fit are refused", {
  refused <- function(call, text) expect_error(call, text, class = "sigsplines_error_argument")
  path <- cbind(a = c(0, 1, 1), b = c(0, 0, 2))
  terms <- path_signature(path, 2)
  refused(signature_product(terms, path_signature(path, 3)), "different terms")
  refused(signature_product(terms, path_signature(path[, 2:1], 2)), "different terms")
  refused(signature_product(unname(terms), unname(terms)), "`channels`")
  refused(signature_product(log_signature(path, 2), log_signature(path, 2)), "not named by")
  refused(signature_product(terms, terms, channels = 4), "4 channels")
  refused(signature_product(terms, terms * NA), "`second`")
  refused(signature_product(rbind(terms, terms), rbind(terms, terms, terms)), "2 rows")
  expect_error(signature_product(terms * 1e200, terms * 1e200), class = "sigsplines_error_overflow")
})
