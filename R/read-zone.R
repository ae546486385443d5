# Refuse a time zone that R would silently take for UTC.
check_zone <- function(tz) {
  if (!rlang::is_string(tz) || tz != "UTC" && !tz %in% OlsonNames()) {
    fail_argument("tz", "a time zone from `OlsonNames()`, such as \"Europe/Berlin\"", tz)
  }
}

# Times without a zone follow the session's, which may differ when a model is loaded.
resolve_zone <- function(time) {
  if (!inherits(time, "POSIXct") || zone_of(time) != "") {
    return(time)
  }
  zone <- session_zone()
  # The name must give the session's clock in each season.
  sample <- as.double(time[1]) + seconds_per_day * 91 * 0:3
  if (is.na(zone) || any(zone_offset(sample, zone) != zone_offset(sample, ""))) {
    caution(
      "time", "The times have no zone, and the session's zone has no name that R can find.",
      "Give them a `tz`, or the model will follow the clock of whichever session loads it."
    )
    return(time)
  }
  .POSIXct(as.double(time), zone)
}

# `Sys.timezone()` comes last because it runs a program that fails noisily in containers.
session_zone <- function() {
  zone <- sub("^:", "", Sys.getenv("TZ", "/etc/localtime"))
  if (startsWith(zone, "/")) {
    target <- c(Sys.readlink(zone), normalizePath(zone, mustWork = FALSE))
    zone <- captures(target[!is.na(target)], "zoneinfo[^/]*/(?:posix/)?(.+)$")
    zone <- c(zone[nzchar(zone)], NA)[1]
  }
  if (is.na(zone)) {
    zone <- suppressWarnings(Sys.timezone())
  }
  if (identical(zone, "")) "UTC" else zone
}

# Read the date-times in `data` on the clock of `tz`, except where their `cells` name a zone.
put_in_zone <- function(data, cells, rules) {
  zone <- rules$tz
  unreal <- integer()
  for (place in which(vapply(data, inherits, NA, "POSIXct"))) {
    seconds <- as.double(data[[place]])
    local <- if (zone == "UTC") integer() else which(!is.na(seconds) & !names_zone(cells[[place]]))
    instants <- instants_in_order(seconds[local], zone)
    skipped <- local[abs(wall_clock(instants, zone) - seconds[local]) > 1]
    faulty <- setdiff(skipped, rows_without_numbers(data))[1]
    if (!is.na(faulty)) {
      fail_skipped_time(cells[[place]][faulty], rules$lines[faulty], zone)
    }
    unreal <- union(unreal, skipped)
    data[[place]] <- .POSIXct(replace(seconds, local, instants), zone)
  }
  if (length(unreal) == 0) {
    return(data)
  }
  guess <- paste("Dropped", counted(length(unreal), "empty row"), "in a skipped hour")
  mention_guess(guess, NULL, "tz", rules)
  list2DF(lapply(data, `[`, -unreal))
}

rows_without_numbers <- function(data) {
  numbers <- Filter(is_plain_number, as.list(data))
  if (length(numbers) > 0) which(Reduce(`&`, lapply(numbers, is.na)))
}

fail_skipped_time <- function(value, line, zone) {
  fail(
    "time",
    paste0(
      "Line ", line, " has the time ", quoted(value), ", which the clocks of ", quoted(zone),
      " skipped."
    ),
    "Check `tz`. A file that ignores daylight saving needs a fixed zone, such as \"Etc/GMT-1\".",
    line = line, value = value
  )
}

names_zone <- function(text) {
  column <- distinct_cells(text)
  split_clock(column$values)$zoned[column$index] %in% TRUE
}

# The instants of clock readings; their order tells the two passes of a repeated hour apart.
instants_in_order <- function(wall, zone) {
  if (sum(sign(diff(wall))) < 0) {
    return(rev(instants_in_order(rev(wall), zone)))
  }
  first <- instant_of(wall, zone)
  second <- wall - zone_offset(wall + seconds_per_day, zone)
  twice <- which(second > first & abs(wall_clock(second, zone) - wall) < 1)
  if (length(twice) == 0) {
    return(first)
  }
  usual <- commonest(rle(wall)$lengths)
  change <- cumsum(c(TRUE, diff(twice) > 1 | abs(diff(wall[twice])) > seconds_per_day))
  again <- twice[unlist(lapply(split(wall[twice], change), is_second_pass, usual))]
  replace(first, again, second[again])
}

# Which readings of a repeated hour come after the clock went back?
is_second_pass <- function(wall, usual) {
  if (is.unsorted(wall)) {
    return(cumsum(c(0, diff(wall) < 0)) > 0)
  }
  runs <- rle(wall)$lengths
  all(runs == 2 * usual) & sequence(runs) > usual
}
