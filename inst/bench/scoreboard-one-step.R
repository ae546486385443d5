# Tables of the mean log density of held-out rows. Each `table_*` function takes the run and a list
# of cases, and gives lines of Markdown.

#' Each row's log density under the default model
#'
#' The held-out rows' scores also go to the output folder, so that two versions can be compared.
#' @param run The run.
#' @param case A case.
default_scores <- function(run, case) {
  attempt(run, paste(case$name, "default"), {
    scores <- sigsplines::log_density(default_fit(run, case), case$table)
    saveRDS(scores[case$test], file.path(run$output, paste0("scores-", case$name, ".rds")))
    scores
  })
}

#' Each row's log density under other settings
#' @inheritParams baseline_scores
#' @param ... Settings for `sigspline()`.
variant_scores <- function(run, case, label, ...) {
  attempt(run, paste(case$name, label), sigsplines::log_density(fit_case(case, ...), case$table))
}

#' Each row's log density under a baseline
#' @inheritParams default_scores
#' @param label String: the baseline's name.
#' @param baseline A baseline function.
baseline_scores <- function(run, case, label, baseline) {
  cached(run, case, label, best_of_scales(baseline, case))
}

#' Cells with the mean held-out score of each model
#' @param case A case.
#' @param scores Named list of each row's log density; `NULL` where there is none.
score_cells <- function(case, scores) {
  vapply(scores, function(rows) figure(if (!is.null(rows)) mean(rows[case$test])), character(1))
}

#' Cells with the default model's lead over each other model, and its standard error
#' @inheritParams score_cells
lead_cells <- function(case, scores) {
  vapply(scores[names(scores) != "Default"], function(other) {
    lead <- scores$Default[case$test] - other[case$test]
    if (length(lead) == 0 || !all(is.finite(lead))) {
      return("")
    }
    sprintf("%+.3f (%.3f)", mean(lead), hac_error(lead))
  }, character(1))
}

#' A table of scores and one of the default model's leads
#' @param title String.
#' @param note Character vector.
#' @param cases List of cases.
#' @param scores List with an element for each case, as `score_cells()` takes.
score_tables <- function(title, note, cases, scores) {
  score_row <- function(case, scores) c(Case = case$name, score_cells(case, scores))
  lead_row <- function(case, scores) c(Case = case$name, lead_cells(case, scores))
  c(
    markdown_table(
      title, c("Mean log density of the held-out rows, in nats a row: higher is better.", note),
      Map(score_row, cases, scores)
    ),
    markdown_table(
      paste0(title, ": the default model's lead"),
      "Default minus the other model, with its Newey-West standard error.",
      Map(lead_row, cases, scores)
    )
  )
}

#' The default model beside the baselines and the true law
#' @param run The run.
#' @param cases List of cases.
table_one_step <- function(run, cases) {
  baselines <- c(list(VAR = baseline_var, DCC = baseline_dcc), peer_baselines())
  scores <- lapply(cases, function(case) {
    rivals <- Map(baseline_scores, list(run), list(case), names(baselines), baselines)
    names(rivals) <- names(baselines)
    c(rivals, list(Default = default_scores(run, case), Truth = case$truth))
  })
  absent <- setdiff(c("rugarch", "rmgarch"), names(baselines))
  note <- c(
    "On positive data a baseline shows the better of raw values and logs, picked with hindsight.",
    "No baseline knows about seasons.",
    if (length(absent) > 0) paste0("Not installed: ", toString(absent), ".")
  )
  score_tables("One step ahead", note, cases, scores)
}

#' What the signature adds
#' @inheritParams table_one_step
table_signature <- function(run, cases) {
  rows <- lapply(cases, function(case) {
    scores <- list(
      Without = variant_scores(run, case, "without signatures", signature = FALSE),
      Default = default_scores(run, case)
    )
    validated <- attempt(run, paste(case$name, "gains"), {
      sum(summary(default_fit(run, case))$gains$signature)
    })
    c(
      Case = case$name, score_cells(case, scores), `Held-out gain` = lead_cells(case, scores)[[1]],
      `Gain in summary()` = figure(validated)
    )
  })
  note <- c(
    "Mean log density of the held-out rows with `signature = FALSE` and by default, their",
    "difference with its Newey-West standard error, and the gain that validation expected."
  )
  markdown_table("What the signature adds", note, rows)
}

#' What the dates add, which no baseline of the one-step table sees
#' @inheritParams table_one_step
table_dates <- function(run, cases) {
  scores <- lapply(cases, function(case) {
    bare <- modifyList(case, list(table = case$values))
    list(
      DCC = baseline_scores(run, case, "DCC", baseline_dcc),
      Default = variant_scores(run, bare, "without dates")
    )
  })
  score_tables("Without dates", "Here neither model knows about seasons.", cases, scores)
}

#' The default model on dry days, a panel and irregular times
#' @inheritParams table_one_step
table_extra <- function(run, cases) {
  baselines <- list(weather = baseline_weather, panel = baseline_panel, trades = baseline_trades)
  scores <- lapply(cases, function(case) {
    list(
      Baseline = cached(run, case, "baseline", baselines[[case$name]](case)),
      Default = default_scores(run, case)
    )
  })
  note <- c(
    "Weather: seasonal Markov-chain rain with gamma amounts, and seasonal Student-t regressions.",
    "Panel: one Student-t VAR(2) for all countries, each scored on its last 25 % of years.",
    "Trades: Student-t price changes whose scale follows the gap and recent movement."
  )
  score_tables("Dry days, panels and irregular times", note, cases, scores)
}

#' Are the held-out rows uniform once transformed?
#' @inheritParams table_one_step
table_uniformity <- function(run, cases) {
  rows <- lapply(cases, function(case) {
    attempt(run, paste(case$name, "uniformity"), {
      uniforms <- sigsplines::to_uniform(default_fit(run, case), case$table)
      t(vapply(colnames(case$values), function(series) {
        c(Case = case$name, Series = series, uniformity_cells(uniforms[case$test, series]))
      }, character(5)))
    })
  })
  note <- c(
    "The p-value of a Kolmogorov-Smirnov test of uniformity, and how often the 1 % and 5 %",
    "quantiles are crossed, with binomial p-values."
  )
  markdown_table("Uniformity one step ahead", note, rows)
}

#' The tests of one series
#' @param u Numeric vector of values that should be uniform.
uniformity_cells <- function(u) {
  levels <- c(`1 % crossed` = 0.01, `5 % crossed` = 0.05)
  crossed <- vapply(levels, function(level) sum(u < level), numeric(1))
  binomial <- mapply(function(k, level) binom.test(k, length(u), level)$p.value, crossed, levels)
  cells <- setNames(sprintf("%.1f %% (%.2f)", 100 * crossed / length(u), binomial), names(levels))
  c(Uniformity = figure(ks.test(u, "punif")$p.value, 2), cells)
}
