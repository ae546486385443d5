sample_chart <- function(panels, x = as.Date("2021-01-01") + 0:9) {
  y <- c(1:4, NA, 6:10)
  panel <- chart_panel(
    "same `title`", chart_band(x, y - 1, y + 1, label = "Band"), chart_line(x, y, label = "Data"),
    chart_points(x[2], 2, "alert", "Hit"), chart_points(x[0], 0, label = "Unused"), NULL,
    chart_boxes(x[1], x[2], 0, 1), chart_rule(x = x[3]), chart_rule(y = 0), chart_extent(c(-5, 20))
  )
  new_chart(rep(list(panel), panels), "Date", "Value", "Title", "Subtitle")
}

test_that("a band breaks at missing values, and the legend names only what is drawn", {
  chart <- sample_chart(2)
  expect_equal(labelled(chart, "Band")$group, rep(0:1, 4:5))
  expect_identical(chart_keys(chart)$label, c("Data", "Hit", "Band"))
})

test_that("base graphics restore the user's settings, on a small device too", {
  for (panels in c(1, 2, 24)) {
    on_null_device(width = 3, height = 3, {
      graphics::par(mfrow = c(1, 2), cex = 0.7, mar = c(1, 2, 1, 2), oma = c(1, 0, 0, 0))
      settings <- c("mfrow", "cex", "mex", "mar", "oma", "mgp", "las", "xpd")
      before <- graphics::par(settings)
      draw_chart(sample_chart(panels))
      expect_identical(graphics::par(settings), before)
    })
  }
})

test_that("a single panel takes one place in the user's layout", {
  on_null_device({
    graphics::par(mfrow = c(2, 2))
    draw_chart(sample_chart(1))
    draw_chart(sample_chart(1))
    expect_identical(graphics::par("mfg"), c(1L, 2L, 2L, 2L))
  })
})

test_that("titles and the legend keep their places when a plot is replayed at another size", {
  placed_text <- function(code) {
    file <- tempfile(fileext = ".pdf")
    on.exit(unlink(file))
    grDevices::pdf(file, width = 9, height = 5, compress = FALSE)
    tryCatch(code, finally = grDevices::dev.off())
    grep(" Tm ", readLines(file, warn = FALSE), value = TRUE, fixed = TRUE, useBytes = TRUE)
  }
  for (panels in 1:2) {
    recorded <- on_null_device({
      grDevices::dev.control("enable")
      draw_chart(sample_chart(panels))
      grDevices::recordPlot()
    })
    direct <- placed_text(draw_chart(sample_chart(panels)))
    expect_gt(length(direct), 5)
    expect_identical(placed_text(grDevices::replayPlot(recorded)), direct)
  }
})

test_that("ggplot2 draws the same coordinates, and keeps panels of one title apart", {
  skip_if_not_installed("ggplot2", "3.4.0")
  for (x in list(1:10, as.Date("2021-01-01") + 0:9, .POSIXct(3600 * 1:10, "Asia/Tokyo"))) {
    plot <- ggplot_chart(sample_chart(2, x))
    line <- which(vapply(plot$layers, function(layer) inherits(layer$geom, "GeomPath"), NA))
    drawn <- ggplot2::layer_data(plot, line)
    expect_equal(drawn$x, rep(as.double(x), 2))
    expect_equal(as.integer(drawn$PANEL), rep(1:2, each = 10))
  }
  expect_silent(on_null_device(print(plot)))
})

test_that("ticks are labelled in the data's own zone and in full", {
  expect_identical(date_labels(as.Date(c("2020-01-01", "2021-01-01"))), c("2020", "2021"))
  expect_match(date_labels(.POSIXct(0, "Asia/Tokyo")), "09:00")
  expect_identical(tick_labels(c(1990, 2000)), c("1990", "2000"))
  expect_identical(tick_labels(c(5e4, 1e5)), c("50,000", "100,000"))
})
