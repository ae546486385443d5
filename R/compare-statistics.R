#' What each number of `sample_statistics()` is
#' @param series Character vector of column names.
#' @param extras Logical: with the extra statistics?
#' @noRd
statistic_labels <- function(series, extras) {
  pairs <- which(lower.tri(diag(length(series))), arr.ind = TRUE)
  first <- series[pairs[, "col"]]
  second <- series[pairs[, "row"]]
  core <- c(
    "sd", "q01", "q99", "skewness", "kurtosis", "acf1", "acf2", "abs_acf1", "abs_acf10", "abs_acf50"
  )
  rbind(
    label_rows(core, series),
    label_rows("correlation", first, second),
    if (extras) label_rows("leverage", series, core = FALSE),
    if (extras) label_rows(c("lower_tail", "upper_tail"), first, second, core = FALSE)
  )
}

#' A row for each statistic and series
#' @param statistics,series,partner Character vectors; `partner` completes each pair.
#' @param core Logical: are these core statistics?
#' @noRd
label_rows <- function(statistics, series, partner = NA_character_, core = TRUE) {
  rows <- length(statistics) * length(series)
  data.frame(
    statistic = rep(statistics, each = length(series)), series = rep_len(series, rows),
    partner = rep_len(partner, rows), core = rep_len(core, rows)
  )
}

#' The statistics of one sample, in the order of `statistic_labels()`
#' @param sample A sample; its values may be missing.
#' @param extras Logical: with the extra statistics?
#' @noRd
sample_statistics <- function(sample, extras) {
  values <- unname(sample$values)
  scores <- standard_scores(values)
  sizes <- standard_scores(abs(scores))
  squares <- scores * scores
  quantiles <- apply(
    values, 2, stats::quantile, c(0.01, 0.99, if (extras) c(0.05, 0.95)),
    na.rm = TRUE, names = FALSE
  )
  lagged <- function(lag, early, late = early) lagged_correlation(early, late, sample$path, lag)
  c(
    apply(values, 2, stats::sd, na.rm = TRUE), quantiles[1, ], quantiles[2, ],
    colMeans(squares * scores, na.rm = TRUE), colMeans(squares * squares, na.rm = TRUE),
    lagged(1, scores), lagged(2, scores), lagged(1, sizes), lagged(10, sizes), lagged(50, sizes),
    pair_correlations(scores),
    if (extras) {
      c(
        lagged(1, scores, sizes), tail_dependence(values, quantiles[3, ]),
        tail_dependence(-values, -quantiles[4, ])
      )
    }
  )
}

#' Columns with mean 0 and mean square 1; `NaN` for a constant one
#' @param values Numeric matrix.
#' @noRd
standard_scores <- function(values) {
  by_row <- function(numbers) rep.int(numbers, rep.int(nrow(values), ncol(values)))
  centred <- values - by_row(colMeans(values, na.rm = TRUE))
  centred / by_row(sqrt(colMeans(centred * centred, na.rm = TRUE)))
}

#' Correlation of each column with a later value, scaled as by [stats::acf()]
#' @param early,late Matrices of standard scores.
#' @param path Integer vector: the path of each row.
#' @param lag Whole number of steps.
#' @noRd
lagged_correlation <- function(early, late, path, lag) {
  rows <- rows_with_lead(path, lag)
  products <- early[rows, , drop = FALSE] * late[rows + lag, , drop = FALSE]
  pairs <- if (anyNA(products)) colSums(!is.na(products)) else length(rows)
  colMeans(products, na.rm = TRUE) * pairs / (pairs + lag)
}

#' Correlation of each pair of columns, over the rows that have both
#' @param scores Matrix of standard scores.
#' @noRd
pair_correlations <- function(scores) {
  correlations <- if (anyNA(scores)) {
    # A pair may be constant on the rows that it shares; the table then shows NA.
    suppressWarnings(stats::cor(scores, use = "pairwise.complete.obs"))
  } else {
    crossprod(scores) / nrow(scores)
  }
  correlations[lower.tri(correlations)]
}

#' For each pair of columns, the chance that both are low when one is
#' @param values Numeric matrix.
#' @param limits Numeric vector: where each column's lower tail ends.
#' @noRd
tail_dependence <- function(values, limits) {
  low <- t(values) <= limits
  observed <- !is.na(low)
  low[!observed] <- FALSE
  either <- tcrossprod(low, observed)
  shares <- 2 * tcrossprod(low) / (either + t(either))
  shares[lower.tri(shares)]
}
