#' The names, means and standard deviations of columns that are to be reduced
#' @param values Numeric matrix of complete rows.
#' @noRd
column_units <- function(values) {
  check_reducible(values)
  # Squares of very large or very small values would leave the range of a double.
  size <- unname(apply(abs(values), 2, max))
  shrunk <- standardise_columns(values, 0 * size, size)
  list(
    columns = colnames(values),
    center = size * colMeans(shrunk),
    scale = size * apply(shrunk, 2, stats::sd)
  )
}

#' Require enough rows, and columns that are finite and vary
#' @inheritParams column_units
#' @noRd
check_reducible <- function(values) {
  needed <- max(10, ncol(values) + 1)
  if (nrow(values) < needed) {
    fail(
      "too_short",
      paste0(
        "`reduce` needs ", counted(needed, "row"), " with no missing value, but the data has ",
        nrow(values), "."
      ),
      "Give more rows, or drop the columns with the most gaps."
    )
  }
  infinite <- colSums(is.infinite(values)) > 0
  if (any(infinite)) {
    fail(
      "infinite", paste0("There are infinite values in ", quoted(colnames(values)[infinite]), "."),
      "Replace them with `NA`."
    )
  }
  constant <- apply(values, 2, function(column) all(column == column[1]))
  if (any(constant)) {
    fail(
      "constant",
      paste0("There is one value only in ", quoted(colnames(values)[constant]), "."),
      "`reduce` needs columns that vary over the complete rows: drop those that do not."
    )
  }
}

#' Centre and scale each column, and drop the names
#' @param values Numeric matrix.
#' @param center,scale Numeric vectors, an entry for each column.
#' @noRd
standardise_columns <- function(values, center, scale) {
  unname(t((t(values) - center) / scale))
}

#' Principal axes
#' @param z Numeric matrix of standardised complete rows.
#' @returns List: `directions`, a column for each axis; `spread`, their standard deviations; and
#'   `rank`, the number along which more than rounding varies.
#' @noRd
principal_axes <- function(z) {
  # Of the rows, since their covariance would lose half the digits of near-copies.
  parts <- svd(z, nu = 0)
  list(
    directions = parts$v * rep(leading_signs(parts$v), each = ncol(z)),
    spread = parts$d / sqrt(nrow(z) - 1),
    rank = sum(parts$d > 1e-7 * parts$d[1])
  )
}

#' The sign of each column's largest entry
#'
#' The first of near-equal entries decides, as the axes of two columns always tie.
#' @param loadings Numeric matrix.
#' @noRd
leading_signs <- function(loadings) {
  vapply(seq_len(ncol(loadings)), function(j) {
    size <- abs(loadings[, j])
    if (loadings[which.max(size >= 0.999 * max(size)), j] < 0) -1 else 1
  }, 1)
}

#' The maps to and from the first principal components, scaled to unit variance
#' @param axes List from `principal_axes()`.
#' @param count Whole number of components.
#' @noRd
whitening <- function(axes, count) {
  directions <- t(axes$directions[, seq_len(count), drop = FALSE])
  spread <- axes$spread[seq_len(count)]
  list(encoder = t(directions / spread), decoder = directions * spread, converged = TRUE)
}
