# A last layer of location and scale, on the terms of a fading signature that the search finds. On
# most series it finds none, and the layer is left out.

# Gives a list from `fit_location_scale()` with its `terms` and `gain`, or `NULL`.
fit_memory <- function(context, states, j, model, parents, earlier) {
  graph <- context$graph
  target <- model$partial$value
  most <- min(most_terms, feature_room(sum(model$rows)) %/% 8)
  if (most == 0 || stats::sd(target[model$rows]) == 0) {
    return(NULL)
  }
  rows <- which(model$rows)[even_sample(sum(model$rows), most_searched_rows)]
  words <- context$memory_words(memory_channels(context, states, j), rows)
  now <- standard_factors(graph, row_factors(context, states, j, model, parents), rows)
  factors <- Map(function(...) if (is.matrix(..1)) cbind(...) else c(...), now, words$sums, words$areas)
  paired <- length(now$signal) + length(words$sums$signal)
  # The best of so many terms gains their number's logarithm by chance.
  chance <- log(paired^2 / 2 + length(factors$signal))
  least <- max(2 * (chance + least_gain), 2 * least_term_gain * length(rows))
  standard <- target[rows] / model$student$scale
  terms <- if (is.null(earlier)) {
    search_terms(factors$values, paired, standard, most, least)
  } else {
    lapply(earlier$choices$terms, function(terms) {
      Filter(function(term) !anyNA(term), lapply(terms, match, factors$name))
    })
  }
  if (sum(lengths(terms)) == 0) {
    return(NULL)
  }
  stages <- list("own" = model$own, "contemporaneous" = model$joint)
  stages <- stages[lengths(stages) > 0]
  below <- function(part, name) {
    signals <- vapply(stages, function(stage) stage[[part]]$signal, 0L)
    new_features(signals, paste(names(stages), name), penalty = 0.1)
  }
  stage <- list(
    target = target, signal = standard_signal(graph, model), rows = model$rows, complete = FALSE,
    standardised = FALSE, optimism = chance * sum(lengths(terms)), familiar = states[[j]]$familiar,
    location = join_features(
      term_features(graph, factors, terms$location), below("location", "location"),
      pick_features(first_features(states[[j]]$past, 5), penalty = 10)
    ),
    scale = join_features(below("scale", "log scale"), term_features(graph, factors, terms$scale))
  )
  fit <- fit_location_scale(context, stage, earlier_fits(earlier))
  fit$terms <- lapply(terms, lapply, function(term) factors$name[term])
  if (!is.null(earlier)) {
    return(fit)
  }
  gain <- fit$held_out - student_log_density(target, model$student)
  gain <- gain - chance * sum(lengths(terms)) / length(rows)
  fit$gain <- mean(gain, na.rm = TRUE)
  if (is_clear_gain(gain, 2)) fit
}

# The signal of what the layers of a model have made of its column.
standard_signal <- function(graph, model) {
  joint <- model$joint
  if (is.null(joint)) {
    return(model$own$standard)
  }
  standard <- product_signal(graph, joint$residual, exp_signal(graph, joint$scale$signal, -1))
  filled_signal(graph, standard, model$own$standard)
}

# Each term, and the pieces between its bends.
term_features <- function(graph, factors, terms) {
  product <- function(term) {
    Reduce(function(x, y) product_signal(graph, x, y), factor_signal(graph, factors, term))
  }
  spans <- paste0(" [", 100 * term_knots[-length(term_knots)], " to ", percent(term_knots[-1]), "]")
  join_features(sets = lapply(terms, function(term) {
    signal <- product(term)
    bent <- bent_part(term)
    knots <- bend_knots(term_values(factors$values, list(bent)))
    curved <- if (identical(bent, term)) signal else product(bent)
    pieces <- clamp_signal(graph, curved, knots[-length(knots)], knots[-1])
    join_features(
      new_features(signal, describe_term(factors$name[term]), penalty = 1),
      new_features(pieces, paste0(describe_term(factors$name[bent]), spans))
    )
  }))
}

describe_term <- function(factors) {
  counts <- table(factor(factors, unique(factors)))
  powers <- c("", ", squared", ", cubed")[counts]
  paste0(names(counts), powers, collapse = ", times ")
}

memory_component <- function(fit) {
  if (is.null(fit)) {
    return(NULL)
  }
  fits <- list("signature location" = fit$location$record, "signature scale" = fit$scale$record)
  new_component(
    list(fit$layer), fits, c(signature = fit$gain),
    c(describe_terms("mean", fit$terms$location, fits[[1]]), describe_terms("volatility", fit$terms$scale, fits[[2]])),
    list(terms = fit$terms, seasons = fit$seasons)
  )
}

describe_terms <- function(what, terms, record) {
  if (length(terms) > 0 && is.finite(record$lambda)) {
    named <- vapply(utils::head(terms, 2), describe_term, "")
    paste0("The signature moves its ", what, ", most through: ", paste(named, collapse = "; "), ".")
  }
}

# Columns that see the same channels share their words.
shared_words <- function(context) {
  last <- NULL
  function(channels, rows) {
    if (!identical(last$key, list(channels, rows))) {
      words <- lapply(memory_words(context, channels), standard_factors, graph = context$graph, rows = rows)
      last <<- c(words, list(key = list(channels, rows)))
    }
    last
  }
}
