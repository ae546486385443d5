#' What a model chose, and what each layer earned
#'
#' The table of gains shows the nats a row that each layer added in blocked validation, over a
#' model of independent rows with the column's own marginal distribution. A gain of 0.01 is small,
#' and 0.1 is large. The penalties were chosen on the same folds, so gains flatter a little: judge
#' a model on later rows, with [backtest()]. For a level, the location's
#' gain includes that of starting from the last value. After a refit, gains are the first fit's.
#'
#' @param object,x A model from [sigspline()].
#' @param ... Ignored.
#' @return A list of class `summary.sigspline`: `header`, lines on the data; `choices`, a sentence
#'   or two on each column; `gains`, a data frame with a row for each modelled column; `solver`, a
#'   data frame with each regression's penalty, iterations, final gradient norm and convergence;
#'   and with `reduce`, the `reconstruction_error`, each column's share of variance lost.
#' @examples
#' model <- sigspline(diff(log(EuStockMarkets[, 1:2])))
#' summary(model)
#' summary(model)$solver
#' @export
summary.sigspline <- function(object, ...) {
  object <- open_model(object)
  coding <- object$coding
  names <- object$layout$names
  aside <- seq_along(names)[-coding$kept]
  choices <- c(
    vapply(object$columns, describe_column, "", model = object),
    vapply(aside, function(j) paste0("It ", set_aside_reason(coding, j, names), "."), "")
  )
  gains <- do.call(rbind, lapply(object$columns, `[[`, "gains"))
  structure(
    list(
      header = model_header(object),
      choices = stats::setNames(choices, c(coding$names, names[aside])),
      gains = data.frame(series = coding$names, gains, total = rowSums(gains)),
      solver = solver_table(object), reconstruction_error = coding$reduction$error
    ),
    class = "summary.sigspline"
  )
}

#' @export
print.summary.sigspline <- function(x, ...) {
  choices <- paste0(encodeString(names(x$choices)), ": ", x$choices)
  writeLines(c(x$header, "", strwrap(choices, exdent = 2)))
  writeLines(c("", "Nats a row earned in validation, over independent rows:"))
  gains <- x$gains
  gains[-1] <- lapply(gains[-1], round, 3)
  print(gains[names(gains) != "atoms" | any(gains$atoms != 0, na.rm = TRUE)], row.names = FALSE)
  if (!is.null(x$reconstruction_error)) {
    writeLines(c("", "Reconstruction error, as a share of each column's variance:"))
    print(round(x$reconstruction_error, 4))
  }
  writeLines(c("", strwrap(describe_solves(x$solver))))
  invisible(x)
}

#' @rdname summary.sigspline
#' @export
print.sigspline <- function(x, ...) {
  writeLines(c(model_header(open_model(x)), "summary() says what was chosen for each column."))
  invisible(x)
}

# Lines that say what a model is and what it was fitted to.
model_header <- function(model) {
  data <- check_model_rows(model)$data
  layout <- model$layout
  reduction <- model$coding$reduction
  kind <- if (model$spec$conditioner == "neural") "Neural spline flow" else "Sig-spline model"
  added <- sum(model$origin$rows) - length(data$gap)
  c(
    paste0(kind, if (model$spec$preset == "paper") " (as published)", " of ", quoted(layout$names)),
    paste0(
      "Fitted to ", counted(length(data$gap), "row"),
      if (!is.null(data$id)) paste(" in", counted(length(data$starts), "path")),
      if (!is.null(data$time)) describe_span(data$time, layout$calendar),
      if (added > 0) paste0("; updated with ", counted(added, "row"))
    ),
    if (length(layout$xreg) > 0) paste("Covariates:", quoted(names(layout$xreg))),
    if (!is.null(reduction)) {
      method <- c(pca = "PCA", ica = "ICA", autoencoder = "an autoencoder")[[reduction$method]]
      codes <- counted(length(reduction$codes), "code")
      paste0("Modelled as ", codes, " by ", method, if (!reduction$exact) ", with loss")
    }
  )
}

