# Usage: Rscript tools/run-released.R [commit]. Runs the examples and the vignettes' code of a
# release, as git has them, against the installed package. Fails on an error. Warnings are shown.
release <- c(commandArgs(trailingOnly = TRUE), "b7d9171")[1]
folder <- tempfile()
archive <- tempfile(fileext = ".tar")
stopifnot(system2("git", c("archive", "--output", archive, release, "man", "vignettes")) == 0)
utils::untar(archive, exdir = folder)
setwd(folder)

library(sigsplines)
options(cli.progress_show_after = Inf)
grDevices::pdf(NULL)
knitr::opts_chunk$set(error = FALSE, warning = FALSE)

run_examples <- function(page) {
  script <- tempfile()
  tools::Rd2ex(page, script, commentDonttest = FALSE)
  if (file.exists(script)) {
    set.seed(1)
    utils::capture.output(source(script, local = new.env(), print.eval = TRUE))
  }
}

# Knitting runs inline code too, and skips the chunks that are not meant to run.
run_vignette <- function(page) {
  knitr::knit(page, tempfile(), quiet = TRUE, envir = new.env())
}

passes <- function(page) {
  run <- if (endsWith(page, ".Rd")) run_examples else run_vignette
  report <- function(label, condition) writeLines(paste(label, page, conditionMessage(condition)))
  tryCatch(
    {
      withCallingHandlers(suppressMessages(run(page)), warning = function(warning) {
        report("warning", warning)
        invokeRestart("muffleWarning")
      })
      TRUE
    },
    error = function(error) {
      report("FAILED ", error)
      FALSE
    }
  )
}

passed <- vapply(Sys.glob(c("man/*.Rd", "vignettes/*.Rmd")), passes, NA)
writeLines(sprintf("%s: %d of %d pages ran", release, sum(passed), length(passed)))
quit(status = as.integer(length(passed) == 0 || !all(passed)))
