# Usage: Rscript tools/document.R <package folder>. Writes NAMESPACE and man/, and fails if
# roxygen2 warns.
warned <- FALSE
withCallingHandlers(
  suppressPackageStartupMessages(
    roxygen2::roxygenise(commandArgs(trailingOnly = TRUE), load_code = "source")
  ),
  warning = function(condition) warned <<- TRUE
)
quit(status = as.integer(warned))
