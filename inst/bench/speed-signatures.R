# Times path_signature() on one thread beside pySigLib. Source this file and call
# bench_signatures(), with SIGSPLINES_PYSIGLIB naming the file of pySigLib's built CPU library.
#
# Ours is the whole exported call: checks, allocation, garbage collection and names. The peer is
# its C function alone, on input in its own layout, into a result that R allocates for each call
# as it does ours.

signature_work <- data.frame(
  paths = c(4096, 32, 1), points = c(4, 128, 10000), channels = c(3, 4, 5), depth = c(4, 6, 5),
  target = c(1, 1.5, 1.5)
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

#' Time the signature benchmarks
#' @param peer String: the file of pySigLib's CPU library, or "" to time ours alone.
#' @param rounds Whole number of timings to take the median of.
#' @return Data frame: `work`, seconds for `ours` and the `peer`, their `ratio` (how many times
#'   faster ours is), and the `target` for that ratio.
bench_signatures <- function(peer = Sys.getenv("SIGSPLINES_PYSIGLIB"), rounds = 11) {
  old <- options(sigsplines.threads = 1)
  on.exit(options(old))
  pysiglib <- if (nzchar(peer)) load_pysiglib(peer)
  set.seed(1)
  rows <- lapply(split(signature_work, seq_len(nrow(signature_work))), function(work) {
    shape <- c(work$points, work$channels, work$paths)
    steps <- array(stats::rnorm(prod(shape), sd = 1 / sqrt(work$points)), shape)
    paths <- apply(steps, 2:3, cumsum)
    contenders <- list(ours = function() sigsplines::path_signature(paths, work$depth))
    if (!is.null(pysiglib)) {
      by_point <- aperm(paths, c(2, 1, 3))
      contenders$peer <- function() pysiglib(by_point, work$depth)
      stopifnot(max(abs(t(contenders$ours()) - contenders$peer()[-1, ])) < 1e-9)
    }
    seconds <- median_call_seconds(contenders, rounds)
    data.frame(
      work = sprintf(
        "Signatures: %d x %d points, %d channels, depth %d",
        work$paths, work$points, work$channels, work$depth
      ),
      ours = seconds[1], peer = seconds[2], ratio = seconds[2] / seconds[1], target = work$target
    )
  })
  do.call(rbind, unname(rows))
}
