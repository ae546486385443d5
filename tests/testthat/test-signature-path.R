test_that("signatures match those of iisignature", {
  expect_published_terms(path_signature, "signatures.csv")
})

test_that("signatures match plain R for every length of a block and of a cut", {
  set.seed(1)
  cases <- rbind(
    expand.grid(points = c(1:18, 33, 34, 41), channels = 3, depth = 4),
    expand.grid(points = c(6, 70), channels = c(1, 2, 5), depth = 1:5),
    data.frame(points = c(600, 4200, 9), channels = c(3, 2, 2), depth = c(3, 2, 11))
  )
  for (i in seq_len(nrow(cases))) {
    path <- random_path(cases$points[i], cases$channels[i])
    expected <- reference_signature(path, cases$depth[i])
    on_all_kernels(function() expect_terms(path_signature(path, cases$depth[i]), expected))
  }
})

test_that("the shuffle identity holds", {
  shuffles <- function(u, v) {
    if (!nzchar(u) || !nzchar(v)) {
      return(paste0(u, v))
    }
    c(
      paste0(substr(u, 1, 1), shuffles(substring(u, 2), v)),
      paste0(substr(v, 1, 1), shuffles(u, substring(v, 2)))
    )
  }
  set.seed(2)
  on_all_kernels(function() {
    for (points in c(2, 7, 50, 900)) {
      terms <- path_signature(random_path(points, 3), 6)
      u <- sample(names(terms)[1:39], 20)
      v <- sample(names(terms)[1:39], 20)
      expect_terms(mapply(function(u, v) sum(terms[shuffles(u, v)]), u, v), terms[u] * terms[v])
    }
  })
})

test_that("known paths give their known terms", {
  expect_identical(path_signature(c(0, 1 + 2^-40), 1), c("1" = 1 + 2^-40))
  corner <- matrix(c(0, 1, 1, 0, 0, 2), 3)
  expected <- c("1" = 1, "2" = 2, "11" = 0.5, "12" = 2, "21" = 0, "22" = 2)
  expect_identical(path_signature(corner, 2), expected)
  expect_identical(path_signature(matrix(as.integer(corner), 3), 2), expected)
  expect_identical(path_signature(corner[c(1, 1, 2, 2, 2, 3), ], 2), expected)
  expect_identical(path_signature(corner[3, , drop = FALSE], 2), 0 * expected)
  expect_terms(path_signature(c(1, 5, 3), 20), 2^(1:20) / factorial(1:20))
})

test_that("polygons give the fractions that their integrals give on paper", {
  # Around a loop the first level vanishes, the second holds the area, and the third its moments.
  square <- cbind(c(0, 1, 1, 0, 0), c(0, 0, 1, 1, 0))
  triangle <- cbind(c(0, 1, 0, 0), c(0, 0, 1, 0))
  loop <- function(area, moment) {
    c(0, 0, 0, area, -area, 0, moment * c(0, 1, -2, -1, 1, 2, -1, 0))
  }
  # Along each axis in turn, only words in that order count: a^i b^j c^k / (i! j! k!).
  stairs <- rbind(0, c(2, 0, 0), c(2, 3, 0), c(2, 3, -5))
  words <- c("123" = -30, "1123" = -30, "1223" = -45, "2333" = -62.5, "132" = 0, "3211" = 0)
  on_all_kernels(function() {
    expect_terms(path_signature(square, 3), loop(area = 1, moment = 1 / 2))
    expect_terms(path_signature(triangle, 3), loop(area = 1 / 2, moment = 1 / 6))
    expect_terms(path_signature(stairs, 4)[names(words)], words)
  })
})

test_that("a batch gives the rows that its paths give alone", {
  set.seed(3)
  on_all_kernels(function() {
    for (count in c(1, 2, 5, 37)) {
      paths <- lapply(sample(60, count), random_path, 3)
      expect_terms(path_signature(paths, 3), t(sapply(paths, path_signature, 3)))
      stack <- array(rnorm(12 * count), c(4, 3, count))
      expect_equal(path_signature(stack, 3), t(apply(stack, 3, path_signature, 3)))
    }
  })
})

test_that("paths that outlast a poll are right, alone or among short ones", {
  set.seed(4)
  paths <- lapply(c(5, 3500, 1, 20, 7), random_path, 4)
  parts <- path_signature(lapply(0:6, function(i) paths[[2]][max(1, i * 500):(i * 500 + 500), ]), 8)
  joined <- Reduce(signature_product, lapply(1:7, function(i) parts[i, ]))
  expect_terms(path_signature(paths, 8)[2, ], joined, 1e-11)
  on_all_kernels(function() {
    line <- seq(0, 1, length.out = 13000) %o% c(1, -1, 2, 0.5)
    expect_terms(path_signature(line, 8), reference_signature(line[c(1, 13000), ], 8), 1e-11)
  })
})

