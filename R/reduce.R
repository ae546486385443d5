# A reduction standardises the columns by `center` and `scale`, so that it does not depend on their
# units, and then applies `encoder`. `decoder` maps the codes back. Both are matrices, except in an
# autoencoder.

#' Fit a map from the columns to codes of unit variance, and back
#' @param values Numeric matrix with column names. Rows with `NA` are left out of the fit.
#' @param method String: `"pca"`, `"autoencoder"` or `"ica"`.
#' @param components Whole number of codes. `NULL` is two for the autoencoder, and otherwise as many
#'   as there are linearly independent columns.
#' @param starts Whole numbers: the first rows of independent paths.
#' @param seed Whole number.
#' @returns List, with `method`; `columns` and `codes`, their names; `exact`, whether the map is
#'   linear and invertible; `log_jacobian`, log |det d codes / d values| if it is, else `NA`;
#'   `error`, the share of each column's variance that is lost; and `converged`.
#' @noRd
fit_reduction <- function(values, method, components = NULL, starts = 1L, seed = 1L) {
  check_choice(method, "reduce", c("pca", "autoencoder", "ica"))
  complete <- stats::complete.cases(values)
  reduction <- column_units(values[complete, , drop = FALSE])
  all_rows <- standardise_columns(values, reduction$center, reduction$scale)
  z <- all_rows[complete, , drop = FALSE]
  axes <- principal_axes(z)
  count <- count_codes(components, method, axes$rank, ncol(z))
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

#' The codes of some rows
#' @param reduction List from `fit_reduction()`.
#' @param values Numeric matrix with the fitted columns, in their order.
#' @returns Numeric matrix. A row with a missing value has missing codes.
#' @noRd
encode_values <- function(reduction, values) {
  codes <- encode_standard(
    reduction, standardise_columns(values, reduction$center, reduction$scale)
  )
  if (anyNA(values)) {
    codes[!stats::complete.cases(values), ] <- NA
  }
  dimnames(codes) <- list(NULL, reduction$codes)
  codes
}

#' The rows that some codes stand for
#' @inheritParams encode_values
#' @param codes Numeric matrix.
#' @noRd
decode_codes <- function(reduction, codes) {
  values <- decode_standard(reduction, codes)
  for (j in seq_along(reduction$columns)) {
    values[, j] <- values[, j] * reduction$scale[j] + reduction$center[j]
  }
  dimnames(values) <- list(NULL, reduction$columns)
  values
}

#' Gaussian draws that give decoded rows the covariance that compression took from them
#' @inheritParams encode_values
#' @param n Whole number of rows.
#' @returns Numeric matrix in the columns' units. If nothing was dropped it is zero, and the
#'   generator is not used.
#' @noRd
dropped_noise <- function(reduction, n) {
  directions <- nrow(reduction$dropped)
  noise <- matrix(stats::rnorm(n * directions), n, directions) %*%
    (reduction$dropped * rep(reduction$scale, each = directions))
  dimnames(noise) <- list(NULL, reduction$columns)
  noise
}

#' Codes from standardised columns
#' @inheritParams encode_values
#' @param z Numeric matrix.
#' @noRd
encode_standard <- function(reduction, z) {
  if (is.matrix(reduction$encoder)) z %*% reduction$encoder else run_network(reduction$encoder, z)
}

#' Standardised columns from codes
#' @inheritParams decode_codes
#' @noRd
decode_standard <- function(reduction, codes) {
  decoder <- reduction$decoder
  if (is.matrix(decoder)) codes %*% decoder else run_decoder(decoder, codes)
}

#' What a reduction loses
#' @inheritParams encode_standard
#' @returns List: `error`, and `dropped`, a root of the covariance that decoded rows lack.
#' @noRd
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

#' Settle the number of codes
#' @inheritParams fit_reduction
#' @param rank,columns Whole numbers: how many columns are linearly independent, and of how many.
#' @noRd
count_codes <- function(components, method, rank, columns) {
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
      paste0("Ask for at most ", counted(rank, "component"), ", or drop the redundant columns.")
    )
  }
  components
}
