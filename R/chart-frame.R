#' Draw what surrounds the panels in base graphics: titles, axis labels and the legend
#' @inheritParams draw_chart
#' @param keys Data frame from `chart_keys()`, or `NULL`.
#' @param region String: the coordinates of the whole chart, as in [graphics::grconvertX()].
#' @param frame Four numbers: the lines kept free below, left of, above and right of the panels.
#' @param left Number of lines in a panel's left margin.
#' @noRd
draw_frame <- function(chart, keys, region, frame, left) {
  line <- graphics::par("cin")[2] * graphics::par("cex")
  across <- graphics::grconvertX(0:1, region, "inches")
  up <- graphics::grconvertY(0:1, region, "inches")
  start <- across[1] + (frame[2] + left) * line
  centre <- (start + across[2] - line) / 2
  write <- function(text, x, y, size, ink = "text", room = across[2] - start - line / 2, ...) {
    if (!is.null(text)) {
      graphics::text(
        graphics::grconvertX(x, "inches"), graphics::grconvertY(y, "inches"), text,
        cex = min(size, 0.95 * room / graphics::strwidth(text, "inches", ...)),
        col = chart_ink[[ink]], xpd = NA, ...
      )
    }
  }
  write(chart$title, start, up[2] - 1.1 * line, 1.1, "title", adj = 0, font = 2)
  write(chart$subtitle, start, up[2] - (frame[3] - 0.55) * line, 0.85, adj = 0)
  write(chart$x_label, centre, up[1] + (frame[1] - 0.5) * line, 0.85)
  middle <- mean(up) + (frame[1] - frame[3]) * line / 2
  write(chart$y_label, across[1] + 0.9 * line, middle, 0.85, room = diff(up), srt = 90)
  if (!is.null(keys)) {
    draw_legend(keys, mean(across), up[1] + line, diff(across))
  }
}

#' Draw a legend in one row
#' @inheritParams draw_frame
#' @param x,y,room Numbers of inches: its centre, and the most that it may span.
#' @noRd
draw_legend <- function(keys, x, y, room) {
  labels <- paste0(keys$label, "   ")
  needed <- sum(graphics::strwidth(labels, "inches") + 3.5 * graphics::strwidth("M", "inches"))
  size <- min(0.8, room / needed)
  area <- keys$kind == "area"
  graphics::legend(
    graphics::grconvertX(x, "inches"), graphics::grconvertY(y, "inches"), labels,
    col = keys$colour, lty = ifelse(keys$kind == "line", keys$dash, "blank"), lwd = keys$width,
    pch = ifelse(keys$kind == "line", NA, keys$shape), pt.cex = ifelse(area, 1.9 * size, keys$size),
    pt.lwd = 1, cex = size, text.width = graphics::strwidth(labels, cex = size), seg.len = 1.4,
    x.intersp = 0.5, text.col = chart_ink[["text"]], horiz = TRUE, bty = "n", xpd = NA,
    xjust = 0.5, yjust = 0.5
  )
}
