# The experiments as Markdown. A `result` is a list from `run_experiment()`.

row_labels <- c(
  sig1 = "Depth 1", sig2 = "Depth 2", sig3 = "Depth 3", sig4 = "Depth 4", neural = "Neural",
  default = "Default", sampling = "Sampling noise", data = "Data noise", decoding = "Decoding"
)
metric_labels <- c(
  acf = "ACF", kurtosis = "Kurtosis", skewness = "Skewness",
  cross_correlation = "Cross-correlation", abs_acf = "Absolute ACF"
)

#' Cells with a mean, to about three digits, and its standard deviation
#' @param mean,sd Numeric vectors; `NA` gives an empty cell.
spread_cells <- function(mean, sd) {
  digits <- ifelse(is.na(mean), 0, 4 - findInterval(mean, 10^(-1:2)))
  ifelse(is.na(mean), "", sprintf("%.*f (%.*f)", digits, mean, digits, sd))
}

#' The model with the least mean distance
#' @param result A result.
#' @param column String: "space.process.metric".
best_model <- function(result, column) {
  names(which.min(result$mean[names(paper_models), column]))
}

#' One of the paper's tables, ours beside theirs
#' @inheritParams best_model
#' @param published Data frame: the paper's figures.
#' @param space,process Strings.
result_table <- function(result, published, space, process) {
  lossy <- space == "observed" && result$reduce == "autoencoder"
  rows <- setdiff(names(row_labels), if (!lossy) "decoding")
  key_parts <- published[c("experiment", "model", "space", "process", "metric")]
  keys <- do.call(paste, c(key_parts, sep = "."))
  cells <- lapply(result$metrics, function(metric) {
    column <- paste(space, process, metric, sep = ".")
    ours <- spread_cells(result$mean[rows, column], result$sd[rows, column])
    best <- rows == best_model(result, column)
    ours[best] <- paste0("**", ours[best], "**")
    theirs <- published[match(paste(result$name, rows, column, sep = "."), keys), ]
    pair <- cbind(ours, spread_cells(theirs$mean, theirs$sd))
    colnames(pair) <- c(metric_labels[[metric]], "Paper")
    pair
  })
  markdown_table(
    paste0(result$title, ": ", space, " ", process, "s"),
    "Mean distance (standard deviation over seeds). The least of ours is in bold.",
    list(do.call(cbind, c(list(Model = row_labels[rows]), cells)))
  )
}

#' All tables of one experiment
#' @inheritParams result_table
result_tables <- function(result, published) {
  grid <- expand.grid(result$processes, c("compressed", "observed"), stringsAsFactors = FALSE)
  unlist(Map(result_table, list(result), list(published), grid[[2]], grid[[1]]))
}

#' Whether a model is at most one standard deviation of the best model behind it, in each column
#' @inheritParams best_model
#' @param model String.
is_near_best <- function(result, model) {
  vapply(colnames(result$mean), function(column) {
    best <- best_model(result, column)
    isTRUE(result$mean[model, column] <= result$mean[best, column] + result$sd[best, column])
  }, NA)
}

#' For each model, the number of columns in which it is near the best
#' @param results Named list of results.
standing_table <- function(results) {
  titles <- vapply(results, `[[`, "", "title")
  columns <- vapply(results, function(result) ncol(result$mean), 0)
  rows <- lapply(names(paper_models), function(model) {
    near <- vapply(results, function(result) sum(is_near_best(result, model)), 0)
    cells <- paste(c(near, sum(near)), "of", c(columns, sum(columns)))
    c(Model = row_labels[[model]], setNames(cells, c(titles, "All")))
  })
  note <- c(
    "The columns of the full tables in which a model is near the best: its mean distance from the",
    "data exceeds the best model's by at most that model's standard deviation over seeds."
  )
  markdown_table("Which model is nearest the data", note, rows)
}

#' A row for each column in which the default is not near the best
#' @inheritParams best_model
lost_columns <- function(result) {
  do.call(rbind, lapply(names(which(!is_near_best(result, "default"))), function(column) {
    best <- best_model(result, column)
    parts <- strsplit(column, ".", fixed = TRUE)[[1]]
    cells <- spread_cells(result$mean[, column], result$sd[, column])
    c(
      Table = paste0(result$title, ": ", parts[1], " ", parts[2], "s"),
      Metric = metric_labels[[parts[3]]], Default = cells[["default"]],
      Best = paste0(row_labels[[best]], ": ", cells[[best]]), `Data noise` = cells[["data"]]
    )
  }))
}

#' The table of those rows
#' @inheritParams standing_table
losses_table <- function(results) {
  note <- "Mean distance (standard deviation over seeds)."
  markdown_table("Where the default loses", note, lapply(results, lost_columns))
}
