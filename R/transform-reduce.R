# A reduction standardises the columns by `center` and `scale`, so that it does not depend on their
# units, and then applies `encoder`. `decoder` maps the components back. Both are matrices, except
# in an autoencoder.

# Fit a map from the columns to components of unit variance, and back. `components`: whole number of
# components. `NULL` is two for the autoencoder, and otherwise as many as there are linearly
# independent columns. Gives a list, with `method`; `columns` and `codes`, their names; `exact`,
# whether the map is linear and invertible; `log_jacobian`, log |det d components / d values| if it
# is, else `NA`; `error`, the share of each column's variance that is lost; and `converged`.
fit_reduction <- function(values, method, components = NULL, starts = 1L, seed = 1L) {
  check_choice(method, "reduce", c("pca", "autoencoder", "ica"))
  complete <- stats::complete.cases(values)
  reduction <- column_units(values[complete, , drop = FALSE])
  all_rows <- standardise_columns(values, reduction$center, reduction$scale)
  z <- all_rows[complete, , drop = FALSE]
  axes <- principal_axes(z)
  count <- count_components(components, method, axes$rank, ncol(z))
  reduction <- c(reduction, method = method, switch(method,
    pca = whitening(axes, count),
    ica = fit_ica(all_rows, whitening(axes, count), starts),
    autoencoder = fit_autoencoder(z, count, seed)
  ))
  reduction$codes <- paste0(c(pca = "PC", ica = "IC", autoencoder = "code")[[method]], 1:count)
  reduction$exact <- method != "autoencoder" && count == ncol(z)
  # A rotation has no effect on volume, so ICA's is the whitening's.
  reduction$log_jacobian <- if (reduction$exact) {
    -sum(log(axes$spread), log(reduction$scale))
  } else {
    NA_real_
  }
  c(reduction, reconstruction_loss(reduction, z))
}

# The components of some rows. Gives a matrix. A row with a missing value has missing components.
encode_values <- function(reduction, values) {
  components <- encode_standard(
    reduction, standardise_columns(values, reduction$center, reduction$scale)
  )
  if (anyNA(values)) {
    components[!stats::complete.cases(values), ] <- NA
  }
  dimnames(components) <- list(NULL, reduction$codes)
  components
}

decode_components <- function(reduction, components) {
  values <- decode_standard(reduction, components)
  for (j in seq_along(reduction$columns)) {
    values[, j] <- values[, j] * reduction$scale[j] + reduction$center[j]
  }
  dimnames(values) <- list(NULL, reduction$columns)
  values
}

# Gaussian draws that give decoded rows the covariance that compression took from them. Gives
# a matrix in the columns' units. If nothing was dropped it is zero, and the generator is not
# used.
dropped_noise <- function(reduction, n) {
  directions <- nrow(reduction$dropped)
  noise <- matrix(stats::rnorm(n * directions), n, directions) %*%
    (reduction$dropped * rep(reduction$scale, each = directions))
  dimnames(noise) <- list(NULL, reduction$columns)
  noise
}

encode_standard <- function(reduction, z) {
  if (is.matrix(reduction$encoder)) z %*% reduction$encoder else run_network(reduction$encoder, z)
}

decode_standard <- function(reduction, components) {
  decoder <- reduction$decoder
  if (is.matrix(decoder)) components %*% decoder else run_decoder(decoder, components)
}

# What a reduction loses. Gives a list: `error`, and `dropped`, a root of the covariance that
# decoded rows lack.
reconstruction_loss <- function(reduction, z) {
  rebuilt <- if (reduction$exact) z else decode_standard(reduction, encode_standard(reduction, z))
  lacking <- eigen(stats::cov(z) - stats::cov(rebuilt), symmetric = TRUE)
  kept <- lacking$values > 1e-12
  directions <- lacking$vectors[, kept, drop = FALSE]
  list(
    error = stats::setNames(colSums((z - rebuilt)^2) / (nrow(z) - 1), reduction$columns),
    dropped = t(directions) * (leading_signs(directions) * sqrt(lacking$values[kept]))
  )
}

# Settle the number of components.
count_components <- function(components, method, rank, columns) {
  if (is.null(components)) {
    return(if (method == "autoencoder") min(2L, rank) else rank)
  }
  check_whole(components, "components", 1, columns)
  if (components > rank) {
    fail(
      "collinear",
      paste0(
        "`components` is ", components, ", but the columns span only ", counted(rank, "dimension"),
        ": some are copies or sums of others."
      ),
      paste0("Ask for at most ", counted(rank, "component"), ", or drop the redundant columns."),
      argument = "components", size = components, limit = rank
    )
  }
  components
}

# The names, means and standard deviations of columns that are to be reduced.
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

# Require enough rows, and columns that are finite and vary.
check_reducible <- function(values) {
  needed <- max(10, ncol(values) + 1)
  if (nrow(values) < needed) {
    fail(
      "too_short",
      paste0(
        "`reduce` needs ", counted(needed, "row"), " with no missing value, but the data have ",
        nrow(values), "."
      ),
      "Give more rows, or drop the columns with the most gaps.",
      argument = "reduce", size = nrow(values), limit = needed
    )
  }
  infinite <- colSums(is.infinite(values)) > 0
  if (any(infinite)) {
    fail(
      "infinite", paste0("There are infinite values in ", quoted(colnames(values)[infinite]), "."),
      "Replace them with `NA`.",
      column = colnames(values)[infinite]
    )
  }
  constant <- apply(values, 2, function(column) all(column == column[1]))
  if (any(constant)) {
    fail(
      "constant",
      paste0("There is one value only in ", quoted(colnames(values)[constant]), "."),
      "`reduce` needs columns that vary over the complete rows: drop those that do not.",
      column = colnames(values)[constant]
    )
  }
}

standardise_columns <- function(values, center, scale) {
  unname(t((t(values) - center) / scale))
}

# Principal axes. Gives a list: `directions`, a column for each axis; `spread`, their standard
# deviations; and `rank`, the number along which more than rounding varies.
principal_axes <- function(z) {
  # Of the rows, since their covariance would lose half the digits of near-copies.
  parts <- svd(z, nu = 0)
  list(
    directions = parts$v * rep(leading_signs(parts$v), each = ncol(z)),
    spread = parts$d / sqrt(nrow(z) - 1),
    rank = sum(parts$d > 1e-7 * parts$d[1])
  )
}

# The sign of each column's largest entry. The first of near-equal entries decides, as the axes of
# two columns always tie.
leading_signs <- function(loadings) {
  vapply(seq_len(ncol(loadings)), function(j) {
    size <- abs(loadings[, j])
    if (loadings[which.max(size >= 0.999 * max(size)), j] < 0) -1 else 1
  }, 1)
}

# The maps to and from the first principal components, scaled to unit variance.
whitening <- function(axes, count) {
  directions <- t(axes$directions[, seq_len(count), drop = FALSE])
  spread <- axes$spread[seq_len(count)]
  list(encoder = t(directions / spread), decoder = directions * spread, converged = TRUE)
}
