# Bring any form of `path` to the one that the core reads. Gives a list: `blocks` (double arrays of
# points x columns, or x paths too), `times` (a double vector or `NULL` for each block), `points`
# (of each path), `columns` (a count), `names` (of the columns), `ids` (of the paths), `batch` (a
# flag) and `labels` (how to call each block in a message).
read_paths <- function(path, time) {
  listed <- is.list(path) && !is.data.frame(path)
  stacked <- !listed && length(dim(path)) == 3
  blocks <- if (listed) unclass(path) else list(path)
  if (length(blocks) == 0) {
    fail(
      "path", "`path` is an empty list.", "Give at least one path.",
      argument = "path"
    )
  }
  if (rlang::is_string(time)) {
    column <- time
    time <- lapply(blocks, time_column, column)
    blocks <- lapply(blocks, function(frame) as.data.frame(frame)[-match(column, names(frame))])
  }
  labels <- if (listed) paste0("`path[[", seq_along(blocks), "]]`") else "`path`"
  points <- integer(length(blocks))
  for (i in seq_along(blocks)) {
    block <- as_path_block(blocks[[i]], labels[i], 2 + stacked)
    blocks[[i]] <- if (i > 1) align_path_columns(block, labels[i], blocks[[1]]) else block
    points[i] <- nrow(block)
  }
  list(
    blocks = blocks, labels = labels, times = read_path_times(time, points, labels),
    points = if (stacked) rep.int(points, dim(path)[3]) else points,
    columns = ncol(blocks[[1]]), names = colnames(blocks[[1]]),
    ids = if (stacked) dimnames(path)[[3]] else if (listed) names(path),
    batch = listed || stacked
  )
}

as_path_block <- function(block, label, most) {
  if (is.data.frame(block)) {
    block <- frame_as_path(block, label)
  }
  if (!is.numeric(block) || length(dim(block)) > most) {
    fail(
      "path", paste0(label, " is not a numeric vector, matrix or data frame."),
      "Give a row for each point; for a batch, a list or an array of points x channels x paths.",
      argument = "path"
    )
  }
  if (length(block) == 0) {
    fail(
      "path", paste0(label, " is empty."), "Give at least one point and one channel.",
      argument = "path"
    )
  }
  if (length(dim(block)) < 2) {
    return(matrix(as.double(block)))
  }
  if (is.object(block) || !is.double(block)) {
    block <- array(as.double(block), dim(block), dimnames(block))
  }
  block
}

frame_as_path <- function(frame, label) {
  usable <- vapply(frame, function(column) is.numeric(column) && NCOL(column) == 1, NA)
  if (!all(usable)) {
    fail(
      "path", paste0(label, " has columns that are not numbers: ", quoted(names(frame)[!usable])),
      "Drop them, or name the time column in `time`.",
      argument = "path", column = names(frame)[!usable]
    )
  }
  values <- as.double(unlist(lapply(frame, as.double), use.names = FALSE))
  matrix(values, nrow(frame), length(frame), dimnames = list(NULL, names(frame)))
}

# Give a path the columns of the first path, by name where both have names.
align_path_columns <- function(block, label, first) {
  wanted <- dimnames(first)[[2]]
  given <- dimnames(block)[[2]]
  reorder <- !is.null(wanted) && !is.null(given) && !identical(wanted, given)
  place <- if (reorder) match(wanted, given)
  if (dim(block)[2] != dim(first)[2] || anyNA(place) || anyDuplicated(place)) {
    fail(
      "path", paste0(label, " does not have the columns of the first path."),
      paste0(
        "Give each path ", counted(ncol(first), "column"),
        if (!is.null(wanted)) paste0(": ", quoted(wanted)), "."
      ),
      argument = "path"
    )
  }
  if (reorder) block[, place, drop = FALSE] else block
}

check_finite_paths <- function(paths) {
  for (i in seq_along(paths$blocks)) {
    block <- paths$blocks[[i]]
    first <- match(FALSE, is.finite(block))
    if (!is.na(first)) {
      at <- arrayInd(first, dim(block))
      column <- if (is.null(paths$names)) at[2] else quoted(paths$names[at[2]])
      fail(
        "path",
        paste0(
          paths$labels[i], " has ", block[first], " in row ", at[1], " of column ", column,
          if (length(at) == 3) paste(" of path", at[3]), "."
        ),
        "Drop that point or fill it in.",
        argument = "path", column = paths$names[at[2]] %||% at[2], row = at[1],
        value = block[first]
      )
    }
  }
}

# The C layer enforces the same limits, or looser ones. Beyond `log_depth`, the change to the
# Lyndon basis loses most of the digits.
signature_limits <- list(depth = 20, log_depth = 12, terms = 5e6, values = 1e9, monomials = 1e8)

# The number of Lyndon words of each length up to `depth`.
lyndon_counts <- function(channels, depth) {
  counts <- numeric(depth)
  # Each word of length k repeats one rotation of a Lyndon word whose length divides k.
  for (k in seq_len(depth)) {
    divisors <- which(k %% seq_len(k - 1) == 0)
    counts[k] <- (channels^k - sum(divisors * counts[divisors])) / k
  }
  counts
}

# Refuse a computation that is too large, before anything is allocated.
check_signature_size <- function(channels, depth, rows, logarithm = FALSE) {
  lengths <- seq_len(depth)
  counts <- if (logarithm) lyndon_counts(channels, depth) else channels^lengths
  allowed <- cumsum(channels^lengths) <= signature_limits$terms
  if (logarithm) {
    allowed <- allowed & cumsum(counts) * 2^(lengths - 1) <= signature_limits$monomials
  }
  if (!allowed[depth]) {
    fail(
      "limit",
      paste0(
        "A ", if (logarithm) "log-", "signature of depth ", depth, " on ",
        counted(channels, "channel"), " is too large: it has ",
        format(sum(counts), big.mark = ",", scientific = 8), " terms."
      ),
      paste0(
        "Use ", if (allowed[1]) paste0("`depth = ", sum(allowed), "` or less, or "),
        "fewer channels."
      ),
      argument = "depth", size = depth, limit = sum(allowed)
    )
  }
  if (rows * sum(counts) > signature_limits$values) {
    fail(
      "limit",
      paste0(
        "The result would have ", counted(rows, "row"), " of ", counted(sum(counts), "term"),
        "; the limit is ", with_commas(signature_limits$values), " values."
      ),
      "Lower `depth`, or pass fewer paths or points in each call.",
      size = rows * sum(counts), limit = signature_limits$values
    )
  }
}

fail_signature_overflow <- function() {
  fail(
    "overflow", "Some terms of the signature are too large for double precision.",
    "Divide the path by a constant, or lower `depth`.",
    argument = "path"
  )
}
