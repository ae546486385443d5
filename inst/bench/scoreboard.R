# Usage: Rscript scoreboard.R <data folder> [output folder] [tables] [cases]
#
# Prints the scoreboard as Markdown, and writes each table to the output folder. `tables` and
# `cases` are lists with commas between the names, or "all". The tables are one-step, variants,
# long-paths, calibration and extra. Baselines are kept in the output folder's cache/: delete that
# after changing one.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
bench <- dirname(gsub("~+~", " ", script, fixed = TRUE))
for (part in list.files(bench, "^(cases|peers|baselines.*|scoreboard-.*)[.]R$")) {
  source(file.path(bench, part))
}

#' The names that an argument asks for
#' @param argument String: names with commas between them, "all" or `NA`.
#' @param choices Character vector.
chosen <- function(argument, choices) {
  names <- if (argument %in% c(NA, "all")) choices else strsplit(argument, ",", fixed = TRUE)[[1]]
  if (!all(names %in% choices)) {
    stop("Choose from ", toString(choices), "; not \"", argument, "\".", call. = FALSE)
  }
  names
}

arguments <- commandArgs(trailingOnly = TRUE)
if (!dir.exists(arguments[1])) {
  stop("Usage: scoreboard.R <data folder> [output folder] [tables] [cases]", call. = FALSE)
}
main <- scoreboard_cases(arguments[1])
extra <- extra_cases(arguments[1])
builders <- c(main, extra)
tables <- list(
  `one-step` = list(make = table_one_step, cases = names(main)),
  variants = list(make = table_variants, cases = names(main)),
  `long-paths` = list(make = table_long_paths, cases = names(main)),
  calibration = list(make = table_calibration, cases = c("var2", "area", "switch")),
  extra = list(make = table_extra, cases = names(extra))
)
tables <- tables[chosen(arguments[3], names(tables))]
wanted <- chosen(arguments[4], names(builders))

options(warn = 1)
run <- list2env(list(output = if (is.na(arguments[2])) tempfile() else arguments[2], fits = list()))
dir.create(file.path(run$output, "cache"), showWarnings = FALSE, recursive = TRUE)
for (table in names(tables)) {
  names <- intersect(tables[[table]]$cases, wanted)
  cases <- lapply(names, function(name) c(builders[[name]](), name = name))
  lines <- tables[[table]]$make(run, cases)
  writeLines(lines)
  writeLines(lines, file.path(run$output, paste0(table, ".md")))
}
if (length(run$failures) > 0) {
  message(paste(c("Failed:", run$failures), collapse = "\n"))
  quit(status = 1)
}
