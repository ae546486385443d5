# Seasons, calendar effects and covariates are known in advance. Their steady effects are one
# penalised regression, which the filters then work around.

# The shortest cycle, whose waves are also states of the filters, so that its pattern can change.
# `share` divides the pattern's variance among the waves, and a long cycle has a slower `pace`.
filtered_cycle <- function(seasons, terms) {
  plain <- vapply(terms, function(term) length(term$waves) == 1 && !isTRUE(term$event), NA)
  plain <- which(plain & tabulate(seasons$term, length(terms)) <= most_filtered_waves)
  if (length(plain) == 0) {
    return(NULL)
  }
  term <- plain[which.min(seasons$periods[plain])]
  waves <- pick_features(seasons$features, seasons$term == term)
  list(
    term = term, signal = waves$signal, share = 2 * proportions(1 / waves$penalty),
    pace = min(1, 12 / seasons$periods[term])
  )
}

is_settled <- function(context, rows) {
  isTRUE(rows >= settled_cycles * context$seasons$periods[context$cycle$term])
}

# Gives the effects' `signal`, `record` and season `terms`, or `NULL` where none validates.
fit_effects <- function(context, values) {
  graph <- context$graph
  seasons <- context$seasons
  terms <- unique(seasons$term)
  cycle <- context$cycle$term
  if (!is_settled(context, sum(!is.na(values)))) {
    # On few cycles an estimate would flatter its own rows, so the filters learn it as they go.
    terms <- terms[!terms %in% cycle]
  }
  offered <- length(terms) + length(context$covariates$signal) > 0
  pairs <- if (offered) successive_rows(values, graph$starts)
  if (feature_room(length(pairs$after)) == 0) {
    return(NULL)
  }
  features <- join_features(pick_features(seasons$features, penalty = 0.1), context$covariates)
  term <- c(seasons$term, rep(0L, length(context$covariates$signal)))
  design <- whitened_design(graph, values, features$signal, pairs)
  terms <- intersect(terms, likely_terms(context, design, term))
  # The filters' own cycle stays in the design, so that other effects do not take it up.
  used <- term %in% c(0, terms, if (length(terms) > 0 || any(term == 0)) cycle)
  fit <- if (any(used)) solve_effects(context, design, features, used)
  if (isTRUE(is.finite(fit$lambda))) {
    kept_effects(context, fit, features$signal[used], term[used], terms)
  }
}

# The season terms that are worth a fit.
likely_terms <- function(context, design, term) {
  if (context$seasons_forced) {
    return(term)
  }
  rows <- even_sample(length(design$y), most_validation_rows)
  weighted <- design$y[rows] * design$weight[rows]
  bounded <- tanh(weighted / (4 * typical_size(weighted)))
  events <- which(vapply(context$season_terms, function(term) isTRUE(term$event), NA))
  c(evident_terms(design$x, rows, term, bounded), events)
}

# `term` is that of each of the fit's `signals`, or 0 for a covariate.
kept_effects <- function(context, fit, signals, term, terms) {
  if (!is_settled(context, context$longest_path) && fit$gain < least_shared_gain) {
    # Units whose cycles differ are better left to their own filters.
    terms <- setdiff(terms, context$cycle$term)
  }
  if (!any(term %in% c(0, terms))) {
    return(NULL)
  }
  fit$weights[c(!term %in% c(0, terms), TRUE)] <- 0
  fit$features$signal <- signals
  signal <- predictor_signal(context$graph, fit)
  list(signal = signal, record = regression_record(fit), terms = terms)
}

# Quasi-differences of the values and the features, which leave errors close to independent whether
# the column wanders or not. Each path's `weight` is the inverse of its own scale.
whitened_design <- function(graph, values, signals, pairs) {
  x <- lapply(signals, stored_values, graph = graph)
  differences <- function(x, keep) quasi_differences(list(x), pairs, keep)[[1]]
  path <- findInterval(pairs$after, graph$starts)
  sizes <- path_means(abs(differences(values, 1)), path)
  # The floor keeps the squares of the weights finite.
  least <- if (any(sizes > 0)) max(min(sizes[sizes > 0]), 1e-30 * max(sizes)) else 1
  weight <- 1 / (sizes + 0.1 * least)
  at <- even_sample(length(path), 2000)
  sample <- function(rows) cbind(1, vapply(x, `[`, numeric(length(at)), rows[at])) * weight[at]
  ridge <- function(design, y) {
    gram <- cross_product(design)
    penalty <- diag(1e-3 * diag(gram) + 1e-12 * mean(diag(gram)), ncol(gram))
    solve(gram + penalty, cross_product(design, y))
  }
  after <- sample(pairs$after)
  before <- sample(pairs$before)
  slopes <- ridge(after, values[pairs$after[at]] * weight[at])
  now <- values[pairs$after[at]] * weight[at] - after %*% slopes
  last <- values[pairs$before[at]] * weight[at] - before %*% slopes
  keep <- min(1, max(0, sum(now * last) / max(sum(last^2), 1e-300)))
  y <- differences(values, keep)
  x <- quasi_differences(x, pairs, keep)
  list(y = y - stats::weighted.mean(y, weight^2), x = x, weight = weight)
}

solve_effects <- function(context, design, features, used) {
  n <- length(design$y)
  graph <- new_graph(n)
  features <- pick_features(features, used)
  features$signal <- vapply(design$x[used], add_input, 0L, graph = graph)
  features$clamped[] <- FALSE
  unit <- 1 / sqrt(mean(design$weight^2))
  regression <- new_regression(
    graph, features, design$y / unit, rep(TRUE, n), location_loss(3),
    multiplier = unit * design$weight
  )
  fit <- validated_or_constant(regression, location_lambdas)
  fit$weights <- fit$weights * unit
  fit$gain <- 1 + fit$score / fit$curve[1]
  fit
}

# The terms that a score test at 0.1 % finds in `values`. `x` is a list of features, each of some
# `term`, and `values` belong to some of their `rows`.
evident_terms <- function(x, rows, term, values) {
  values <- values - mean_of(values)
  sums <- cross_product(x, list(values, rep(1, length(rows))), rows, squares = TRUE)
  explained <- sums[, 1]^2 / (pmax.int(sums[, 3] - sums[, 2]^2 / length(rows), 0) + 1e-8)
  sizes <- tabulate(term + 1L)
  terms <- which(sizes > 0) - 1L
  explained <- vapply(terms, function(one) sum(explained[term == one]), 0)
  terms[explained > stats::qchisq(0.999, sizes[terms + 1L]) * mean_of(values^2)]
}
