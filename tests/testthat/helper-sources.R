# A file of the package's sources: those around the tests, or those that `R CMD check` unpacked.
source_file <- function(...) {
  roots <- test_path("..", "..", c(".", "00_pkg_src/sigsplines"))
  found <- Filter(file.exists, file.path(roots, ...))
  skip_if(length(found) == 0, "The package's sources are not at hand.")
  found[1]
}
