# Times path_signature() on one thread beside the first release, and beside pySigLib if
# SIGSPLINES_PYSIGLIB names the file of its built CPU library.
#
# Ours is the whole exported call: checks, allocation, garbage collection and names. The peer is
# its C function alone, on input in its own layout, into a result that R allocates for each call
# as it does ours.

signature_work <- data.frame(
  paths = c(4096, 32, 1), points = c(4, 128, 10000), channels = c(3, 4, 5), depth = c(4, 6, 5)
)

# R cannot pass arguments by value, so a few lines of C stand between it and the peer.
pysiglib_bridge <- "
#include <Rinternals.h>
#include <stdbool.h>
#include <stdint.h>
typedef int (*batch)(const double *, double *, uint64_t, uint64_t, uint64_t, uint64_t, bool, bool,
                     double, bool, int);
SEXP call_peer(SEXP address, SEXP paths, SEXP depth, SEXP terms) {
  const int *dim = INTEGER(getAttrib(paths, R_DimSymbol));
  SEXP out = allocMatrix(REALSXP, asInteger(terms), dim[2]);
  if (((batch)R_ExternalPtrAddrFn(address))(REAL(paths), REAL(out), dim[2], dim[0], dim[1],
                                            asInteger(depth), false, false, 1.0, true, 1))
    error(\"pySigLib failed\");
  return out;
}"

#' Load pySigLib's CPU library
#' @param library String: the file of the built library.
#' @return Function of an array (channels x points x paths) and a depth. It gives a column for
#'   each path, with the leading 1.
load_pysiglib <- function(library) {
  address <- getNativeSymbolInfo("batch_signature_d", dyn.load(library))$address
  source <- tempfile("bridge", fileext = ".c")
  bridge <- sub("[.]c$", .Platform$dynlib.ext, source)
  writeLines(pysiglib_bridge, source)
  arguments <- c("CMD", "SHLIB", "-o", shQuote(bridge), shQuote(source))
  stopifnot(system2(file.path(R.home("bin"), "R"), arguments, stdout = FALSE) == 0)
  entry <- getNativeSymbolInfo("call_peer", dyn.load(bridge))
  function(paths, depth) .Call(entry, address, paths, depth, sum(nrow(paths)^(0:depth)))
}

#' Median CPU seconds of a call to each function, taking turns so that they meet the same noise
#' @param contenders List of functions without arguments.
#' @param rounds,calls Whole numbers: timings of each function, and calls in a timing.
median_call_seconds <- function(contenders, rounds, calls = 100) {
  time_one <- function(contender) {
    spent <- system.time(for (i in seq_len(calls)) contender(), gcFirst = FALSE)
    (spent[["user.self"]] + spent[["sys.self"]]) / calls
  }
  seconds <- replicate(rounds, vapply(contenders, time_one, 0))
  apply(matrix(seconds, length(contenders)), 1, stats::median)
}

#' The rows for one shape of paths
#' @param work A row of `signature_work`.
#' @param pysiglib Function from `load_pysiglib()`, or `NULL`.
signature_rows <- function(work, pysiglib) {
  set.seed(1)
  shape <- c(work$points, work$channels, work$paths)
  paths <- apply(array(stats::rnorm(prod(shape), sd = 1 / sqrt(work$points)), shape), 2:3, cumsum)
  depth <- work$depth
  name <- sprintf(
    "%s x %s points, %d channels, depth %d",
    format(work$paths, big.mark = ","), format(work$points, big.mark = ","), work$channels, depth
  )
  alone <- function(paths, depth, timer) {
    timer(list(function() sigsplines::path_signature(paths, depth)), 5)
  }
  rows <- list(release_row(name, on_both_builds(alone, paths, depth, median_call_seconds), 1))
  if (is.null(pysiglib)) {
    return(rows)
  }
  by_point <- aperm(paths, c(2, 1, 3))
  ours <- function() sigsplines::path_signature(paths, depth)
  theirs <- function() pysiglib(by_point, depth)
  stopifnot(max(abs(t(ours()) - theirs()[-1, ])) < 1e-9)
  seconds <- median_call_seconds(list(ours, theirs), 11)
  c(rows, list(peer_row(name, seconds[1], "pySigLib", seconds[2])))
}

#' The table of signatures
#' @param cases Not used.
table_signatures <- function(cases) {
  peer <- Sys.getenv("SIGSPLINES_PYSIGLIB")
  works <- split(signature_work, seq_len(nrow(signature_work)))
  rows <- lapply(works, signature_rows, if (nzchar(peer)) load_pysiglib(peer))
  release_table("Signatures", unname(unlist(rows, recursive = FALSE)))
}
