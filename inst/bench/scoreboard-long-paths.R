# The table of long simulated paths beside the data.

#' Measure a generator on a case
#' @param case A case.
#' @param generate Function of `nsim` and `h` that gives an array of step by series by simulation.
measure_paths <- function(case, generate) {
  paths <- generate(200, nrow(case$values))
  finite <- all(is.finite(paths)) && all(is.finite(generate(4, 1e5)))
  # A path that overflows, or underflows to zero, has no statistics.
  transform <- switch(case$transform, none = identity, log = log, increments = diff)
  ratios <- function(spread) apply(paths, 2:3, spread) / apply(case$values, 2, spread)
  levels <- ratios(function(x) sd(transform(x)))
  changes <- ratios(function(x) sd(diff(transform(x))))
  usable <- colSums(!is.finite(levels)) == 0
  list(
    comparison = sigsplines::compare_paths(case$values, paths[, , usable], case$transform),
    levels = levels[, usable], changes = changes[, usable], finite = finite && all(usable)
  )
}

#' One row of the table
#' @param case A case.
#' @param model String.
#' @param measured List from `measure_paths()`, or `NULL` if that failed.
long_path_row <- function(case, model, measured) {
  if (is.null(measured)) {
    return(NULL)
  }
  table <- measured$comparison
  inside <- mean(table$inside[table$core] %in% TRUE)
  copies <- table$statistic == "copies"
  extras <- table$inside[!table$core & !copies] %in% TRUE
  medians <- function(ratios) paste(figure(range(apply(ratios, 1, median)), 2), collapse = " to ")
  c(
    Case = case$name, Model = model, Inside = percent(inside),
    `Median sd` = medians(measured$levels), `Largest sd` = sprintf("%.3g", max(measured$levels)),
    `Median sd of changes` = medians(measured$changes),
    Finite = if (measured$finite) "yes" else "no",
    `Extras inside` = paste(sum(extras), "of", length(extras)),
    Copies = if (table$inside[copies]) "no" else "yes"
  )
}

#' The default model, DCC and a block bootstrap as generators
#'
#' The default model's full comparison of each case goes to the output folder.
#' @param run The run.
#' @param cases List of cases.
table_long_paths <- function(run, cases) {
  rows <- lapply(cases, function(case) {
    logs <- isTRUE(attr(baseline_scores(run, case, "DCC", baseline_dcc), "logs"))
    dcc <- cached(run, case, "DCC paths", measure_paths(case, dcc_generator(case, logs)))
    blocks <- cached(run, case, "bootstrap paths", measure_paths(case, bootstrap_generator(case)))
    default <- attempt(run, paste(case$name, "default paths"), {
      fit <- sigsplines::sigspline(case$table)
      measured <- measure_paths(case, function(nsim, h) as.array(simulate(fit, nsim, 1, h = h)))
      file <- file.path(run$output, paste0("long-paths-", case$name, ".csv"))
      write.csv(measured$comparison, file, row.names = FALSE)
      measured
    })
    rbind(
      long_path_row(case, "Default", default), long_path_row(case, "DCC", dcc),
      long_path_row(case, "Block bootstrap", blocks)
    )
  })
  note <- c(
    "Fitted on all rows; 200 paths as long as the data. Inside is the share of the core statistics",
    "of `compare_paths()` that lie in the simulated 95 % band. Each sd is over the data's: the",
    "range of the columns' medians, and the largest of any path. Finite includes four paths of",
    "100,000 steps."
  )
  markdown_table("Long paths", note, rows)
}
