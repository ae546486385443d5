parsed <- function(...) parse_text_columns(data.frame(x = c(...)))$x

test_that("numbers and dates held as text or factors are converted, and the rest is untouched", {
  data <- data.frame(
    day = c("2020-01-02", "2020-01-03"), a = factor(c("10.5", "null")), b = 1:2,
    id = factor(c("x", "NA")), zip = c("01234", "20000"), term = c("3M", "6M"), none = "N/A"
  )
  expected <- transform(data, day = as.Date(day), a = c(10.5, NA), none = NA_real_)
  expect_identical(parse_text_columns(data), expected)
  expect_identical(parse_text_columns(expected), expected)
  long_ids <- c("12345678901234567890", "12345678901234567891")
  expect_identical(parsed(long_ids), long_ids)
})

test_that("the usual spellings of a number are read", {
  spellings <- c(
    "-1,234.5", "-1.234,5", "-1 234,5", "-1\u00a0234,5", "-1'234.5", "(1,234.5)", "1234.5-",
    "\u22121234.5", "-$1,234.50", "-1.234,50 \u20ac", "-1.2345E+03", "-1.2345K", " -1234.5% "
  )
  for (spelling in spellings) expect_equal(parsed(spelling), -1234.5, info = spelling)
  expect_identical(parsed("12,34,567.5", ".", "#N/A", "", "Inf"), c(1234567.5, NA, NA, NA, Inf))
})

test_that("formatted random numbers come back", {
  set.seed(1)
  values <- round(stats::rnorm(200) * 10^stats::runif(200, 0, 8), 2)
  for (marks in list(c(",", "."), c(".", ","), c(" ", ","), c("", ","))) {
    text <- formatC(values, format = "f", digits = 2, big.mark = marks[1], decimal.mark = marks[2])
    expect_equal(parsed(text), values, tolerance = 1e-14)
  }
})

test_that("an open decimal mark is settled by another column, or refused with the cure", {
  expect_error(parsed("1,234", "12"), "1234 or 1.234", class = "sigsplines_error_ambiguous")
  expect_error(parsed("1.234"), "read_series.*decimal")
  expect_identical(parse_text_columns(data.frame(a = "1,234", b = "0,5"))$a, 1.234)
  expect_identical(parse_text_columns(data.frame(a = "1,234", b = "0.5"))$a, 1234)
  expect_error(
    parse_text_columns(data.frame(a = "1,234", b = "0.5", c = "0,5")),
    class = "sigsplines_error_ambiguous"
  )
})

test_that("a stray value is named with its row", {
  expect_error(
    parsed(1, 1, 2, "{oops}", 3), "`x` has \"{oops}\" in row 4",
    fixed = TRUE, class = "sigsplines_error_stray_text"
  )
  expect_error(parsed("1.5", "2.5", "3,5"), "row 3")
  expect_error(parsed("1.5%", "0.02", "3%"), "row 2")
  expect_error(parsed("2021-02-27", "2021-02-28", "2021-02-29"), "row 3, which is not a date")
  expect_error(parsed(as.character(202001:202013)), "row 13")
})

test_that("flags are dropped from numbers, with a message", {
  expect_message(values <- parsed("1.5", "2.5*", "3 p", "4 (e)", ": c"), "flags")
  expect_identical(values, c(1.5, 2.5, 3, 4, NA))
  expect_identical(parsed("1 d", "7 d"), c("1 d", "7 d"))
})

test_that("a lettered marker is missing among numbers, and a label elsewhere", {
  lines <- c("day,flow,sex", paste0(1:6, ",", c(3, "Ice", 4, 5, 6, 7), ",", c("M", "F")))
  expect_message(data <- read_saved(lines), "`Ice` as missing", class = "sigsplines_message_guess")
  expect_identical(data$flow, c(3, NA, 4:7))
  expect_identical(data$sex, rep(c("M", "F"), 3))
  expect_identical(read_saved(lines, text = "flow")$flow[2], "Ice")
})
