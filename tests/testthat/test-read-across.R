test_that("years across the header become rows, with a series for each row of the file", {
  lines <- c(
    "Updated,2024-01-15", "", "Unit,Country,2019,2020,2021,", "%,Aland,1.5,,2,", "%,Borduria,3,4,5,"
  )
  expected <- data.frame(year = 2019:2021 + 0, Aland = c(1.5, NA, 2), Borduria = c(3, 4, 5))
  expect_identical(read_quietly(lines), expected)
  coded <- gsub(",(20\\d\\d)\\b(?!-)", ",\\1 [YR\\1]", lines, perl = TRUE)
  expect_identical(read_quietly(coded), expected)
  expect_named(read_quietly(lines, across = FALSE), c("Unit", "Country", 2019:2021))
  error <- expect_error(read_quietly(sub("3,4", "3,shut", lines)), "`Borduria`")
  expect_identical(error$line, 5L)
})

test_that("dates may run across too, and rows may need several labels", {
  data <- read_quietly(c("a,b,2021Q3,2021Q2,2021Q1", "n,tea,3,2,1", "n,rice,6,5,4", "s,tea,9,8,7"))
  expect_named(data, c("date", "n tea", "n rice", "s tea"))
  expect_identical(data$date, as.Date(c("2021-01-01", "2021-04-01", "2021-07-01")))
  expect_identical(data[["n rice"]], c(4, 5, 6))
})

test_that("a row for each year with a column for each month becomes one series", {
  lines <- c(
    paste(c("Year", month.abb, "Annual"), collapse = ","),
    paste(c(2020, 1:12, 78), collapse = ","), paste(c(2021, 13:23, "***", "***"), collapse = ",")
  )
  expected <- data.frame(date = months_from("2020-01-01", 24), value = c(1:23, NA) + 0)
  expect_identical(read_quietly(lines), expected)
})

test_that("numbers that only look like years are left where they are", {
  expect_named(read_saved(c("t,1900,1950,2000", "2021-01-28,1,2,3")), c("t", 1900, 1950, 2000))
  expect_named(read_saved(c("id,a,b,c", "x,2001,2002,2003", "y,5,6,7")), c("id", "a", "b", "c"))
})

test_that("columns of flags between the times are dropped", {
  expected <- data.frame(year = c(2001, 2002, 2003), A = c(5, 6, 7), B = c(8, 9, 1))
  rows <- c("A,5,e,6,e,7,p", "B,8,,9,e,1,")
  for (header in c("area,2001,,2002,,2003,", "area,Y2001,Y2001F,Y2002,Y2002F,Y2003,Y2003F")) {
    expect_identical(read_quietly(c(header, rows)), expected)
  }
})

test_that("the base of an index under the times is no row of data", {
  lines <- c("item,2001,2002,2003", ",2002=100,,", "food,98,100,104", "fuel,97,100,99")
  expect_named(read_quietly(lines), c("year", "food", "fuel"))
})

test_that("twelve numbers beside each year are months, even without a header", {
  values <- c(1:35 / 10, -99.99)
  rows <- paste("", 2001:2003, apply(matrix(sprintf("%7.2f", values), 12), 2, paste, collapse = ""))
  expect_identical(
    read_quietly(c("  2001  2003", rows, "  -99.99", "  An index")),
    data.frame(date = months_from("2001-01-01", 36), value = c(1:35 / 10, NA))
  )
  expect_length(read_quietly(rows, across = FALSE), 13)
})

test_that("months down and years across are one series", {
  lines <- c("month,2001,2002,2003", paste(month.name, 1:12, 13:24, 25:36, sep = ","))
  expected <- data.frame(date = months_from("2001-01-01", 36), value = as.double(1:36))
  expect_identical(read_quietly(lines), expected)
})
