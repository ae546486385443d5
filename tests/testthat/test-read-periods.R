quarterly <- data.frame(date = months_from("2020-07-01", 10)[c(1, 4, 7, 10)], sales = c(5, 6, 7, 8))

test_that("years over their quarters are one header", {
  for (years in c(",2020,,2021,", ",2020,2020,2021,2021")) {
    lines <- c("Table 1", years, ",Q3,Q4,Q1,Q2", "sales,5,6,7,8")
    expect_identical(read_quietly(lines), quarterly)
  }
})

test_that("a year that is written once holds for the periods below it", {
  beside <- c("date,sales", "2020 Q3,5", "Q4,6", "2021 Q1,7", "Q2,8")
  above <- c("date,sales", "2020,", "July,5", "Oct.,6", "2021,", "January,7", "Apr,8")
  expect_message(read_saved(beside), "year above it", class = "sigsplines_message_guess")
  expect_identical(read_quietly(beside), quarterly)
  expect_identical(read_quietly(above), quarterly)
  expect_identical(read_saved(beside, text = "date")$date[2], "Q4")
})

test_that("years and quarters that are listed among months are left out", {
  expected <- data.frame(date = months_from("2020-01-01", 4), x = c(3, 4, 5, 6))
  periods <- c("2020", "2020 Q1", paste(2020, toupper(month.abb[1:4])))
  expect_identical(read_quietly(c("date,x", paste0(periods, ",", 1:6))), expected)
  lines <- c("year,period,x", paste0("2020,M", c("01", "02", "03", "04", "13"), ",", 3:7))
  expect_identical(read_quietly(lines), expected)
})