test_that("prefixes and windows are the signatures of those points, whatever the options", {
  set.seed(5)
  path <- random_path(11, 2)
  times <- cumsum(rexp(11))
  grid <- expand.grid(basepoint = 0:1, lead_lag = 0:1, time = 0:1, log = 0:1) == 1
  on_all_kernels(function() {
    for (i in seq_len(nrow(grid))) {
      sign <- function(rows, ...) {
        (if (grid[i, "log"]) log_signature else path_signature)(
          path[rows, , drop = FALSE], 3,
          basepoint = grid[i, "basepoint"], lead_lag = grid[i, "lead_lag"],
          time = if (grid[i, "time"]) times[rows] else FALSE, ...
        )
      }
      expect_terms(sign(1:11, prefixes = TRUE), t(sapply(1:11, function(end) sign(1:end))))
      expect_terms(sign(1:11, window = 4), t(sapply(0:7, function(skip) sign(skip + 1:4))))
    }
  })
})

test_that("a batch of prefixes or windows is a list of matrices", {
  set.seed(6)
  paths <- list(a = random_path(3, 3), b = random_path(4000, 3), c = random_path(9, 3))
  prefixes <- path_signature(paths, 5, prefixes = TRUE)
  expect_identical(prefixes, lapply(paths, path_signature, 5, prefixes = TRUE))
  expect_terms(prefixes$b[4000, ], path_signature(paths$b, 5), 1e-11)
  expect_identical(
    path_signature(paths, 2, window = 3), lapply(paths, path_signature, 2, window = 3)
  )
})

test_that("results do not depend on the number of threads", {
  set.seed(7)
  long <- random_path(40000, 3)
  many <- array(rnorm(9 * 3 * 301), c(9, 3, 301))
  results <- function() {
    list(
      path_signature(long, 4), path_signature(many, 4), log_signature(many, 4),
      path_signature(many, 3, prefixes = TRUE), log_signature(long[1:500, ], 3, window = 10)
    )
  }
  on_all_kernels(function() {
    expect_identical(
      with_options(list(sigsplines.threads = 1), results()),
      with_options(list(sigsplines.threads = 2), results())
    )
  })
})

test_that("bad options are refused by name", {
  refused <- function(call, text) expect_error(call, text, class = "sigsplines_error_argument")
  refused(path_signature(1:3, 0), "`depth`")
  refused(path_signature(1:3, 2, lead_lag = NA), "`lead_lag`")
  refused(path_signature(1:3, 2, leadlag = TRUE), "`leadlag`")
  refused(path_signature(list(1:5, 1:3), 2, window = 4), "path 2 has 3 points")
  refused(path_signature(1:3, 2, window = 2, prefixes = TRUE), "cannot be combined")
})

test_that("the C entry points check types and sizes for themselves", {
  good <- list(
    depth = 2L, columns = 2L, basepoint = c(0, 0), time = 1L, lead_lag = 0L, prefixes = 0L,
    window = 0L, logarithm = 0L, half_life = 0
  )
  enter <- function(paths = list(diag(2)), times = list(NULL), ...) {
    .Call(ffi_signatures, paths, times, utils::modifyList(good, list(...)))
  }
  refused <- function(call) expect_error(call, class = "sigsplines_error_internal")
  expect_identical(dim(enter()), c(1L, 12L))
  refused(enter(diag(2)))
  refused(enter(list(diag(3))))
  refused(enter(list(matrix(1:4, 2))))
  refused(enter(list(numeric())))
  refused(enter(list(), list()))
  refused(enter(times = list(1)))
  refused(enter(basepoint = 1))
  refused(enter(window = 3L))
  refused(enter(depth = 20L))
  refused(enter(columns = 0L))
  refused(.Call(ffi_signature_product, diag(2), diag(3), 2L, 1L))
  refused(.Call(ffi_lyndon_words, 10L, 12L))
})

path <- cbind(c(1, 3, 2, 5), c(-1, 0, 4, 2))

test_that("time is the first channel", {
  expect_equal(path_signature(path, 3, time = TRUE), path_signature(cbind(0:3 / 3, path), 3))
  expect_identical(path_signature(7, 1, time = TRUE), c("1" = 0, "2" = 0))
  expect_equal(path_signature(path, 1, time = TRUE, window = 3)[, 1], c(1, 1))
  expect_equal(path_signature(path, 1, time = TRUE, prefixes = TRUE)[, 1], 0:3 / 3)
})

test_that("irregular times come as numbers, dates, lists or a column", {
  days <- c(0, 1, 1, 9)
  dates <- as.Date("2020-02-27") + days
  expected <- path_signature(cbind(days, path, deparse.level = 0), 3)
  expect_identical(path_signature(path, 3, time = days), expected)
  expect_identical(path_signature(path, 3, time = dates), expected)
  expect_identical(path_signature(path, 3, time = as.POSIXlt(.POSIXct(days, "UTC"))), expected)
  both <- path_signature(list(path[1:2, ], path), 3, time = list(c(0, 5), days))
  expect_identical(both[2, ], expected)
  expect_identical(path_signature(array(path, c(4, 2, 2)), 3, time = days)[2, ], expected)
  frame <- data.frame(a = path[, 1], day = dates, b = path[, 2])
  expect_identical(unname(path_signature(frame, 3, time = "day")), unname(expected))
})

