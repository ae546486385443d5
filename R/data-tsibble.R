# A tsibble is read by its attributes, so none of this needs that package.

# The names of a tsibble's index and key; `NULL` for any other table.
tsibble_roles <- function(data) {
  if (inherits(data, "tbl_ts")) {
    key <- setdiff(names(attr(data, "key")), ".rows")
    list(time = as.vector(attr(data, "index")), id = if (length(key) > 0) key)
  }
}

# Each of these classes holds the first day of its period, as a `Date` does.
is_tsibble_period <- function(time) {
  inherits(time, c("yearmonth", "yearquarter", "yearweek"))
}

# An empty copy of periods, for the layout's `period`; `NULL` for other times.
period_template <- function(time) {
  if (is_tsibble_period(time)) {
    template <- double()
    attributes(template) <- attributes(unname(time))
    template
  }
}

# Times in the class that the user gave them.
result_times <- function(time, layout) {
  # Without their package periods would print as bare numbers, so they stay dates.
  if (!is.null(layout[["period"]]) && requireNamespace("tsibble", quietly = TRUE)) {
    attributes(time) <- attributes(layout[["period"]])
  }
  time
}
