path_study <- function(x, gap = rep(1, nrow(x)), starts = 1L) {
  list(
    graph = graph_of(cbind(x, gap), starts), gap = ncol(x) + 1L, path_gap = ncol(x) + 1L,
    uneven = any(gap != 1), longest_path = nrow(x), time_letter = "time",
    rules = list(level_penalty = 2)
  )
}

channels_for <- function(j) {
  list(signal = 1:2, name = c("a", "b"), known = 1:2 < j)
}

test_that("a window's features are the signature of its masked path", {
  x <- normal_rows(14)
  for (gap in list(rep(1, 14), 0.5 + 1:14 %% 3)) {
    cases <- expand.grid(j = 1:2, depth = c(1, 2, 4), lags = c(1, 3))
    for (case in split(cases, seq_len(nrow(cases)))) {
      context <- path_study(x, gap)
      features <- signature_features(context, channels_for(case$j), case$depth, case$lags)
      expected <- sapply(4:14, function(row) {
        time <- cumsum(gap[row - case$lags:0]) / (case$lags + 1)
        path <- cbind(time, masked_points(x, row - case$lags:1, case$j))
        path_signature(rbind(0, path), case$depth)
      })
      on_all_kernels(function() {
        expect_cells(signal_values(context$graph, features$signal)[4:14, ], t(expected))
      })
    }
  }
})

test_that("words are named in order, and cost double with each level", {
  features <- signature_features(path_study(normal_rows(5)), channels_for(1), 2, 2)
  expect_identical(features$name[c(1, 3, 4, 9)], c("(time)", "(b)", "(time,time)", "(a,b)"))
  expect_identical(features$penalty, rep(c(1, 2), c(3, 9)))
})

test_that("with no lags the path sees only the earlier columns of its row", {
  x <- normal_rows(6)
  context <- path_study(x)
  features <- signature_features(context, channels_for(2), 3, 0)
  expected <- sapply(1:6, function(row) path_signature(rbind(0, c(1, x[row, 1], 0)), 3))
  expect_signals(context$graph, features$signal, t(expected))
})

test_that("with no window the path is the whole history of its own series", {
  x <- normal_rows(24)
  gap <- 0.5 + 1:24 %% 3
  for (j in 1:2) {
    context <- path_study(x, gap, starts = c(1, 11))
    features <- signature_features(context, channels_for(j), 3, Inf)
    expected <- sapply(12:24, function(row) {
      path <- cbind(cumsum(gap[11:row]) / 24, masked_points(x, 11:(row - 1), j))
      path_signature(rbind(0, path), 3)
    })
    on_all_kernels(function() {
      expect_cells(signal_values(context$graph, features$signal)[12:24, ], t(expected))
    })
  }
})

test_that("a fading signature is that of a path whose older steps have shrunk", {
  x <- normal_rows(20)
  keep <- 2^(-1 / 4)
  context <- path_study(x)
  features <- signature_features(context, channels_for(2), 3, Inf, half_life = 4)
  steps <- cbind(1 - keep, diff(rbind(0, masked_points(x, 1:19, 2)))) * keep^c(18:0, 0)
  expected <- path_signature(rbind(0, apply(steps, 2, cumsum)), 3)
  on_all_kernels(function() {
    expect_cells(signal_values(context$graph, features$signal)[20, ], expected)
  })
})

test_that("lead-lag words are those of the lead-lag path", {
  x <- normal_rows(4)
  context <- path_study(x)
  features <- lead_lag_features(context, channels_for(2), 3)
  expected <- path_signature(unname(rbind(0, masked_points(x, 1:3, 2))), 2, lead_lag = TRUE)
  words <- signal_values(context$graph, features$signal)
  expect_cells(words[4, ], expected[c("13", "14", "23", "24")])
  expect_identical(features$name[2], "(lead a,lag b)")
})