describe_span <- function(time, calendar) {
  paste0(
    " (", calendar$label, "), ", show_time(min(time), calendar$frequency),
    " to ", show_time(max(time), calendar$frequency)
  )
}

# One sentence on how the solves ended.
describe_solves <- function(solves) {
  if (nrow(solves) == 0) {
    return("The model has no regression to solve.")
  }
  failed <- sum(!solves$converged)
  norms <- solves$gradient_norm[!is.na(solves$gradient_norm)]
  paste0(
    counted(nrow(solves), "fit"),
    if (failed > 0) paste0(", of which ", failed, " did NOT converge") else ", all finished",
    "; at most ", counted(max(solves$iterations), "iteration"),
    if (length(norms) > 0) paste(", largest final gradient norm", format(max(norms), digits = 2)),
    "."
  )
}

# A column's choices, in plain words.

describe_column <- function(column, model) {
  route <- if (column$route == "carrier") {
    describe_carrier(column, model)
  } else {
    "Mapped through its own distribution, with no carrier."
  }
  paste(c(describe_support(column), route, describe_spline(column, model$spec)), collapse = " ")
}

# A column's bounds, rounding and atoms.
describe_support <- function(column) {
  support <- column$support
  bounds <- vapply(support$bounds, format, "")
  step <- support$lattice[2]
  whole <- all(support$lattice == c(0, 1))
  scale <- if (is.finite(column$knee)) "on a scale between log and linear" else "on a log scale"
  c(
    switch(sum(is.finite(support$bounds) * 1:2),
      paste0("Never below ", bounds[1], ", ", scale, "."),
      paste0("Never above ", bounds[2], ", ", scale, "."),
      paste0("Kept between ", bounds[1], " and ", bounds[2], ".")
    ),
    if (whole) "Whole numbers.",
    if (step > 0 && !whole) paste0("Rounded to steps of ", format(step), "."),
    if (length(support$atoms) > 0) {
      atoms <- toString(format(support$atoms, trim = TRUE))
      paste0("A probability of its own for exactly ", atoms, ".")
    }
  )
}

describe_carrier <- function(column, model) {
  moves <- function(record) if (is.finite(record$lambda)) "moving" else "constant"
  freedom <- format(column$freedom, digits = 2)
  student <- paste("Student-t tails (about", freedom, "degrees of freedom).")
  seasons <- model$seasons[unique(unlist(column$own$seasons))]
  c(
    if (column$persistent) {
      pull <- if (column$stationary) "with a pull to the mean." else "as a level that may wander."
      paste("Modelled in changes,", pull)
    },
    paste0(
      "Carrier with a ", moves(column$own$location),
      if (column$persistent) " drift, a " else " location, a ",
      moves(column$own$scale), " scale",
      if (!is.null(column$joint)) ", dependence on earlier columns of the row", " and ",
      if (column$freedom > 30) "near-normal tails." else student
    ),
    if (length(seasons) > 0) paste0("Seasons: ", toString(vapply(seasons, `[[`, "", "name")), ".")
  )
}

describe_spline <- function(column, spec) {
  shape <- column$shape
  if (is.null(shape)) {
    off <- identical(spec$lambda, Inf)
    return(if (off) "Spline switched off." else "No spline: it earned nothing.")
  }
  window <- if (is.finite(shape$lags)) counted(shape$lags, "lag") else "the whole history"
  if (!is.null(column$network)) {
    return(paste0("Neural spline over ", window, ", stopped early."))
  }
  penalty <- if (spec$penalty == "none") {
    "stopped early"
  } else {
    paste(chartr("_", " ", spec$penalty), format(column$spline$lambda, digits = 2))
  }
  paste0(
    "Spline on the depth-", shape$depth, " signature of ", window,
    if (shape$lead_lag) ", with lead-lag",
    if (shape$fading) ", and a fading signature of all history", "; ", penalty, "."
  )
}
