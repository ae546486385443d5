#' Signature of a path
#'
#' Computes the iterated integrals of the piecewise linear path through the
#' given points, for one path or a batch of them. They make a fixed number of
#' features of a path of any length, for use in a regression or a classifier.
#' [sigspline()] computes its own, so you need not call this to forecast.
#'
#' Each coordinate of the path is a *channel*. A signature has a *term* for each
#' *word*, which is a sequence of channels, and the terms of the words of length
#' `k` make up *level* `k`. Level 1 says how far each channel moved. Level 2 says
#' in which order: the term `"x,y"` sums each move of `y` times the distance that
#' `x` had moved by then. With `d` channels, level `k` has `d^k` terms.
#'
#' @section Channels:
#' The channels are, in order: time, if asked for; then the columns of `path`.
#' With `lead_lag = TRUE` the columns come twice, all the leads and then all the
#' lags. Between two points the leads move first and the lags follow, and half
#' of the time passes in each move. No time passes between the base point and
#' the first point.
#'
#' @section Fading:
#' The signature of a long path grows without bound, and that of a window forgets
#' all at once. With a `half_life`, it forgets gradually (Abi Jaber and
#' Sotnikov, 2025). Before each segment is joined on, level `k` is multiplied by
#' `a^k`, where `a = 2^(-elapsed / half_life)` and `elapsed` is the time that the
#' segment takes. So level 1 is an exponentially weighted sum of the steps, in
#' which the last step has its full weight. The time between two points is 1,
#' unless `time` gives the times themselves; `time = TRUE` does not change it.
#'
#' @section Names of the terms:
#' A term is named by its word, which lists the channels from the innermost
#' integral outwards, as in `"time,DAX"` or `"lead(DAX),lag(SMI)"`. A column's
#' name that holds a comma, a square bracket or a backtick is put in backticks,
#' and a repeated name gets a suffix. Unless every column has a name, the
#' channels are numbered in the order above: `"12"`, or `"1,2"` when there are
#' ten or more.
#'
#' @section Limits:
#' `depth` is at most 20, a signature has at most 5 million terms, and a result
#' at most a billion values. Each window is computed afresh. That keeps rounding
#' errors from building up along the path, but a longer `window` takes longer.
#'
#' @param path One path: a numeric matrix or data frame with a row for each
#'   point and a column for each channel, or a numeric vector for one channel.
#'   Or a batch: an array of points x channels x paths, as `as.array()` makes of
#'   a simulation, or a list of paths with the same columns and any lengths.
#' @param depth Whole number: the length of the longest word.
#' @param ... Must be empty, so that the options are given by name.
#' @param basepoint `TRUE` to start each path at the origin, or a numeric vector
#'   with a value for each column to start it there. Without a base point, a
#'   signature does not change when the path is shifted.
#' @param time `TRUE` to add time as the first channel, in equal steps from 0 to
#'   1 over each path or window. Or the times themselves: a vector with one for
#'   each point (numbers, `Date` counted in days, or `POSIXct` in seconds), a
#'   list of such vectors for a list of paths, or the name of a column of `path`
#'   if that is a data frame or a list of them.
#' @param lead_lag `TRUE` to pair each column with a delayed copy, so that the
#'   second level holds the quadratic variation.
#' @param prefixes `TRUE` for the signature up to every point, the first
#'   included.
#' @param window Whole number of points in a sliding window, or `NULL`. Row `i`
#'   of the result is the signature, with the same options, of the points `i` to
#'   `i + window - 1`.
#' @param half_life Positive number: the age at which a step counts half, in
#'   points, or in the units of `time` if that gives the times. `NULL` or `Inf`
#'   for no fading.
#' @return The terms of levels 1 to `depth`, without the leading 1, level by
#'   level and with the last letter varying fastest. One path gives a named
#'   vector, and a batch a matrix with a row for each path. With `prefixes` or
#'   `window`, one path gives a matrix with a row for each prefix or window, and
#'   a batch gives a list of such matrices.
#' @seealso [log_signature()] for the same information in fewer terms, and
#'   [signature_product()] to join signatures.
#' @references Abi Jaber, E. and Sotnikov, D. (2025). Exponentially fading memory
#'   signature. \doi{10.48550/arXiv.2507.03700}
#' @examples
#' # x moves first and y after it, so "x,y" is 1 * 2 and "y,x" is 0
#' corner <- cbind(x = c(0, 1, 1), y = c(0, 0, 2))
#' path_signature(corner, depth = 2)
#'
#' # Irregular times
#' path_signature(corner, depth = 2, time = c(0, 0.1, 5))
#'
#' # The area between lead and lag gives the sum of squared steps
#' terms <- path_signature(c(1, 2, 1), depth = 2, lead_lag = TRUE)
#' terms[["12"]] - terms[["21"]]
#'
#' # Features of each 20 days of two indices
#' prices <- log(EuStockMarkets[, c("DAX", "SMI")])
#' head(path_signature(prices, depth = 2, window = 20))
#'
#' # Features of each day that remember about the last 16
#' tail(path_signature(prices, depth = 2, prefixes = TRUE, half_life = 16))
#'
#' # A batch of three paths, each of five points in two channels
#' path_signature(array(sin(1:30), c(5, 2, 3)), depth = 2)
#' @export
path_signature <- function(path, depth, ..., basepoint = FALSE, time = FALSE, lead_lag = FALSE,
                           prefixes = FALSE, window = NULL, half_life = NULL) {
  check_no_dots(...)
  compute_signatures(
    path, depth, basepoint, time, lead_lag, prefixes, window, half_life,
    logarithm = FALSE
  )
}

