# Does the default model gain from modelling independent sources in place of the columns?

#' A linear mixture of three independent sources: persistent, GARCH, and switching between two modes
mixture_case <- function() {
  set.seed(1)
  sources <- matrix(0, 4196, 3)
  variance <- 1
  for (t in 2:nrow(sources)) {
    last <- sources[t - 1, ]
    variance <- 0.05 + 0.1 * last[2]^2 + 0.85 * variance
    mode <- if (runif(1) < plogis(1.5 * last[3])) 1 else -1
    sources[t, ] <- rnorm(3, c(0.9 * last[1], 0, mode), c(0.45, sqrt(variance), 0.35))
  }
  new_case(as.data.frame(sources[-(1:100), ] %*% matrix(rnorm(9), 3)))
}

#' Held-out log densities with no reduction, with PCA and with ICA
#' @param run The run.
#' @param data_dir String: the data folder.
ica_table <- function(run, data_dir) {
  real <- c("spot", "volatility", "europe", "fx", "yields", "rivers", "electricity")
  builders <- c(scoreboard_cases(data_dir)[real], mixture = mixture_case)
  rows <- lapply(names(builders), function(name) {
    case <- builders[[name]]()
    scores <- lapply(list(None = NULL, PCA = "pca", ICA = "ica"), function(reduce) {
      label <- paste(c(name, reduce), collapse = " ")
      attempt(run, label, sigsplines::log_density(fit_case(case, reduce = reduce), case$table))
    })
    stop_if_failed(run)
    leads <- lead_cells(case, c(scores[c("None", "PCA")], list(Default = scores$ICA)))
    c(Case = name, score_cells(case, scores), setNames(leads, paste("ICA minus", c("none", "PCA"))))
  })
  note <- c(
    "The default model with each `reduce`: mean log density of the last 25 % of rows, in nats a",
    "row. Higher is better. Differences have their Newey-West standard errors."
  )
  markdown_table("ICA", note, rows)
}