test_that("a base point is a point put before the path", {
  expect_identical(path_signature(path, 3, basepoint = TRUE), path_signature(rbind(0, path), 3))
  expect_identical(path_signature(path, 3, basepoint = 4:5), path_signature(rbind(4:5, path), 3))
  named <- cbind(a = 1, b = 2)
  expect_identical(path_signature(named, 1, basepoint = c(b = 2, a = 0)), c(a = 1, b = 0))
})

test_that("leads move before lags", {
  terms <- path_signature(c(1, 2, 1), 2, lead_lag = TRUE)
  expect_identical(terms[["12"]] - terms[["21"]], 2)
  lead <- c(1, rep(2:5, each = 2))
  lag <- c(rep(1:4, each = 2), 5)
  points <- rbind(0, path)
  times <- c(2, 2, 3, 7, 8)
  by_hand <- cbind((times[lead] + times[lag]) / 2, points[lead, ], points[lag, ])
  expect_terms(
    path_signature(path, 3, basepoint = TRUE, time = times[-1], lead_lag = TRUE),
    reference_signature(by_hand, 3)
  )
})

test_that("bad times and base points are refused", {
  refused <- function(text, ...) {
    expect_error(path_signature(path, 2, ...), text, class = "sigsplines_error_argument")
  }
  refused("4 times", time = 1:3)
  refused("4 times", time = NULL)
  refused("backwards at point 3", time = c(1, 3, 2, 4))
  refused("missing or infinite at point 2", time = c(1, NA, 2, 4))
  refused("one for each path", time = list(1:4, 1:4))
  refused("`day`", time = "day")
  refused("2 finite numbers", basepoint = 1)
  refused("2 finite numbers", basepoint = c(1, NA))
})

test_that("a fading signature shrinks level k by a^k before each segment", {
  with_seed(1, for (points in c(2, 7, 45, 600)) {
    path <- random_path(points, 2)
    times <- cumsum(rexp(points) * rbinom(points, 1, 0.9))
    half_life <- points / 3
    even <- rep(2^(-1 / half_life), points)
    plain <- reference_signature(path, 3, even)
    based <- reference_signature(rbind(0, path), 3, even)
    timed <- reference_signature(cbind(seq(0, 1, length.out = points), path), 3, even)
    uneven <- reference_signature(cbind(times, path), 3, 2^(-diff(times) / half_life))
    faded <- function(...) path_signature(path, 3, half_life = half_life, ...)
    on_all_kernels(function() {
      expect_terms(faded(), plain)
      expect_terms(faded(basepoint = TRUE), based)
      expect_terms(faded(time = TRUE), timed)
      expect_terms(faded(time = times), uneven, 1e-10)
    })
  })
})

test_that("leads and lags each fade for half of a step", {
  x <- c(1, 3, 2, 5)
  times <- c(0, 1, 4, 6)
  doubled <- cbind(c(0, 0.5, 1, 2.5, 4, 5, 6), rep(x, each = 2)[-1], rep(x, each = 2)[-8])
  expect_terms(
    path_signature(x, 3, time = times, lead_lag = TRUE, half_life = 2),
    reference_signature(doubled, 3, 2^(-diff(doubled[, 1]) / 2))
  )
})

test_that("prefixes, windows and batches fade as single paths do", {
  path <- with_seed(2, random_path(14, 2))
  times <- with_seed(3, cumsum(rexp(14)))
  on_all_kernels(function() {
    for (augmented in c(FALSE, TRUE)) {
      faded <- function(x, time, ...) {
        path_signature(
          x, 3,
          time = time, half_life = 3, basepoint = augmented, lead_lag = augmented, ...
        )
      }
      part <- function(rows) faded(path[rows, , drop = FALSE], times[rows])
      expect_terms(faded(path, times, prefixes = TRUE), t(sapply(lapply(1:14, seq_len), part)))
      expect_terms(faded(path, times, window = 5), t(sapply(lapply(0:9, `+`, 1:5), part)))
      expect_terms(
        faded(list(path, path[1:6, ]), list(times, times[1:6])), rbind(part(1:14), part(1:6))
      )
    }
  })
})

test_that("a fading signature of a straight line settles on its exact limit", {
  # With unit steps and a = 1/2, level 1 is the geometric sum 2, and level k is 2^k / k!.
  limit <- 2^(1:4) / factorial(1:4)
  expect_terms(path_signature(1:5000, 4, half_life = 1), limit)
  expect_terms(path_signature(1:5000, 4, half_life = 1, prefixes = TRUE)[5000, ], limit)
  expect_terms(log_signature(1:5000, 4, half_life = 1), 2)
})

test_that("`half_life` is one positive number, and an infinite one does not fade", {
  expect_identical(path_signature(c(1, 4, 2), 2, half_life = Inf), path_signature(c(1, 4, 2), 2))
  expect_terms(path_signature(c(1, 4, 2), 2, half_life = 1e-320), c(-2, 2))
  for (wrong in list(0, -1, NA_real_, "4", 1:2, TRUE, numeric())) {
    expect_error(
      path_signature(1:3, 2, half_life = wrong), "half_life",
      class = "sigsplines_error_argument"
    )
  }
})
