fuzz_samples <- list(
  price_lines,
  c("Kurse", "Datum;Kurs;Plus", "28.01.2021 10:00;1.234,5;-0,4%", "29.01.2021 10:00;\"(9,5)\";N/A"),
  c("Station", " yyyy  mm  rain   sun", "             mm     h", " 2019  11   ---  36.8*",
    " 2019  12  71.9  17.2  Provisional"),
  c("# -9.99 is missing", "year,month,day,decimal,x", "2020,2,28,2020.16,1",
    "2020,2,29,2020.17,-9.99"),
  c("land,2019,2020,2021", "A,1,2,3", "B,4,,6"),
  c(",2020,,2021,", ",Q3,Q4,Q1,Q2", "x,5,6,7,8"),
  c("date,Exports,", ",a,b", "2020 Nov,5,x", "Dec,6,1", "Total 2020,11,1", "2021 Jan,7,2"),
  c("Year,Q1,Q2,Q3,Q4", "2020,1,2,3,4", "2021,5,6,,"),
  c("week\ttime\tx", "5s\t20d\t9n", "202052\t1643673600000\t1", "202053\t1643677200000\t$2.5K"),
  c("date|clock|x", "1 jun 21|10:00 PM|1", "1 jui 21|11:00 PM|2"),
  c("period,x", "2021-10-31T02:00+02:00/2021-10-31T03:00+02:00,1", "2021-10-31 02:30 - 03:00,2")
)

fuzz_pieces <- c(
  strsplit(",;|\t \"'.-+:/%#*()0129eQWTZ\n\r\\{", "")[[1]], "\u00e4", "\u2212", "\u00a0", "\001",
  "  ", "NA", "Inf", "1e999", "99999999999999999999", "-999", "2021", "date", "year", "jui", "24:00"
)

mutate_text <- function(text) {
  letters <- strsplit(text, "")[[1]]
  at <- sample.int(length(letters), 1)
  span <- at:min(length(letters), at + stats::rgeom(1, 0.2))
  paste(collapse = "", switch(sample.int(5, 1),
    c(letters[-span], "\n"),
    append(letters, sample(fuzz_pieces, 1), at),
    replace(letters, at, sample(fuzz_pieces, 1)),
    append(letters, letters[span], sample.int(length(letters), 1)),
    letters[seq_len(max(span))]
  ))
}

# Gives the message of any error or warning that is not one of the package's own.
foreign_condition <- function(code) {
  tryCatch(
    {
      suppressWarnings(suppressMessages(code), classes = "sigsplines_warning")
      NULL
    },
    sigsplines_error = function(error) NULL, error = conditionMessage, warning = conditionMessage
  )
}

fuzz_rounds <- as.integer(Sys.getenv("SIGSPLINES_FUZZ", "15"))

test_that("a mutated file gives a result or a classed error", {
  rlang::local_options("rlang:::disable_trace_capture" = TRUE)
  set.seed(fuzz_rounds)
  faults <- character()
  for (lines in rep(fuzz_samples, fuzz_rounds)) {
    text <- paste(lines, collapse = "\n")
    for (i in seq_len(sample.int(4, 1))) text <- mutate_text(text)
    fault <- foreign_condition(read_saved(text, tz = sample(c("UTC", "Europe/Berlin"), 1)))
    if (!is.null(fault)) faults[[fault]] <- text
  }
  expect_identical(faults, character())
})

test_that("mutated cells of a data frame give a result or a classed error", {
  rlang::local_options("rlang:::disable_trace_capture" = TRUE)
  set.seed(fuzz_rounds)
  cells <- c(
    "-1,234.5", "(1.234,5 \u20ac)", "1.5K", "2021-W05", "29. M\u00e4rz 21", "1/29/2021 12:30 PM",
    "2021-01-29T10:00:00,5 GMT+0100"
  )
  faults <- character()
  for (cell in rep(cells, fuzz_rounds)) {
    column <- c(mutate_text(mutate_text(cell)), if (stats::runif(1) < 0.5) cell)
    fault <- foreign_condition(as_series(data.frame(time = column, y = 1)))
    if (!is.null(fault)) faults[[fault]] <- column[1]
  }
  expect_identical(faults, character())
})
