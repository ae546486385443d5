test_that("separators and quotes make no difference", {
  for (separator in c(";", "\t", "|", ", ", "   ")) {
    expect_identical(read_saved(gsub(",", separator, price_lines)), price_frame, info = separator)
  }
  german <- c("date;price;change", "28.01.2021;1.234,5;-0,25", "29.01.2021;999;0,5")
  expect_identical(read_saved(german), price_frame)
  expect_identical(read_saved(c("sep=;", german)), price_frame)
  expect_identical(read_saved(gsub("([^;]+)", "\"\\1\"", german)), price_frame)
  expect_identical(read_saved(paste0(price_lines, ",")), price_frame)
})

test_that("quoted cells may hold separators, quotes and line breaks", {
  data <- read_saved(c("id,\"size", "(m)\"", "\"a, \"\"b\"\"; c\",1", "5\" pipe,2", "NA,3"))
  expect_identical(data$id, c("a, \"b\"; c", "5\" pipe", "NA"))
  expect_identical(data[["size (m)"]], c(1, 2, 3))
})

test_that("a single column keeps its decimal commas and missing values", {
  expect_identical(read_saved(c("x y", "1,5", "NA", "2,25", "NA"))[["x y"]], c(1.5, NA, 2.25, NA))
  expect_identical(read_saved(c("x", "NA", "1.5"))$x, c(NA, 1.5))
})
