# Numbers that stand for missing values, in files and data frames alike.

# Runs of one digit, the ends of 16-bit integers, and the fill values of netCDF and map grids.
missing_code_pattern <- paste0(
  "^(?:-?9{2,}(?:\\.9+)?|-9\\.9+|-0\\.99|-(?:7{3,}|8{3,}|9{3,}8|999\\.25|3276[78])|",
  "-?(?:1e\\+[23]0|(?:9\\.9[69]|3\\.40)\\d*e\\+3\\d))$"
)
# To show that a code lies far outside them, a column needs this many other values, or fewer if
# another column has that code.
least_other_rows <- c(alone = 10, shared = 3)

blank_missing_codes <- function(columns, rules) {
  blank_codes(columns, find_missing_codes(columns, rules), rules)
}

blank_codes <- function(columns, codes, rules = list()) {
  blanked <- list()
  for (place in which(names(columns) %in% names(codes))) {
    name <- names(columns)[place]
    if (is_plain_number(columns[[place]])) {
      coded <- columns[[place]] %in% codes[[name]]
      blanked[[name]] <- unique(columns[[place]][coded])
      columns[[place]][coded] <- NA
    }
  }
  for (code in unique(unlist(blanked))) {
    names <- names(Filter(function(found) code %in% found, blanked))
    mention_guess(paste("Read", code, "as missing in", quoted(names)), names, "as_is", rules)
  }
  columns
}

# Gives a list with the codes, such as -999, of each column that has any.
find_missing_codes <- function(columns, rules = list()) {
  numeric <- vapply(columns, is_plain_number, NA) & !names(columns) %in% rules$as_is
  declared <- declared_codes(rules$notes)
  codes <- rlang::rep_named(names(columns), list(NULL))
  # Codes lie beyond all true values, so most columns are cleared by their ends.
  ends <- vapply(columns[numeric], finite_range, c(0, 0))
  suspect <- which(numeric)[colSums(matrix(looks_like_code(ends) | ends %in% declared, 2)) > 0]
  codes[suspect] <- lapply(columns[suspect], column_codes, declared)
  codes[suspect] <- lapply(columns[suspect], column_codes, declared, shared = unlist(codes))
  codes[lengths(codes) > 0]
}

finite_range <- function(column) {
  ends <- c(min(column, Inf, na.rm = TRUE), max(column, -Inf, na.rm = TRUE))
  if (all(is.finite(ends)) || !any(is.finite(column))) ends else range(column, finite = TRUE)
}

declared_codes <- function(notes) {
  if (length(notes) == 0) {
    return(NULL)
  }
  notes <- gsub("\u2212", "-", fold_case(as.character(notes)), fixed = TRUE)
  found <- regmatches(notes, gregexpr("(?<![\\w.-])-?\\d+(?:[.,]\\d+)?", notes, perl = TRUE))
  says_missing <- matches(notes, "missing|no.?data|not available|fill.?value|fehl|manquant")
  numbers <- as.numeric(sub(",", ".", unlist(found), fixed = TRUE))
  signs <- (looks_like_code(numbers) & numbers != 99) + (numbers < 0) +
    rep(says_missing, lengths(found))
  unique(numbers[signs >= 2])
}

looks_like_code <- function(numbers) {
  matches(sprintf("%.15g", numbers), missing_code_pattern)
}

# A column may have several codes, so its few most extreme values are the candidates. `shared` are
# the codes of the table's other columns.
column_codes <- function(column, declared, shared = NULL) {
  column <- column[is.finite(column)]
  distinct <- sort(unique(column), method = "quick")
  extremes <- unique(c(utils::head(distinct, 3), utils::tail(distinct, 3)))
  suspects <- extremes[looks_like_code(extremes) | extremes %in% declared]
  # 99 is often a true value, and must not hide how far the others reach.
  suspects <- suspects[suspects != 99 | sum(column == 99) > 1]
  others <- column[!column %in% suspects]
  if (length(others) == 0) {
    return(if (all(suspects %in% c(declared, shared))) suspects)
  }
  is_code <- function(code) {
    outside <- code < min(others) || code > max(others)
    enough <- length(others) >= least_other_rows[[if (code %in% shared) "shared" else "alone"]]
    outside && (code %in% declared || enough && is_far_outside(code, sum(column == code), others))
  }
  Filter(is_code, suspects)
}

is_far_outside <- function(code, count, others) {
  if (code > 0 && length(unique(others)) < 5) {
    return(FALSE)
  }
  ends <- range(others)
  distance <- max(ends[1] - code, code - ends[2])
  # 999 among prices near 800 is a price, however little they vary.
  scale <- max(diff(ends), abs(ends[sign(ends) == sign(code)]))
  # A change of sign or a repeat makes a true extreme less likely.
  needed <- if (code < 0 && ends[1] >= 0) 0.5 else if (count > 1 && code != 99) 1.5 else 3
  distance > needed * scale
}
