#' @section Where to start:
#' [sigspline()] fits a model, and `vignette("sigsplines")` shows what to do with it.
#' [sigsplines-data] says how a table is read.
#' @section Options:
#' * `sigsplines.threads`: whole number of threads, 2 by default. Results do
#'   not depend on it. A forked child always uses one.
#' * `sigsplines.simd`: logical; `FALSE` turns off the AVX2 kernels and runs
#'   the portable ones, which agree with them to rounding.
#' @keywords internal
#' @useDynLib sigsplines, .registration = TRUE
#' @importFrom rlang %||%
"_PACKAGE"

#' The settings that every call into the C core takes
#' @return Integer vector: threads, and whether vector kernels are allowed.
#' @noRd
host_settings <- function() {
  threads <- getOption("sigsplines.threads", 2L)
  check_whole(threads, "options(sigsplines.threads)", 1, 1024)
  c(as.integer(threads), !isFALSE(getOption("sigsplines.simd")))
}

#' What the C core will use in this process
#' @return Named integer vector: `threads` and vector `lanes`.
#' @noRd
host_info <- function() {
  stats::setNames(.Call(ffi_host_info, host_settings()), c("threads", "lanes"))
}