compute_signatures <- function(path, depth, basepoint, time, lead_lag, prefixes, window, half_life,
                               logarithm) {
  check_whole(depth, "depth", 1, signature_limits[[if (logarithm) "log_depth" else "depth"]])
  check_flag(lead_lag, "lead_lag")
  check_flag(prefixes, "prefixes")
  paths <- read_paths(path, time)
  rows <- signature_rows(paths$points, prefixes, window)
  timed <- !isFALSE(time)
  channels <- paths$columns * (1 + lead_lag) + timed
  check_signature_size(channels, depth, sum(as.double(rows)), logarithm)

  options <- list(
    depth = as.integer(depth), columns = paths$columns,
    basepoint = read_basepoint(basepoint, paths), time = as.integer(timed),
    lead_lag = as.integer(lead_lag), prefixes = as.integer(prefixes),
    window = if (is.null(window)) 0L else as.integer(window), logarithm = as.integer(logarithm),
    half_life = read_half_life(half_life)
  )
  terms <- .Call(ffi_signatures, paths$blocks, paths$times, options)
  if (is.null(terms)) {
    check_finite_paths(paths)
    fail_signature_overflow()
  }
  words <- term_names(channel_letters(paths$names, channels, timed, lead_lag), depth, logarithm)
  if (prefixes || !is.null(window)) {
    dimnames(terms) <- list(NULL, words)
    return(if (paths$batch) split_rows(terms, rows, paths$ids) else terms)
  }
  dimnames(terms) <- list(paths$ids, words)
  if (paths$batch) terms else stats::setNames(as.vector(terms), words)
}

signature_rows <- function(points, prefixes, window) {
  if (is.null(window)) {
    return(if (prefixes) points else rep.int(1L, length(points)))
  }
  if (prefixes) {
    fail(
      "argument", "`prefixes` and `window` cannot be combined.", "Give one of them.",
      argument = c("prefixes", "window")
    )
  }
  check_whole(window, "window")
  if (window > min(points)) {
    fail(
      "argument",
      paste0(
        "`window` is ", with_commas(window), ", but path ", which.min(points), " has ",
        counted(min(points), "point"), "."
      ),
      "Use a shorter window.",
      argument = "window", size = window, limit = min(points)
    )
  }
  points - window + 1
}

split_rows <- function(terms, rows, ids) {
  parts <- Map(
    function(before, count) terms[before + seq_len(count), , drop = FALSE],
    cumsum(rows) - rows, rows
  )
  stats::setNames(parts, ids)
}

time_column <- function(frame, column) {
  if (!is.data.frame(frame) || !column %in% names(frame)) {
    fail(
      "argument", paste0("`time` names ", quoted(column), ", which is no column of a data frame."),
      "Name a column that each data frame in `path` has, or give the times themselves.",
      argument = "time", column = column
    )
  }
  frame[[column]]
}

# Gives a double vector for each block of paths, or `NULL` where no times are given.
read_path_times <- function(time, points, labels) {
  if (rlang::is_bool(time)) {
    return(vector("list", length(points)))
  }
  if (!is.list(time) || inherits(time, "POSIXlt")) {
    time <- rep(list(time), length(points))
  }
  if (length(time) != length(points)) {
    fail_argument("time", "one vector of times, or a list with one for each path in a list", time)
  }
  Map(as_path_times, time, points, labels)
}

as_path_times <- function(time, points, label) {
  if (!(is.numeric(time) || inherits(time, c("Date", "POSIXt"))) || length(time) != points) {
    wanted <- paste0("TRUE, FALSE or ", counted(points, "time"), ", one for each point of ", label)
    fail_argument("time", wanted, time)
  }
  time <- as.double(time)
  wrong <- match(TRUE, !is.finite(time) | c(FALSE, diff(time) < 0))
  if (!is.na(wrong)) {
    cause <- if (is.finite(time[wrong])) "goes backwards" else "is missing or infinite"
    fail(
      "argument", paste0("`time` ", cause, " at point ", wrong, " of ", label, "."),
      "Give each point a time, and sort the points by it.",
      argument = "time", row = wrong
    )
  }
  time
}

# The core takes 0 for no fading.
read_half_life <- function(half_life) {
  half_life <- half_life %||% Inf
  if (!is.numeric(half_life) || length(half_life) != 1 || !isTRUE(half_life > 0)) {
    fail_argument("half_life", "one positive number, or NULL", half_life)
  }
  if (is.finite(half_life)) as.double(half_life) else 0
}

# The base point as a double vector, or `NULL` for none.
read_basepoint <- function(basepoint, paths) {
  if (rlang::is_bool(basepoint)) {
    return(if (basepoint) numeric(paths$columns))
  }
  if (!is.numeric(basepoint) || length(basepoint) != paths$columns || !all(is.finite(basepoint))) {
    wanted <- paste0("TRUE, FALSE or ", counted(paths$columns, "finite number"))
    fail_argument("basepoint", wanted, basepoint)
  }
  place <- match(paths$names, names(basepoint))
  by_name <- length(place) > 0 && !anyNA(place) && !anyDuplicated(place)
  as.double(if (by_name) basepoint[place] else basepoint)
}
