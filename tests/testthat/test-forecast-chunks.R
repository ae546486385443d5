test_that("paths do not depend on the chunk size or the threads", {
  whole <- simulate(stock_model(), 70, 1, h = 5)
  for (size in c(1, 33, 100)) {
    chunks <- simulate(stock_model(), 70, 1, h = 5, summarise = identity, chunk_size = size)
    expect_identical(c(do.call(rbind, chunks)), c(whole))
  }
  for (threads in 1:2) {
    rlang::local_options(sigsplines.threads = threads)
    expect_identical(simulate(stock_model(), 70, 1, h = 5), whole)
  }
})

test_that("new paths of a panel do not depend on chunks, or on a summary that draws", {
  model <- sigspline(level_panel(), id = "id")
  draw <- function(...) simulate(model, 9, 1, h = 2, start = "new", ...)
  chunks <- draw(chunk_size = 4, summarise = function(chunk) chunk[stats::runif(1) < 2, ])
  expect_identical(c(do.call(rbind, chunks)), c(draw()))
})

test_that("two workers give the same paths", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  given <- data.frame(.step = 1, FTSE = -0.02)
  draw <- function() {
    list(
      simulate(stock_model("returns"), 2001, 1, h = 250),
      simulate(stock_model("returns"), 9, 1, given = given, summarise = identity, chunk_size = 2)
    )
  }
  alone <- draw()
  before <- future::plan(future::multisession, workers = 2)
  on.exit(future::plan(before))
  expect_identical(draw(), alone)
  expect_length(unique(unlist(map_tasks(list(1, 2), function(task) Sys.getpid()))), 2)
})

test_that("sampling holds no more than twice its output", {
  model <- stock_model()
  simulate(model, 2, 1)
  before <- gc(reset = TRUE)["Vcells", "used"]
  paths <- simulate(model, 4000, 1, h = 100)
  peak <- 8 * (gc()["Vcells", "max used"] - before)
  expect_lt(peak, 2 * as.double(utils::object.size(paths)))
})
