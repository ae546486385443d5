# What is known in advance of the steps ahead.

#' The times and gaps of the steps ahead
#' @param calendar List from `find_calendar()`.
#' @inheritParams new_horizon
#' @noRd
horizon_times <- function(calendar, origin, steps, times) {
  if (is.null(origin$time)) {
    if (!is.null(times)) {
      fail(
        "time", "`times` is given, but the history has no times.",
        "Fit or continue a table that has a time column."
      )
    }
    return(list(gap = rep(1, steps * length(origin$rows))))
  }
  if (!is.null(times)) {
    times <- check_future_times(times, calendar, max(origin$time))
    if (length(times) != steps) {
      fail(
        "time",
        paste0("`times` has ", counted(length(times), "element"), ", but `h` is ", steps, "."),
        "Give one time for each step, or leave `h` out."
      )
    }
  }
  lasts <- unique(as.double(origin$time))
  ahead <- lapply(lasts, function(last) {
    last <- origin$time[match(last, as.double(origin$time))]
    time <- times %||% future_times(calendar, last, steps)
    list(time = as.double(time), gap = calendar_gaps(calendar, time, last))
  })[match(as.double(origin$time), lasts)]
  join <- function(name) unlist(lapply(ahead, `[[`, name))
  list(time = times_like(join("time"), origin$time), gap = join("gap"))
}

#' The covariates of the steps ahead
#' @param layout List: the `layout` from `as_series()`.
#' @inheritParams new_horizon
#' @noRd
horizon_covariates <- function(layout, origin, steps, xreg) {
  paths <- length(origin$rows)
  if (length(layout$xreg) == 0) {
    if (!is.null(xreg)) {
      fail(
        "covariate", "`xreg` is given, but the model has no covariates.",
        "Name them in `xreg` when fitting."
      )
    }
    return(matrix(0, steps * paths, 0))
  }
  if (is.null(xreg)) {
    fail(
      "covariate", paste0("The model needs future values of ", quoted(names(layout$xreg)), "."),
      "Give them as `xreg`: a data frame with a row for each step."
    )
  }
  values <- encode_xreg(xreg, layout)
  by_path <- !is.null(origin$id) && layout$id %in% names(xreg)
  rows <- if (by_path) {
    split(seq_len(nrow(values)), factor(match(xreg[[layout$id]], origin$id), seq_len(paths)))
  } else {
    rep(list(seq_len(nrow(values))), paths)
  }
  wrong <- which(!lengths(rows) %in% c(1, steps))[1]
  if (!is.na(wrong)) {
    fail(
      "covariate",
      paste0(
        "`xreg` has ", counted(length(rows[[wrong]]), "row"),
        if (by_path) paste(" for", quoted(origin$id[wrong])), ", but `h` is ", steps, "."
      ),
      "Give a row for each step, or one row for all steps."
    )
  }
  values[unlist(lapply(rows, rep_len, steps)), , drop = FALSE]
}
