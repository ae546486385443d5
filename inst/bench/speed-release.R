# This build beside the first release, which is built from the repository's history.

# Version 0.1.0.
release_commit <- "b7d9171"

#' The library that holds the release, built on first use
release_library <- function() {
  library <- Sys.getenv("SIGSPLINES_RELEASE", file.path("build", "release"))
  if (!dir.exists(file.path(library, "sigsplines"))) {
    archive <- tempfile(fileext = ".tar")
    source <- tempfile("release")
    if (system2("git", c("archive", "-o", shQuote(archive), release_commit)) != 0) {
      stop("Run this from a full clone, or set SIGSPLINES_RELEASE.", call. = FALSE)
    }
    untar(archive, exdir = source)
    dir.create(library, showWarnings = FALSE, recursive = TRUE)
    install.packages(source, library, repos = NULL, type = "source", quiet = TRUE)
    stopifnot(dir.exists(file.path(library, "sigsplines")))
  }
  normalizePath(library)
}

#' The values of some work in a new process for this build, and in one for the release
#' @inheritParams in_new_process
on_both_builds <- function(work, ...) {
  libraries <- paste(c(release_library(), .libPaths()), collapse = .Platform$path.sep)
  list(
    ours = in_new_process(work, ...)$value,
    release = in_new_process(work, ..., env = paste0("R_LIBS=", shQuote(libraries)))$value
  )
}

#' The tables whose fits users wait for
#' @param data_dir String: the data folder.
large_tables <- function(data_dir) {
  read <- function(file) sigsplines::read_series(file.path(data_dir, file))
  list(
    hourly = read("transformer_hourly.csv.gz"), victoria = read("electricity_vic_hourly.csv"),
    wide = factor_returns(1000, 300)
  )
}

#' The training parts of evenly spread monthly M3 series
#' @inheritParams large_tables
#' @param count Whole number.
monthly_series <- function(data_dir, count = 50) {
  all <- read.csv(file.path(data_dir, "collections.csv.gz"))
  monthly <- all[all$set == "m3_monthly", ]
  lapply(round(seq(1, nrow(monthly), length.out = count)), function(k) {
    values <- as.numeric(strsplit(monthly$values[k], " ", fixed = TRUE)[[1]])
    ts(head(values, -monthly$h[k]), c(monthly$year[k], monthly$period[k]), frequency = 12)
  })
}

#' CPU seconds of a default fit, and of drawing paths from it
#' @param data A table.
#' @param rounds Whole number of timings to take the median of.
#' @param nsim,h Whole numbers: paths and steps; no paths are drawn if `nsim` is 0.
fit_and_draw_seconds <- function(data, rounds = 1, nsim = 0, h = 1) {
  sigsplines::sigspline(diff(log(EuStockMarkets[1:500, 1:2])))
  timings <- replicate(rounds, {
    fit <- seconds_of(model <- sigsplines::sigspline(data))
    draw <- if (nsim > 0) seconds_of(simulate(model, nsim, 1, h = h)) else NA
    c(fit = fit, draw = draw, rnorm = seconds_of(rnorm(nsim * h * NCOL(data))))
  })
  apply(timings, 1, median)
}

#' CPU seconds to fit a series and forecast it 18 steps ahead, on average
#' @param series List of `ts`.
#' @param method String: "sigspline", "thetaf" or "ets".
forecast_seconds <- function(series, method = "sigspline") {
  run <- switch(method,
    sigspline = function(y) predict(sigsplines::sigspline(y), h = 18),
    thetaf = function(y) forecast::thetaf(y, h = 18),
    ets = function(y) forecast::forecast(forecast::ets(y), h = 18)
  )
  lapply(head(series, 2), run)
  seconds_of(lapply(series, run)) / length(series)
}

#' A row of a table beside the release
#' @param seconds List from `on_both_builds()`.
#' @param part String or number: which of its timings.
#' @inheritParams peer_row
release_row <- function(work, seconds, part) {
  peer_row(work, seconds$ours[[part]], "Version 0.1.0", seconds$release[[part]])
}

release_table <- function(title, rows) {
  markdown_table(title, "CPU time on one thread.", rows)
}

#' The table of the two hourly fits
#' @inheritParams table_threads
table_hourly <- function(cases) {
  tables <- large_tables(cases$folder)
  fit <- function(table) on_both_builds(fit_and_draw_seconds, table, rounds = 3)
  release_table("Hourly tables", list(
    release_row("Fit of the transformer, 17,420 x 7", fit(tables$hourly), "fit"),
    release_row("Fit of Victoria, 26,304 x 2", fit(tables$victoria), "fit")
  ))
}

#' The table of short series
#' @inheritParams table_threads
table_short <- function(cases) {
  series <- monthly_series(cases$folder)
  seconds <- on_both_builds(forecast_seconds, series)
  work <- "Fit and 18 steps of a monthly M3 series"
  peers <- lapply(c("thetaf", "ets"), function(method) {
    installed <- nzchar(system.file(package = "forecast"))
    theirs <- if (installed) in_new_process(forecast_seconds, series, method)$value else NA
    peer_row(work, seconds$ours, paste0("`", method, "()`"), theirs)
  })
  release_table("Short series", c(list(release_row(work, seconds, 1)), peers))
}

#' The table of 300 columns
#' @inheritParams table_threads
table_wide <- function(cases) {
  seconds <- on_both_builds(fit_and_draw_seconds, factor_returns(1000, 300), nsim = 1000, h = 20)
  release_table("A wide table", list(
    release_row("Fit of 1,000 x 300", seconds, "fit"),
    release_row("1,000 paths of 20 steps", seconds, "draw")
  ))
}

#' The table of two columns of returns
#' @inheritParams table_threads
table_spot <- function(cases) {
  values <- training_values(cases$spot)
  seconds <- on_both_builds(fit_and_draw_seconds, values, rounds = 5, nsim = 10000, h = 250)
  ours <- seconds$ours
  release_table("Daily returns", list(
    release_row("Fit of spot", seconds, "fit"),
    release_row("10,000 paths of 250 steps", seconds, "draw"),
    peer_row("10,000 paths of 250 steps", ours[["draw"]], "`rnorm()`", ours[["rnorm"]])
  ))
}
