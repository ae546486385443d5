#' The distribution of one row, given the rows before it
#' @inheritParams shown_paths
#' @noRd
density_chart <- function(view) {
  model <- view$model
  view$h <- 1L
  when <- character()
  grid <- panels_by_path(view, function(path, columns) {
    span <- forecast_span(view, path, 1L)
    when <<- c(when, if (is.null(path$time)) paste("row", span$x) else density_time(span$x))
    draws <- horizon_draws(model, span$horizon, draw_count(view, 1, 2e5))
    lapply(columns, function(j) {
      k <- model$coding$source[j]
      support <- if (is.na(k)) list(atoms = draws[[j]][1]) else column_support(model, k)
      density_panel(panel_title(path, j), c(draws[[j]]), support, path$values[span$rows, j])
    })
  })
  new_chart(
    grid$panels, "Value", "Density",
    title = paste("Forecast distribution at", paste(unique(when), collapse = ", ")),
    subtitle = looking_back_note(view) %||% "Given the rows before", columns = grid$columns
  )
}

#' A time for a title
#' @param x One time from `chart_times()`.
#' @noRd
density_time <- function(x) {
  if (is_dated(x)) show_time(x) else format(x, digits = 7)
}

#' A histogram of draws, shaded as a fan is, with any atoms in its title
#' @param title String.
#' @param draws Numeric vector.
#' @param support List from `find_support()`.
#' @param observed Number, or an empty vector.
#' @noRd
density_panel <- function(title, draws, support, observed) {
  atom <- match(draws, support$atoms)
  shares <- tabulate(atom, length(support$atoms)) / length(draws)
  if (length(shares) > 0) {
    chances <- paste0(signif(100 * shares, 2), " % at ", format(support$atoms, trim = TRUE))
    title <- paste0(title, " (", paste(chances, collapse = ", "), ")")
  }
  bars <- density_bars(draws[is.na(atom)], support$lattice[2])
  below <- stats::ecdf(draws)
  depth <- abs(below(bars$left) + below(bars$right) - 1)
  level <- vapply(depth, function(one) sum(one <= fan_levels), 0)
  height <- bars$share * (1 - sum(shares)) / (bars$right - bars$left)
  boxes <- lapply(seq_len(length(fan_levels) + 1), function(k) {
    own <- level == k - 1
    style <- c("beyond", names(fan_levels))[k]
    label <- if (k > 1) fan_labels[k - 1]
    chart_boxes(bars$left[own], bars$right[own], 0, height[own], style, label)
  })
  marks <- c(boxes, list(
    if (length(height) == 0) chart_extent(0:1),
    chart_points(support$atoms, 0, "model", "Atom"),
    chart_points(observed[!is.na(observed)], 0, "alert", "Observed")
  ))
  do.call(chart_panel, c(title, marks))
}

#' Equal bins over all but the far tails of some draws
#' @inheritParams density_panel
#' @param step Number to which the draws are rounded, or 0. A bin holds whole steps.
#' @return List of vectors: each bin's `left` and `right` edge, and its `share` of the draws.
#' @noRd
density_bars <- function(draws, step) {
  ends <- stats::quantile(draws, c(0.002, 0.998), names = FALSE, type = 1)
  width <- if (isTRUE(step > 0)) step * max(1, round(diff(ends) / 80 / step)) else diff(ends) / 80
  if (!isTRUE(width > 0)) {
    return(list(left = numeric(), right = numeric(), share = numeric()))
  }
  edges <- ends[1] - step / 2 + width * 0:ceiling((diff(ends) + step / 2) / width)
  count <- length(edges) - 1
  list(
    left = edges[seq_len(count)], right = edges[-1],
    share = tabulate(findInterval(draws, edges), count) / length(draws)
  )
}
