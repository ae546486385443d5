# A horizon is the steps ahead of an origin, with all that is known of them in advance.

default_steps <- 20L

# The number of steps that the arguments ask for.
horizon_steps <- function(h, xreg, times, least = 0L, id = NULL) {
  steps <- check_whole(h %||% implied_steps(xreg, times, least, id), "h", 1, limits$steps)
  if (steps < least) {
    fail(
      "scenario",
      paste0("`given` reaches step ", with_commas(least), ", but the paths end at ", steps, "."),
      "Raise `h`, with `times` and `xreg` to match, or drop the later rows of `given`.",
      argument = "given", step = least, limit = steps
    )
  }
  as.integer(steps)
}

# The number of steps when `h` is left out.
implied_steps <- function(xreg, times, least, id) {
  rows <- if (is.list(xreg) && !is.data.frame(xreg)) max(0, lengths(xreg)) else NROW(xreg)
  if (any(id %in% names(xreg))) {
    rows <- max(0, tabulate(first_seen(table_ids(xreg, id, "xreg"))))
  }
  # One row of covariates serves for all the steps of a scenario.
  implied <- c(length(times), if (rows == 1) max(1, least) else rows, max(default_steps, least))
  implied[implied > 0][1]
}

# Lay out the steps ahead. Gives a list: `steps`, the origin's `state` and `id`, and for each step
# of each of its paths (step fastest) the `time` and the flow's `known` inputs.
new_horizon <- function(model, origin, steps, xreg = NULL, times = NULL) {
  paths <- length(origin$rows)
  check_last_values(model, origin$state)
  ahead <- horizon_times(model$layout$calendar, origin, steps, times)
  ahead$xreg <- horizon_covariates(model$layout, origin, steps, xreg)
  index <- rep(origin$rows, each = steps) + rep(seq_len(steps) - 1, paths)
  list(
    steps = steps, state = origin$state, id = origin$id, time = ahead$time,
    known = known_inputs(ahead, model$seasons[model$seasons_used], index)
  )
}

# Some origins and steps of a horizon.
horizon_part <- function(horizon, origins, steps = seq_len(horizon$steps)) {
  each <- rep.int(length(steps), length(origins))
  cells <- rep.int((as.integer(origins) - 1L) * horizon$steps, each) + as.integer(steps)
  list(
    steps = length(steps), state = horizon$state[, origins, drop = FALSE],
    time = horizon$time[cells], known = lapply(horizon$known, `[`, cells),
    given = if (!is.null(horizon$given)) lapply(horizon$given, `[`, cells),
    targets = targets_part(horizon$targets, cells)
  )
}

# Run a model's flow over a horizon. `given`: list of numeric vectors laid out like `horizon$known`,
# one for each of the flow's columns, with `NA` where a value is free; or `NULL`. Gives a list:
# `values`, a vector (step fastest) for each of the flow's columns; `log_weight`, each path's log
# density of the given values; and if kept, each path's final `state`.
run_horizon <- function(model, horizon, paths, uniforms = NULL, given = NULL,
                        keep_state = FALSE) {
  if (is.null(given) || is.null(horizon$targets)) {
    run_flow(model, horizon, paths, uniforms, given, keep_state)
  } else {
    run_to_targets(model, horizon, paths, uniforms, given)
  }
}

# Origins may share states, if the horizon gives the `place` of each among them.
run_flow <- function(model, horizon, paths, uniforms, given, keep_state = FALSE) {
  job <- list(
    steps = as.integer(horizon$steps), paths = as.integer(paths),
    state = flow_state(model$coding, horizon$state), known = horizon$known, uniforms = uniforms,
    given = given, place = horizon[["place"]], keep_state = as.integer(keep_state)
  )
  run <- .Call(ffi_sample, model$flow, job)
  if (keep_state) {
    run$state <- drawn_state(model$coding, run$state, run$values, horizon)
  }
  run
}

# What is known in advance of the steps ahead.

# The times and gaps of the steps ahead.
horizon_times <- function(calendar, origin, steps, times) {
  if (is.null(origin$time)) {
    if (!is.null(times)) {
      fail(
        "time", "`times` is given, but the history has no times.",
        "Fit or continue a table that has a time column.",
        argument = "times"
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
        "Give one time for each step, or leave `h` out.",
        argument = "times", size = length(times), limit = steps
      )
    }
  }
  ending <- first_seen(origin$time)
  ahead <- lapply(which(!duplicated(ending)), function(path) {
    last <- origin$time[path]
    time <- times %||% future_times(calendar, last, steps)
    list(time = as.double(time), gap = calendar_gaps(calendar, time, last))
  })[ending]
  join <- function(name) unlist(lapply(ahead, `[[`, name))
  list(time = times_like(join("time"), origin$time), gap = join("gap"))
}

# The order of a table's rows: by time, if `columns` holds its times, and else as they come.
covariate_order <- function(columns, rows) {
  time <- if (length(columns) == 1) columns[[1]]
  dated <- is.numeric(time) || inherits(time, c("Date", "POSIXt"))
  if (dated && length(time) == rows && !anyNA(time)) order(time) else seq_len(rows)
}

# The covariates of the steps ahead.
horizon_covariates <- function(layout, origin, steps, xreg) {
  paths <- length(origin$rows)
  if (length(layout$xreg) == 0) {
    if (!is.null(xreg)) {
      fail(
        "covariate", "`xreg` is given, but the model has no covariates.",
        "Name them in `xreg` when fitting.",
        argument = "xreg"
      )
    }
    return(matrix(0, steps * paths, 0))
  }
  if (is.null(xreg)) {
    fail(
      "covariate", paste0("The model needs future values of ", quoted(names(layout$xreg)), "."),
      "Give them as `xreg`: a data frame with a row for each step.",
      argument = "xreg", column = names(layout$xreg)
    )
  }
  values <- encode_xreg(xreg, layout)
  ids <- if (!is.null(origin$id)) table_ids(xreg, layout$id, "xreg")
  by_path <- !is.null(ids)
  rows <- covariate_order(if (is.list(xreg)) as.list(xreg)[layout$time], nrow(values))
  rows <- if (by_path) {
    split(rows, factor(match(ids, origin$id), seq_len(paths))[rows])
  } else {
    rep(list(rows), paths)
  }
  wrong <- which(!lengths(rows) %in% c(1, steps))[1]
  if (!is.na(wrong)) {
    fail(
      "covariate",
      paste0(
        "`xreg` has ", counted(length(rows[[wrong]]), "row"),
        if (by_path) paste(" for", quoted(origin$id[wrong])), ", but `h` is ", steps, "."
      ),
      "Give a row for each step, or one row for all steps.",
      argument = "xreg", id = if (by_path) origin$id[wrong], size = length(rows[[wrong]])
    )
  }
  values[unlist(lapply(rows, rep_len, steps)), , drop = FALSE]
}
