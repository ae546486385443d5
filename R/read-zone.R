# Refuse a time zone that R would silently take for UTC.
check_zone <- function(tz) {
  if (!rlang::is_string(tz) || tz != "UTC" && !tz %in% OlsonNames()) {
    fail_argument("tz", "a time zone from `OlsonNames()`, such as \"Europe/Berlin\"", tz)
  }
}

# Put a table's date-times in a time zone.
put_in_zone <- function(data, cells, zone, lines) {
  for (place in which(vapply(data, inherits, NA, "POSIXct"))) {
    seconds <- as.double(data[[place]])
    local <- which(!is.na(seconds) & !names_zone(cells[[place]]))
    instants <- instants_in_order(seconds[local], zone)
    skipped <- local[abs(wall_clock(instants, zone) - seconds[local]) > 1][1]
    if (!is.na(skipped)) {
      fail(
        "time",
        paste0(
          "Line ", lines[skipped], " has the time ", quoted(cells[[place]][skipped]),
          ", which the clocks of ", quoted(zone), " skipped."
        ),
        "Check `tz`. A file that ignores daylight saving needs a fixed zone, such as \"Etc/GMT-1\"."
      )
    }
    data[[place]] <- .POSIXct(replace(seconds, local, instants), zone)
  }
  data
}

names_zone <- function(text) {
  pattern <- "(Z|UTC|GMT|:\\d\\d[.0-9]* ?([ap]m ?)?[+-][0-9:]{2,5})\\s*$"
  grepl(pattern, text, ignore.case = TRUE, useBytes = TRUE)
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
