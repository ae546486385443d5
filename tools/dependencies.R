# Usage: Rscript tools/dependencies.R list|install demo|test [library]
# Lists the R packages that the purpose needs and R cannot find, or installs them from CRAN.

#' The packages that a purpose needs and that are absent or too old
#' @param purpose String: "demo" or "test".
absent_packages <- function(purpose) {
  entries <- read.dcf("DESCRIPTION", c("Imports", if (purpose == "test") "Suggests"))
  if (purpose == "test") {
    entries <- c(entries, "codetools", "lintr", "remotes", "roxygen2")
  }
  entries <- trimws(unlist(strsplit(entries, ",")))
  names <- sub("[ (].*", "", entries)
  oldest <- ifelse(grepl(">=", entries), gsub(".*>=|[ )]", "", entries), "0.0")
  usable <- function(name, version) {
    nzchar(system.file(package = name)) && utils::packageVersion(name) >= version
  }
  names[!mapply(usable, names, oldest)]
}

arguments <- commandArgs(trailingOnly = TRUE)
absent <- absent_packages(arguments[2])
if (arguments[1] == "list") {
  writeLines(absent)
} else if (length(absent) > 0) {
  if ("@CRAN@" %in% getOption("repos")) {
    utils::chooseCRANmirror(ind = 1, local.only = TRUE)
  }
  message("Installing from CRAN into ", arguments[3], ": ", toString(absent))
  utils::install.packages(absent, lib = arguments[3], quiet = TRUE)
  absent <- absent_packages(arguments[2])
  if (length(absent) > 0) {
    stop("Could not install ", toString(absent), ".", call. = FALSE)
  }
}
