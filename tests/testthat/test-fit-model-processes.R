test_that("neither a second call nor a second thread changes a model or its draws", {
  pair <- linked_pair(1200)
  run <- function(threads) {
    with_options(list(sigsplines.threads = threads), {
      model <- sigspline(pair)
      list(model, simulate(model, 300, seed = 1, h = 20), sigspline(mdeaths))
    })
  }
  first <- run(1)
  expect_identical(run(1), first)
  expect_identical(run(2), first)
})

test_that("a saved model gives the same densities and draws in a new process", {
  skip_on_cran()
  model <- sigspline(linked_pair(200))
  expect_identical(
    in_new_process(model, list(log_density(input), simulate(input, 5, seed = 1))),
    list(log_density(model), simulate(model, 5, seed = 1))
  )
})

test_that("forked children finish after a threaded fit", {
  skip_on_cran()
  skip_on_os("windows")
  results <- in_new_process(linked_pair(1200), {
    options(sigsplines.threads = 2)
    draw <- function(task) simulate(sigspline(input), 300, seed = 1)
    c(list(draw()), parallel::mclapply(1:2, draw, mc.cores = 2))
  })
  expect_identical(results[2:3], results[c(1, 1)])
})
