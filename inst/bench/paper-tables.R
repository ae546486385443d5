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

#' A row for each column in which the default is over one standard deviation behind the best
#' @inheritParams best_model
lost_columns <- function(result) {
  do.call(rbind, lapply(colnames(result$mean), function(column) {
    best <- best_model(result, column)
    means <- result$mean[, column]
    if (!isTRUE(means[["default"]] <= means[[best]] + result$sd[best, column])) {
      parts <- strsplit(column, ".", fixed = TRUE)[[1]]
      cells <- spread_cells(means, result$sd[, column])
      c(
        Table = paste0(result$title, ": ", parts[1], " ", parts[2], "s"),
        Metric = metric_labels[[parts[3]]], Default = cells[["default"]],
        Best = paste0(row_labels[[best]], ": ", cells[[best]]), `Data noise` = cells[["data"]]
      )
    }
  }))
}

#' The targets with their verdicts, and the columns that the default loses
#' @param results Named list of results.
#' @param seeds Whole numbers.
target_tables <- function(results, seeds) {
  lost <- lapply(results, lost_columns)
  total <- sum(vapply(results, function(result) ncol(result$mean), 0))
  kept <- total - sum(vapply(lost, NROW, 0))
  acf <- results$var$mean[, "compressed.return.acf"]
  limit <- 2 * acf[["data"]]
  against <- function(model) paste(figure(acf[[model]], 4), "against", figure(limit, 4))
  row <- function(target, found, met) c(Target = target, Found = found, Verdict = verdict(met))
  targets <- list(
    row("Depth 1 misses the VAR(2)", against("sig1"), acf[["sig1"]] > limit),
    row("Depth 3 catches the VAR(2)", against("sig3"), acf[["sig3"]] <= limit),
    row(
      "The default is near the best in 80 % of columns",
      sprintf("%d of %d (%.0f %%)", kept, total, 100 * kept / total), kept >= 0.8 * total
    )
  )
  note <- c(
    paste(length(seeds), "seeds. A model catches the VAR(2) if its ACF distance for compressed"),
    "returns is at most twice the data noise. Near the best means no more than the best model's",
    "standard deviation behind it."
  )
  c(
    markdown_table("Targets", note, targets),
    markdown_table("Columns that the default loses", "Mean distance (standard deviation).", lost)
  )
}
