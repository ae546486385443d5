#' Bring new times into the class and zone of a calendar
#' @inheritParams as_times
#' @param calendar List from `find_calendar()`.
#' @noRd
conform_times <- function(time, calendar, name) {
  template <- calendar$template
  zoneless <- is_text(time) && !any(names_zone(time))
  time <- parse_columns(rlang::set_names(list(time), name))[[1]]
  time <- as_times(time, name, codes = is_dated(template))
  if (is_dated(time) && isTRUE(calendar$frequency %in% c(4, 12))) {
    months <- 12 / calendar$frequency
    time <- 1970 + month_of(local_day(time, zone_of(time))) %/% months / calendar$frequency
  }
  if (is_dated(time) != is_dated(template)) {
    wanted <- if (is_dated(template)) "dates" else "numbers"
    fail(
      "time",
      paste0("The model's times are ", wanted, ", but those of ", quoted(name), " are not."),
      "Give times of the same kind as in the training data."
    )
  }
  times_like(time_numbers(time, calendar, zoneless), template)
}

#' The numbers behind times, in the units of a calendar's class
#' @param time Vector from `as_times()`.
#' @inheritParams conform_times
#' @param zoneless Flag: were the times read from text that named no zone?
#' @noRd
time_numbers <- function(time, calendar, zoneless) {
  template <- calendar$template
  if (inherits(template, "POSIXct")) {
    return(time_instants(time, calendar, zoneless))
  }
  if (inherits(time, "POSIXct")) {
    return(local_day(time, zone_of(time)))
  }
  if (inherits(template, "difftime")) as.double(time, units = units(template)) else as.double(time)
}

#' Dates or date-times as instants, read on the calendar's clock where they name no zone
#' @inheritParams time_numbers
#' @noRd
time_instants <- function(time, calendar, zoneless) {
  if (inherits(time, "POSIXct") && !zoneless) {
    return(as.double(time))
  }
  wall <- wall_clock(time, zone_of(time))
  if (inherits(time, "Date") && !is.null(calendar$clock)) {
    return(instant_of(wall + calendar$clock, calendar$zone))
  }
  instants_in_order(wall, zone_of(calendar$template))
}

#' Check the future times that a user gives
#' @param times Vector of times, or text that spells them.
#' @inheritParams conform_times
#' @param last The last time of the history, or `NULL`.
#' @return The times in the calendar's class.
#' @noRd
check_future_times <- function(times, calendar, last) {
  if (calendar$kind == "none") {
    fail(
      "time", "`times` was given, but the model was fitted without a time column.",
      "Give the number of steps as `h`, or fit again with `time`."
    )
  }
  if (length(times) == 0) {
    fail_argument("times", "one or more times", times)
  }
  times <- conform_times(times, calendar, "times")
  early <- which(diff(c(if (is.null(last)) -Inf else as.double(last), as.double(times))) <= 0)[1]
  if (!is.na(early)) {
    before <- if (early == 1) last else times[early - 1]
    fail(
      "time",
      paste0("In `times`, ", show_time(times[early]), " is not after ", show_time(before), "."),
      "Give increasing times that start after the last row of the history."
    )
  }
  times
}
