# Usage: Rscript tools/dependencies.R list|needs|install demo|test [library]
# `list` names the R packages that the purpose needs and R cannot find, `needs` names the absent
# packages that CRAN's versions of those depend on, and `install` builds them all from CRAN.

# Benchmarks time these, so they are built as their users would build them.
timed_packages <- c("data.table", "forecast", "glmnet")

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
  installed <- utils::installed.packages(noCache = TRUE)
  installed <- installed[!duplicated(rownames(installed)), ]
  usable <- function(name, version) {
    name %in% rownames(installed) && utils::packageVersion(name) >= version
  }
  # A cached package may outlive the system's packages that it was built on.
  below <- tools::package_dependencies(names, installed, c("Depends", "Imports"), recursive = TRUE)
  union(names[!mapply(usable, names, oldest)], setdiff(unlist(below), rownames(installed)))
}

#' The absent packages that CRAN's versions of some packages depend on
#' @param packages Character vector.
absent_dependencies <- function(packages) {
  below <- tools::package_dependencies(packages, utils::available.packages(), recursive = TRUE)
  setdiff(unlist(below), rownames(utils::installed.packages()))
}

#' Build packages from CRAN, with any dependencies that are absent or too old
#' @param packages Character vector.
#' @param library String: the folder to install into.
#' @param quickly Logical: skip the optimisation that takes most of the time?
build_packages <- function(packages, library, quickly) {
  if (length(packages) == 0) {
    return(invisible())
  }
  message("Installing from CRAN into ", library, ": ", toString(packages))
  Sys.setenv(MAKEFLAGS = "-j2")
  if (quickly) {
    makevars <- tempfile()
    own <- unlist(lapply(tools::makevars_user(), readLines))
    flags <- paste0(c("C", "CXX", "CXX11", "CXX14", "CXX17", "CXX20"), "FLAGS += -O0 -g0")
    writeLines(c(own, flags), makevars)
    Sys.setenv(R_MAKEVARS_USER = makevars)
  }
  utils::install.packages(
    packages, normalizePath(library),
    quiet = TRUE, Ncpus = 2,
    INSTALL_opts = if (quickly) c("--no-byte-compile", "--no-test-load", "--data-compress=none")
  )
}

arguments <- commandArgs(trailingOnly = TRUE)
absent <- absent_packages(arguments[2])
if (length(absent) == 0) {
  quit()
}
if ("@CRAN@" %in% getOption("repos")) {
  utils::chooseCRANmirror(ind = 1, local.only = TRUE)
}
if (arguments[1] == "list") {
  writeLines(absent)
} else if (arguments[1] == "needs") {
  writeLines(absent_dependencies(absent))
} else {
  build_packages(intersect(absent, timed_packages), arguments[3], quickly = FALSE)
  build_packages(absent_packages(arguments[2]), arguments[3], quickly = arguments[2] == "test")
  absent <- absent_packages(arguments[2])
  if (length(absent) > 0) {
    stop("Could not install ", toString(absent), ".", call. = FALSE)
  }
}
