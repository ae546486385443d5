# The benchmark data may not be redistributed, so it lives outside the package.
shared_file <- function(...) {
  beside_checkout <- test_path("..", "..", "..", "shared", "data")
  path <- file.path(Sys.getenv("SIGSPLINES_DATA", beside_checkout), ...)
  skip_if_not(file.exists(path), "the shared data folder is absent")
  path
}

with_options <- function(settings, code) {
  old <- options(settings)
  on.exit(options(old))
  code
}
