# Usage: Rscript speed.R <data folder> [tables]
#
# Prints the speed benchmark as Markdown. `tables` is a list with commas between the names: peers,
# threads, blas, rows, columns, kernels. Run it on a quiet machine, with the BLAS held to one thread
# (OPENBLAS_NUM_THREADS=1). A peer takes part if it is installed (glmnet, rmgarch) or pointed to:
#
#   SIGSPLINES_PROTOTYPE       the folder of the plain-R prototype of the default model
#   SIGSPLINES_PYSIGLIB        the file of pySigLib's CPU library
#   SIGSPLINES_REFERENCE_BLAS  the reference BLAS and LAPACK libraries, with ":" between them
#
# Peak memory is read from /proc, so those tables need Linux.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
bench <- dirname(gsub("~+~", " ", script, fixed = TRUE))
for (part in list.files(bench, "^(cases|peers|baselines|scoreboard-support|speed-.*)[.]R$")) {
  source(file.path(bench, part))
}

arguments <- commandArgs(trailingOnly = TRUE)
if (!dir.exists(arguments[1])) {
  stop("Usage: speed.R <data folder> [tables]", call. = FALSE)
}
options(sigsplines.threads = 1, cli.progress_show_after = Inf)
cases <- lapply(scoreboard_cases(arguments[1])[c("spot", "europe")], function(case) case())
tables <- list(
  peers = table_peers, threads = table_threads, blas = table_blas, rows = table_rows,
  columns = table_columns, kernels = table_kernels
)
wanted <- if (is.na(arguments[2])) names(tables) else strsplit(arguments[2], ",", fixed = TRUE)[[1]]
for (name in match.arg(wanted, names(tables), several.ok = TRUE)) {
  writeLines(tables[[name]](cases))
}
