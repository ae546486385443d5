# The table of long simulated paths beside the data.

#' Measure a generator on a case
#' @param case A case.
#' @param generate Function of `nsim` and `h` that gives an array of step by series by simulation.
measure_paths <- function(case, generate) {
  paths <- generate(200, nrow(case$values))
  finite <- all(is.finite(paths)) && all(is.finite(generate(4, 1e5)))
  # A path that overflows, or underflows to zero, has no statistics. It misses the last target.
  transform <- switch(case$transform, none = identity, log = log, increments = diff)
  spread <- function(x) sd(transform(x))
  ratios <- apply(paths, 2:3, spread) / apply(case$values, 2, spread)
  usable <- colSums(!is.finite(ratios)) == 0
  list(
    comparison = sigsplines::compare_paths(case$values, paths[, , usable], case$transform),
    median_ratios = apply(ratios[, usable], 1, median), largest_ratio = max(ratios[, usable]),
    finite = finite && all(usable)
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
  ratios <- range(measured$median_ratios)
  spread_holds <- ratios[1] >= 0.75 && ratios[2] <= 1.33 && measured$largest_ratio <= 5
  c(
    Case = case$name, Model = model, Inside = sprintf("%.0f %%", 100 * inside),
    `Median sd` = paste(figure(ratios, 2), collapse = " to "),
    `Largest sd` = sprintf("%.3g", measured$largest_ratio),
    Finite = if (measured$finite) "yes" else "no",
    Targets = verdict(inside >= 0.8 && spread_holds && measured$finite),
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
    "Fitted on all rows; 200 paths as long as the data, judged by `compare_paths()`. The targets:",
    "80 % of the core statistics inside their bands; each column's median sd from 0.75 to 1.33",
    "times the data's, and no path's over 5 times; all values finite, also on four paths of",
    "100,000 steps."
  )
  markdown_table("Long paths", note, rows)
}
