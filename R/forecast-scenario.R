# A path is a function of its uniforms and of the fixed values. So a scenario is met by drawing,
# from their conditional distribution, the uniforms that come before the last fixed value.

least_effective_size <- 100
usual_particles <- 2000
most_particles <- 1e5
most_particle_values <- 2e7

# A horizon whose paths meet a scenario. Gives the horizon with the `scenario`; the flow's `given`
# values and any `targets`; the effective sample size `ess`; and `leads`, for each path that needs
# them the first `uniforms` of its futures.
condition_horizon <- function(model, horizon, scenario, nsim) {
  origins <- ncol(horizon$state)
  lay_out <- function(x, free) {
    future <- rep(free, horizon$steps * horizon$paths)
    replace(future, scenario_cells(scenario, horizon), x)
  }
  by_origin <- function(x, free) rep_len(lay_out(x, free), horizon$steps * origins)
  horizon$scenario <- scenario
  horizon$given <- lapply(matrix_columns(scenario$coded), by_origin, NA_real_)
  if (any(scenario$targets > 0)) {
    horizon$targets <- list(
      index = lapply(matrix_columns(scenario$targets), by_origin, 0), forms = scenario$forms,
      supports = lapply(seq_len(ncol(scenario$coded)), column_support, model = model)
    )
  }
  if (length(continued_columns(model$coding)) > 0 && origins == horizon$paths) {
    fixed <- lapply(matrix_columns(scenario$values), lay_out, NA_real_)
    check_given_paths(model, do.call(cbind, fixed), horizon)
  }
  tasks <- lapply(sort(unique(scenario$path)), scenario_task, model = model, horizon = horizon)
  tasks <- Filter(Negate(is_direct), tasks)
  horizon$leads <- lapply(tasks, draw_lead, nsim = nsim)
  if (origins > horizon$paths) {
    # The scenario also tells which start is likely.
    horizon$starts <- if (length(tasks) > 0) horizon$leads[[1]]$origin else horizon$starts
  }
  horizon$ess <- min(nsim, vapply(horizon$leads, `[[`, 0, "ess"))
  warn_low_ess(horizon$leads, nsim)
  horizon
}

# What is fixed of one path. Gives a list: the `model`, `horizon` and `path`; the `origins` that it
# may start from; the `given` values as column x step up to the last fixed step; and the `free`
# cells among those that come before the last fixed one.
scenario_task <- function(path, model, horizon) {
  given <- do.call(rbind, horizon_part(horizon, path)$given)
  last <- max(0, which(!is.na(given)))
  given <- given[, seq_len(ceiling(last / nrow(given))), drop = FALSE]
  list(
    model = model[c("flow", "coding")], horizon = horizon, path = path, given = given,
    origins = if (horizon$paths == 1) seq_len(ncol(horizon$state)) else path,
    free = which(is.na(given[seq_len(last)]))
  )
}

# Can the fixed values simply be imposed? Yes, if nothing that is drawn bears on them.
is_direct <- function(task) {
  free <- is.na(task$given)
  if (all(free)) {
    return(TRUE)
  }
  if (length(task$origins) > 1) {
    return(FALSE)
  }
  memoryless <- nrow(task$horizon$state) == 0
  length(task$free) == 0 || memoryless && !any(free[-nrow(free), ] & !free[-1, ])
}

# Draw the uniforms that lead up to a path's last fixed value. Gives a list: the `path`; `uniforms`
# of its free `cells`, with a column and an `origin` for each future, to be recycled; the effective
# size `pool` of all particles, and `ess` of those taken.
draw_lead <- function(task, nsim) {
  cells <- length(task$given)
  # Short scenarios can afford more particles than long ones.
  usual <- round(usual_particles * min(3, max(0.7, 30 / cells)))
  count <- max(usual, min(nsim, most_particles))
  count <- max(least_effective_size, min(count, most_particle_values %/% cells))
  particles <- sample_particles(task, count)
  taken <- sample.int(count, min(nsim, count))
  excess <- excess_variance(task, particles)
  list(
    path = task$path, cells = task$free, origin = particles$origin[taken],
    uniforms = particles$uniforms[task$free, taken, drop = FALSE],
    pool = count / (1 + excess), ess = max(1, 1 / (1 / length(taken) + excess / count))
  )
}

# Warn when the futures rest on few independent draws.
warn_low_ess <- function(leads, nsim) {
  pool <- min(Inf, vapply(leads, `[[`, 0, "pool"))
  if (pool < max(least_effective_size, nsim / 20)) {
    caution(
      "ess",
      paste0(
        "The scenario's paths are drawn from the equivalent of only ",
        counted(max(1, round(pool)), "independent path"), ", so figures from them are imprecise."
      ),
      paste(
        "Fix fewer or milder values, or fit again with the fixed columns first in `series`.",
        "Compare several seeds."
      ),
      size = pool
    )
  }
}

# Put a scenario's uniforms in the place of freely drawn ones.
lead_uniforms <- function(uniforms, horizon, futures) {
  for (lead in horizon$leads) {
    paths <- path_in_futures(lead$path, horizon$paths, length(futures))
    taken <- (futures - 1) %% ncol(lead$uniforms) + 1
    uniforms[lead$cells, paths] <- lead$uniforms[, taken]
  }
  uniforms
}
