# Usage: Rscript paper.R <data folder> [output folder] [parts] [seeds]
#
# Runs the paper's experiments on ten seeds, or as many as `seeds`, and prints the tables of
# docs/paper.md, which also go to tables.md in the output folder. `parts` is a list with commas
# between the names: var, volatility and spot are the experiments, and ica compares reductions.
#
# The default model is fitted in every run. Codes and all other models are kept in the output
# folder's cache/: delete it after changing one of them, or the design.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
bench <- dirname(gsub("~+~", " ", script, fixed = TRUE))
for (part in list.files(bench, "^(cases|parts|scoreboard-(support|one-step)|paper-.*)[.]R$")) {
  source(file.path(bench, part))
}

arguments <- commandArgs(trailingOnly = TRUE)
figures <- file.path(arguments[1], "paper_tables.csv")
if (!file.exists(figures) || !arguments[4] %in% c(NA, 2:1000)) {
  stop(
    "Usage: paper.R <data folder with paper_tables.csv> [output folder] [parts] [seeds, from 2]",
    call. = FALSE
  )
}
experiments <- paper_experiments(arguments[1])
parts <- named_parts(arguments[3], c(names(experiments), "ica"))
experiments <- experiments[names(experiments) %in% parts]
seeds <- seq_len(if (is.na(arguments[4])) 10 else as.integer(arguments[4]))

options(warn = 1, cli.progress_show_after = Inf)
run <- list2env(list(output = if (is.na(arguments[2])) tempfile() else arguments[2]))
dir.create(file.path(run$output, "cache"), showWarnings = FALSE, recursive = TRUE)
results <- Map(experiments, names(experiments), f = function(experiment, name) {
  run_experiment(run, c(experiment, name = name), seeds)
})
lines <- c(
  if (length(results) > 0) c(standing_table(results), losses_table(results)),
  if ("ica" %in% parts) ica_table(run, arguments[1]),
  unlist(lapply(results, result_tables, read.csv(figures)))
)
writeLines(lines)
writeLines(lines, file.path(run$output, "tables.md"))
