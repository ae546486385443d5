# The columns of season terms. Gives matrix with a row for each time. Its attribute `term` gives
# each column's term, and `cost` its ridge cost, which is 1 for the smoothest columns.
season_matrix <- function(terms, time, index = NULL) {
  sets <- lapply(terms, function(term) lapply(term$waves, wave_table, time = time, index = index))
  picks <- lapply(sets, wave_products)
  term <- rep(seq_along(terms), vapply(picks, nrow, 0L))
  product <- sequence(tabulate(term, length(terms)))
  # The parts of a column, one from each set of its term.
  parts <- function(column, part) {
    Map(part, sets[[term[column]]], picks[[term[column]]][product[column], ])
  }
  rows <- if (is.null(time)) length(index) else length(time)
  features <- vapply(seq_along(term), function(column) {
    Reduce(`*`, parts(column, function(set, j) set$table[, j][set$row]))
  }, numeric(rows))
  names <- vapply(seq_along(term), function(column) {
    paste(parts(column, function(set, j) colnames(set$table)[j]), collapse = ":")
  }, "")
  cost <- vapply(seq_along(term), function(column) {
    Reduce(`*`, parts(column, function(set, j) set$cost[j]))
  }, 0)
  dim(features) <- c(rows, length(term))
  dimnames(features) <- list(NULL, names)
  attr(features, "term") <- term
  attr(features, "cost") <- cost
  features
}

# Every way to pick one function from each set, as the rows of a matrix.
wave_products <- function(sets) {
  sizes <- vapply(sets, function(set) length(set$cost), 0L)
  arrayInd(seq_len(prod(sizes)), sizes)
}

# Evaluate one set of functions. Gives a list of the `table` of their values at each distinct phase,
# each time's `row` in it, and the `cost` of each function.
wave_table <- function(waves, time, index) {
  if (is.null(time) && !waves$cycle %in% c("rows", "unit")) {
    fail(
      "time", "The model has a season that follows the calendar, but the new data have no times.",
      "Include the time column of the training data."
    )
  }
  if (waves$cycle == "week") {
    return(weekday_table(waves, time))
  }
  phase <- cycle_phase(waves, time, index)
  phase <- phase - floor(phase)
  # With two rows to the finest wave, its sine would be zero in every row.
  finest <- 2 * waves$harmonics == waves$period
  if (finest) {
    phase <- floor(phase * waves$period + 1e-4) / waves$period
  }
  phases <- unique(phase)
  harmonic <- rep(seq_len(waves$harmonics), each = 2)[seq_len(2 * waves$harmonics - finest)]
  shape <- rep_len(c("cos", "sin"), length(harmonic))
  angle <- outer(2 * pi * phases, harmonic)
  table <- cos(angle)
  table[, shape == "sin"] <- sin(angle[, shape == "sin"])
  label <- switch(waves$cycle,
    day = "day",
    year = ,
    months = "year",
    paste0("period", format(waves$period, digits = 6))
  )
  colnames(table) <- paste0(label, "_", shape, harmonic)
  list(table = table, row = match(phase, phases), cost = as.double(harmonic))
}

# The number of cycles up to each time, of which only the fraction matters. A cycle is a `"day"` or
# a `"year"` on the local clock, a year of twelve equal `"months"`, one `"unit"` of the time of a
# ts, or a number of `"rows"`. Rows without a time are taken to start where the training data did.
cycle_phase <- function(waves, time, index) {
  if (is.null(time) || identical(waves$calendar$kind, "none")) {
    return((waves$origin + index) / waves$period)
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

# Indicators of days of the week, centred over the days that occur.
weekday_table <- function(waves, time) {
  day <- floor((wall_clock(time, waves$zone) + waves$lead) / seconds_per_day)
  table <- vapply(waves$days, function(days) 0:6 %in% days - mean(waves$open %in% days), numeric(7))
  labels <- c("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
  colnames(table) <- vapply(waves$days, function(days) paste(labels[days + 1], collapse = ""), "")
  list(table = table, row = as.integer(weekday_of(day)) + 1L, cost = rep(1, ncol(table)))
}
