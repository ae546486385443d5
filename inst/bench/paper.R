# Usage: Rscript paper.R <data folder> [output folder] [seeds]
#
# Runs the paper's three experiments on ten seeds, or as many as `seeds`, and prints the tables of
# docs/paper.md, which also go to tables.md in the output folder. The default model is fitted in
# every run. Codes and all other models are kept in that folder's cache/: delete it after changing
# one of them, or the design.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
bench <- dirname(gsub("~+~", " ", script, fixed = TRUE))
for (part in list.files(bench, "^(cases|scoreboard-(support|one-step)|paper-.*)[.]R$")) {
  source(file.path(bench, part))
}

arguments <- commandArgs(trailingOnly = TRUE)
figures <- file.path(arguments[1], "paper_tables.csv")
if (!file.exists(figures) || !arguments[3] %in% c(NA, 2:1000)) {
  stop(
    "Usage: paper.R <data folder with paper_tables.csv> [output folder] [seeds, at least 2]",
    call. = FALSE
  )
}
seeds <- seq_len(if (is.na(arguments[3])) 10 else as.integer(arguments[3]))

options(warn = 1)
run <- list2env(list(output = if (is.na(arguments[2])) tempfile() else arguments[2]))
dir.create(file.path(run$output, "cache"), showWarnings = FALSE, recursive = TRUE)
experiments <- paper_experiments(arguments[1])
results <- Map(experiments, names(experiments), f = function(experiment, name) {
  run_experiment(run, c(experiment, name = name), seeds)
})
lines <- c(
  target_tables(results, seeds), ica_table(run, arguments[1]),
  unlist(lapply(results, result_tables, read.csv(figures)))
)
writeLines(lines)
writeLines(lines, file.path(run$output, "tables.md"))
