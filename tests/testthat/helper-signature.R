# Plain-R tensor algebra. An element is a list of its levels 0..depth.
tensor_levels <- function(terms, channels, depth, scalar = 1) {
  c(list(scalar), unname(split(unname(terms), rep(seq_len(depth), channels^seq_len(depth)))))
}

tensor_product <- function(a, b) {
  lapply(seq_along(a), function(k) {
    Reduce(`+`, lapply(seq_len(k), function(i) as.vector(outer(b[[k - i + 1]], a[[i]]))))
  })
}

tensor_exp <- function(x) {
  total <- power <- c(list(1), lapply(x[-1], `*`, 0))
  for (k in seq_along(x[-1])) {
    power <- lapply(tensor_product(power, x), `/`, k)
    total <- Map(`+`, total, power)
  }
  total
}

# `keep`: what is left of level 1 over each segment.
reference_signature <- function(path, depth, keep = rep(1, nrow(path) - 1)) {
  segment <- function(step) {
    levels <- list(1)
    for (k in seq_len(depth)) levels[[k + 1]] <- as.vector(outer(step, levels[[k]])) / k
    levels
  }
  total <- segment(numeric(ncol(path)))
  for (i in seq_len(nrow(path) - 1)) {
    total <- Map(`*`, total, keep[i]^(0:depth))
    total <- tensor_product(total, segment(path[i + 1, ] - path[i, ]))
  }
  unlist(total[-1])
}

random_path <- function(points, channels) {
  matrix(apply(matrix(rnorm(points * channels), points), 2, cumsum), points) / sqrt(points)
}

on_all_kernels <- function(check) {
  for (simd in list(TRUE, "avx2", FALSE)) with_options(list(sigsplines.simd = simd), check())
}

expect_terms <- function(actual, expected, tolerance = 1e-12) {
  stopifnot(length(actual) == length(expected))
  expect_lt(max(abs(actual - expected) / pmax(1, abs(expected))), tolerance)
}

expect_published_terms <- function(compute, file) {
  paths <- read.csv(shared_file("signatures", "paths.csv"))
  published <- read.csv(shared_file("signatures", file))
  on_all_kernels(function() {
    for (case in split(published, published$case)) {
      points <- paths[paths$case == case$case[1], ]
      terms <- compute(unname(tapply(points$value, points[c("row", "channel")], c)), case$depth[1])
      expect_lt(max(abs(terms - case$value)), 1e-12)
      if (!is.null(case$lyndon_bracket)) expect_named(terms, case$lyndon_bracket)
    }
  })
}
