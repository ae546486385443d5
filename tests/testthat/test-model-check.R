# The position of every element of a nested list, at any depth.
element_paths <- function(x, path = integer()) {
  below <- if (is.list(x)) lapply(seq_along(x), function(k) element_paths(x[[k]], c(path, k)))
  c(if (length(path) > 0) list(path), unlist(below, recursive = FALSE))
}

edit_cell <- function(value) {
  function(x) {
    cells <- unclass(x)
    if (length(cells) > 0) cells[sample.int(length(cells), 1)] <- value
    `class<-`(cells, oldClass(x))
  }
}

edits <- c(
  lapply(list(NaN, NA, Inf, -1L, 0, 1e300, 1000000L, "text"), edit_cell),
  function(x) NULL, function(x) x[-length(x)], function(x) x[0], function(x) c(x, x), rev, list
)

# One element of `x`, at a random depth, is edited, dropped or cut short.
mutate <- function(x, paths) {
  path <- sample(paths, 1)[[1]]
  mutant <- x
  mutant[[path]] <- sample(edits, 1)[[1]](x[[path]])
  if (identical(mutant, x)) mutate(x, paths) else mutant
}

# Backtraces would take most of these tests' time.
without_backtraces <- function(frame = parent.frame()) {
  rlang::local_options("rlang:::disable_trace_capture" = TRUE, .frame = frame)
}

model_uses <- function(saved) {
  list(
    function(model) log_density(model), function(model) summary(model),
    function(model) simulate(model, 2, seed = 1, h = 3, xreg = saved$xreg),
    function(model) predict(model, h = 3, nsim = 5, xreg = saved$xreg),
    function(model) update(model, saved$newdata)$origin
  )
}

test_that("a mutated model is called damaged, unless the call never reads the change", {
  without_backtraces()
  for (kind in c("levels", "panel", "covariates", "pca", "neural")) {
    saved <- read_fixture(kind)
    model <- update(saved$model, saved$newdata[1:8, , drop = FALSE])
    saved$newdata <- saved$newdata[-(1:8), , drop = FALSE]
    uses <- model_uses(saved)
    intact <- lapply(uses, function(use) use(model))
    paths <- element_paths(unclass(model))
    by_part <- split(paths, vapply(paths, `[`, 0L, 1))
    outcomes <- with_seed(1, lapply(by_part, function(within) {
      mutant <- structure(mutate(unclass(model), within), class = "sigspline")
      chosen <- c(1, sample(2:5, 1))
      vapply(chosen, function(k) {
        tryCatch(
          if (identical(uses[[k]](mutant), intact[[k]]) && k > 2) "unread" else "unnoticed",
          sigsplines_error_damaged = function(error) "refused",
          sigsplines_error_format = function(error) "refused"
        )
      }, "")
    }))
    expect_identical(setdiff(unlist(outcomes), "unread"), "refused", label = kind)
  }
})

test_that("the core survives a mutated flow that has valid checksums", {
  without_backtraces()
  for (kind in c("spline", "history", "atoms", "neural", "paper")) {
    model <- open_model(read_fixture(kind)$model)
    rows <- flow_rows(model, series_rows(model_series(model), 1:9))
    horizon <- new_horizon(model, model$origin, 2)
    paths <- element_paths(model$flow)
    outcomes <- with_seed(1, replicate(100, {
      flow <- mutate(model$flow, paths)
      tryCatch(
        {
          .Call(ffi_score, flow, rows, NULL, NULL)
          draws <- run_horizon(list(flow = flow), horizon, 3)$values
          if (all(is.finite(unlist(draws)))) "finite" else "not finite"
        },
        sigsplines_error_internal = function(error) "refused"
      )
    }))
    expect_setequal(outcomes, c("refused", "finite"))
  }
})

test_that("the error names the damaged part", {
  model <- read_fixture("default")$model
  model$origin$state[1] <- NaN
  expect_error(predict(model), "damaged.*`origin`", class = "sigsplines_error_damaged")
  expect_error(print(structure(list(), class = "sigspline")), class = "sigsplines_error_damaged")
})

test_that("edited rows are found by whatever reads them", {
  model <- read_fixture("default")$model
  model$data$values[5, 1] <- 0
  for (use in list(print, logLik, nobs, fitted, residuals, \(x) update(x, refit = TRUE))) {
    expect_error(use(model), "`data`", class = "sigsplines_error_damaged")
  }
})

test_that("a model stays whole when saved as text, or given a part of the user's own", {
  saved <- read_fixture("levels")
  model <- unserialize(serialize(saved$model, NULL, ascii = TRUE))
  model$note <- "mine"
  expect_equal(log_density(model), log_density(saved$model))
})

test_that("a newer format is refused, whatever else it holds", {
  newer <- structure(list(format = model_format + 1L), class = "sigspline")
  expect_error(simulate(newer), "Install the newer version", class = "sigsplines_error_format")
})

test_that("text serialisation gives the same densities, or an error that names it", {
  set.seed(1)
  resaved <- function(model, ascii) unserialize(serialize(model, NULL, ascii = ascii))
  rounded <- sigspline(round(rnorm(100), 2))
  expect_equal(log_density(resaved(rounded, TRUE)), log_density(rounded))
  for (values in list(runif(1000), pmax(rnorm(200, -1), log(0.2)))) {
    model <- sigspline(values)
    expect_error(
      log_density(resaved(model, TRUE)), "text serialisation",
      class = "sigsplines_error_damaged"
    )
    expect_identical(log_density(resaved(model, NA), values), log_density(model, values))
  }
})

test_that("a model shares no memory with a data.table", {
  set.seed(1)
  table <- data.table::data.table(a = rnorm(40), b = rnorm(40))
  model <- sigspline(table, series = names(table))
  expected <- log_density(model)
  data.table::setnames(table, c("x", "y"))
  data.table::set(table, 1L, "x", 100)
  expect_identical(log_density(model), expected)
})

test_that("a model of months keeps their class in a session that has not loaded zoo", {
  skip_if_not_installed("zoo")
  skip_on_cran()
  set.seed(1)
  file <- tempfile()
  on.exit(unlink(file))
  saveRDS(sigspline(data.frame(month = zoo::as.yearmon(2000 + 0:39 / 12), y = rnorm(40))), file)
  code <- "library(sigsplines); cat(class(predict(readRDS(commandArgs(TRUE)), h = 1)$month))"
  rscript <- file.path(R.home("bin"), "Rscript")
  expect_identical(system2(rscript, shQuote(c("-e", code, file)), stdout = TRUE), "yearmon")
})
