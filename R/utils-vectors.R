# Summaries that a fit takes thousands of times. On short vectors R's own spend most of their time
# on their arguments, and on long ones they make copies.

# `stats::quantile()` without names or missing values.
quantiles_of <- function(x, probs) {
  .Call(ffi_quantiles, as.double(x), as.double(probs))
}

median_of <- function(x) {
  quantiles_of(x, 0.5)
}

# `sort()` of numbers.
sorted_values <- function(x) {
  x[order(x, na.last = NA, method = "radix")]
}

# The mean absolute value of those that are not missing.
mean_size <- function(x) {
  .Call(ffi_mean_size, as.double(x))
}

# `crossprod()`, at its own speed under any BLAS. Each is a vector, a matrix or a list of columns.
# `x` is read in some `rows`, and `y` has those rows alone. With `squares`, a last column holds the
# sum of squares of each of `x`.
cross_product <- function(x, y = x, rows = NULL, squares = FALSE) {
  .Call(ffi_cross_product, x, y, rows, squares)
}

# The sums of the logarithms and of the inverses of `1 + factor * x`.
log_and_inverse_sums <- function(x, factor) {
  .Call(ffi_log_sums, x, factor)
}
