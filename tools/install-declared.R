# Usage: Rscript tools/install-declared.R. Installs from CRAN, into R's first library, whichever of
# the imported and suggested packages R cannot find.
declared <- unlist(strsplit(read.dcf("DESCRIPTION", c("Imports", "Suggests")), ","))
declared <- sub("[ (].*", "", trimws(declared))
absent <- function() setdiff(declared, rownames(utils::installed.packages(noCache = TRUE)))

if (length(absent()) > 0) {
  if ("@CRAN@" %in% getOption("repos")) {
    utils::chooseCRANmirror(ind = 1, local.only = TRUE)
  }
  utils::install.packages(absent(), INSTALL_opts = "--no-byte-compile", quiet = TRUE)
}
if (length(absent()) > 0) {
  stop("Could not install ", toString(absent()), ".", call. = FALSE)
}
