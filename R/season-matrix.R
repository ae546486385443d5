#' The columns of season terms
#' @param terms List from `season_terms()`.
#' @param time Vector of times, or `NULL`.
#' @param index Numeric vector: positions in calendar steps from 0, used when `time` is `NULL`.
#' @return Matrix with a row for each time. Its attribute `term` gives each column's term, and
#'   `cost` its ridge cost, which is 1 for the smoothest columns.
#' @noRd
season_matrix <- function(terms, time, index = NULL) {
  rows <- if (is.null(time)) length(index) else length(time)
  blocks <- lapply(terms, function(term) {
    Reduce(multiply_waves, lapply(term$waves, wave_columns, time = time, index = index))
  })
  columns <- unlist(lapply(blocks, `[[`, "columns"), recursive = FALSE)
  costs <- lapply(blocks, `[[`, "cost")
  features <- as.double(unlist(columns, use.names = FALSE))
  attributes(features) <- list(
    dim = c(rows, length(columns)), dimnames = list(NULL, names(columns)),
    term = rep(seq_along(terms), lengths(costs)), cost = as.double(unlist(costs))
  )
  features
}

#' All products of two sets of columns
#' @param left,right Lists from `wave_columns()`.
#' @noRd
multiply_waves <- function(left, right) {
  i <- rep(seq_along(left$cost), each = length(right$cost))
  j <- rep(seq_along(right$cost), length(left$cost))
  columns <- Map(`*`, left$columns[i], right$columns[j])
  names(columns) <- paste(names(left$columns)[i], names(right$columns)[j], sep = ":")
  list(columns = columns, cost = left$cost[i] * right$cost[j])
}

#' Evaluate one set of functions
#' @param waves List: an element of a term's `waves`.
#' @inheritParams season_matrix
#' @return List of the named `columns` and the `cost` of each.
#' @noRd
wave_columns <- function(waves, time, index) {
  if (is.null(time) && !waves$cycle %in% c("rows", "unit")) {
    fail(
      "time", "The model has a season that follows the calendar, but the new data have no times.",
      "Include the time column of the training data."
    )
  }
  if (waves$cycle == "week") {
    return(weekday_columns(waves, time))
  }
  phase <- cycle_phase(waves, time, index)
  phase <- phase - floor(phase)
  # With two rows to the finest wave, its sine would be zero in every row.
  finest <- 2 * waves$harmonics == waves$period
  if (finest) {
    phase <- floor(phase * waves$period + 1e-4) / waves$period
  }
  phases <- unique(phase)
  row_phase <- match(phase, phases)
  harmonic <- rep(seq_len(waves$harmonics), each = 2)[seq_len(2 * waves$harmonics - finest)]
  shape <- rep_len(c("cos", "sin"), length(harmonic))
  columns <- Map(
    function(k, wave) wave(2 * pi * k * phases)[row_phase], harmonic, list(cos = cos, sin = sin)[shape]
  )
  label <- switch(waves$cycle,
    day = "day",
    year = ,
    months = "year",
    paste0("period", format(waves$period, digits = 6))
  )
  names(columns) <- paste0(label, "_", shape, harmonic)
  list(columns = columns, cost = as.double(harmonic))
}

#' The number of cycles up to each time, of which only the fraction matters
#'
#' A cycle is a `"day"` or a `"year"` on the local clock, a year of twelve equal `"months"`, one
#' `"unit"` of the time of a ts, or a number of `"rows"`.
#' @inheritParams wave_columns
#' @noRd
cycle_phase <- function(waves, time, index) {
  if (is.null(time) || identical(waves$calendar$kind, "none")) {
    return(index / waves$period)
  }
  switch(waves$cycle,
    rows = calendar_position(waves$calendar, time) / waves$period,
    unit = as.double(time),
    months = month_of(local_day(time, waves$zone)) / 12,
    year = local_day(time, waves$zone) / days_per_year,
    day = {
      clock <- wall_clock(time, waves$zone) %% seconds_per_day
      if (is.null(waves$clocks)) {
        clock / seconds_per_day
      } else {
        (findInterval(clock + 1e-3, waves$clocks) - 1) / waves$period
      }
    }
  )
}

#' Indicators of days of the week, centred over the days that occur
#' @inheritParams wave_columns
#' @noRd
weekday_columns <- function(waves, time) {
  weekday <- weekday_of(local_day(time, waves$zone)) + 1
  columns <- lapply(waves$days, function(days) (0:6 %in% days - mean(waves$open %in% days))[weekday])
  day_names <- c("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
  names(columns) <- vapply(waves$days, function(days) paste(day_names[days + 1], collapse = ""), "")
  list(columns = columns, cost = rep(1, length(columns)))
}
