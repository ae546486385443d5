test_that("a cluster gives the results of one process, and a dead worker an error", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  # The summary reaches a global value through a global function.
  globals <- list(tail_limit = 150, share_above = function(x) mean(x > tail_limit))
  environment(globals$share_above) <- globalenv()
  rlang::local_bindings(!!!globals, .env = globalenv())
  summarise <- function(chunk) share_above(chunk$sales)
  environment(summarise) <- globalenv()
  run <- function() {
    list(
      simulate(store_model(), 9, 1, h = 2, summarise = summarise, chunk_size = 4),
      backtest(sigspline_spec(), store_panel(), id = c("store", "item"), initial = 34,
        afresh_every = 1
      )
    )
  }
  alone <- run()
  cluster <- parallel::makeCluster(2)
  before <- future::plan(future::cluster, workers = cluster)
  on.exit({
    future::plan(before)
    lapply(cluster, function(node) try(close(node$con), silent = TRUE))
  })
  expect_identical(run(), alone)

  rlang::local_options(sigsplines.threads = 1, sigsplines.simd = FALSE)
  expect_identical(map_tasks(1:2, function(task) host_settings()), list(1:0, 1:0))

  expect_error(map_tasks(1:2, function(task) stop("my own")), "my own")
  die <- function(chunk) if (chunk$.sim[1] == 2) quit("no") else 1
  expect_refused(simulate(store_model(), 2, summarise = die, chunk_size = 1), "worker", "died")
})
