# A column's choices, in plain words.

#' What was chosen for one column
#' @param column List from `column_record()`.
#' @param model A `sigspline`.
#' @noRd
describe_column <- function(column, model) {
  route <- if (column$route == "carrier") {
    describe_carrier(column, model)
  } else {
    "Mapped through its own distribution, with no carrier."
  }
  paste(c(describe_support(column), route, describe_spline(column, model$spec)), collapse = " ")
}

#' A column's bounds, rounding and atoms
#' @inheritParams describe_column
#' @noRd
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

#' A column's carrier
#' @inheritParams describe_column
#' @noRd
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

#' A column's spline
#' @inheritParams describe_column
#' @param spec A `sigspline_spec`.
#' @noRd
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
