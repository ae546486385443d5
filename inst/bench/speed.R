# Usage: Rscript speed.R <data folder> [parts]
#
# Prints the speed benchmark as Markdown. `parts` is a list with commas between the names:
#
#   hourly, short, wide, spot  beside the first release, which git and R build into build/release
#   signatures                 the same, and beside pySigLib
#   threads, busy              one thread against two, on an idle machine and on a busy one
#   simd                       AVX-512, AVX2 and portable code
#   rows, columns, panel       growth with size
#   peers                      beside glmnet and rmgarch
#
# Run it on a quiet machine, with the BLAS held to one thread (OPENBLAS_NUM_THREADS=1). A peer takes
# part if it is installed (forecast, glmnet, rmgarch) or pointed to:
#
#   SIGSPLINES_RELEASE         a library that holds the first release, to use instead of building it
#   SIGSPLINES_PYSIGLIB        the file of pySigLib's CPU library
#
# Peak memory is read from /proc, so those tables need Linux.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
bench <- dirname(gsub("~+~", " ", script, fixed = TRUE))
for (part in list.files(bench, "^(cases|parts|peers|baselines|scoreboard-support|speed-.*)[.]R$")) {
  source(file.path(bench, part))
}

arguments <- commandArgs(trailingOnly = TRUE)
if (!dir.exists(arguments[1])) {
  stop("Usage: speed.R <data folder> [parts]", call. = FALSE)
}
options(sigsplines.threads = 1, cli.progress_show_after = Inf)
cases <- lapply(scoreboard_cases(arguments[1])[c("spot", "europe")], function(case) case())
cases$folder <- arguments[1]
tables <- list(
  hourly = table_hourly, short = table_short, wide = table_wide, spot = table_spot,
  threads = table_threads, busy = table_busy, simd = table_simd, rows = table_rows,
  columns = table_columns, panel = table_panel, peers = table_peers, signatures = table_signatures
)
for (name in named_parts(arguments[2], names(tables))) {
  writeLines(tables[[name]](cases))
}
