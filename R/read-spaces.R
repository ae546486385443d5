# Tables whose cells are separated by spaces. A space may also stand within a cell, and an empty
# cell leaves no trace but its width, so the count of words is not always enough.

word_pattern <- "\"[^\"]*\"|[^ \t]+"

# Most lines have a wide gap, and their commas can all be part of numbers or dates.
is_aligned_by_spaces <- function(text) {
  gaps <- matches(text, "[^ ,] {2,}[^ ,]")
  separated <- matches(text, "[\t;|]|(?<!\\d),|,(?!\\d| \\d{4})|\\.\\d+,|-\\d\\d,")
  mean(gaps & !separated) > 0.5
}

# With single spaces only a header tells two columns from "1 234" or "2021-01-29 10:00".
is_split_by_spaces <- function(text) {
  lines <- describe_lines(text)
  width <- lines$words[lines$typical][1]
  above <- lines$words[seq_len(which.max(lines$typical) - 1)]
  isTRUE(width > 1) && (length(above) == 0 || any(above >= max(2, width - 1)))
}

# Gives, for each line, its number of `words`, whether it holds `data`, and whether it has the most
# `typical` shape of such lines.
describe_lines <- function(text) {
  text <- gsub("\u00a0(?!\\d{3})", " ", text, perl = TRUE)
  masked <- gsub("\"(?=[^\"]*\\d)[^\"a-zA-Z]*\"", "0", text, perl = TRUE)
  count <- function(pattern) {
    count_character(gsub(pattern, "\001", masked, perl = TRUE), "\001")
  }
  words <- count(word_pattern)
  values <- count("(?<!\\S)(?:[-+(.$]*\\d\\S*|[-.*:]+|NA|NaN|N/A)(?!\\S)")
  possible <- values > 0 & matches(text, "^(?! *#).*\\d")
  shape <- paste(words, values)
  typical <- possible & shape %in% commonest(rev(shape[possible]))
  numeric <- typical | (possible & values > words / 2)
  # A title full of numbers stands apart from the typical lines.
  run <- cumsum(!numeric)
  within <- run >= min(run[typical], Inf) & run <= max(run[typical], -Inf)
  list(words = words, data = numeric & within, typical = typical)
}

spaces_to_tabs <- function(text) {
  text <- gsub("\t|(?<!\\d)\u00a0|\u00a0(?!\\d{3})", " ", text, perl = TRUE)
  # A header is often written as a comment.
  comment <- matches(text, "^# ")
  leading <- comment & cumsum(!matches(text, "^#")) == 0
  header <- c(which(leading & matches(text, "\\w {3,}\\w")), max(which(leading), 0))
  text[header] <- sub("#", " ", text[header], fixed = TRUE)
  lines <- describe_lines(text)
  if (!any(lines$typical)) {
    return(text)
  }
  tabular <- find_tabular_lines(text, lines)
  text[tabular] <- split_tabular_lines(text[tabular], lapply(lines, `[`, tabular))
  text
}

# Titles and notes stay whole, so that they cannot pass for a header.
find_tabular_lines <- function(text, lines) {
  place <- seq_along(text)
  first <- which.max(lines$data)
  among_data <- place >= first & place <= max(which(lines$data))
  spaced <- matches(text, "\\S {2,}\\S|^ {4}")
  width <- lines$words[lines$typical][1]
  # A sentence may hold a double space, but has more words and fewer gaps than a header.
  above <- which(place < first)
  gaps <- lengths(strsplit(trimws(text[above]), " {2,}"))
  spaced[above[lines$words[above] > width + 1 & gaps < width / 2]] <- FALSE
  headed <- any(spaced[above])
  fitting <- (width - lines$words) %in% c(0, if (!headed) 1)
  nearest <- place == max(which(fitting & place < first), 0)
  spaced | (among_data & !matches(text, "^ *#")) | (!headed & (nearest | place == first - 1))
}

split_tabular_lines <- function(text, lines) {
  split_at <- function(gap) {
    gsub(paste0("\"[^\"]*\"(*SKIP)(*FAIL)|", gap), "\t", trimws(text), perl = TRUE)
  }
  headings <- seq_len(which.max(lines$data) - 1)
  is_even <- function(split) {
    fields <- count_character(split, "\t")
    width <- unique(fields[lines$data])
    length(width) == 1 && width > 0 && (length(headings) == 0 || fields[headings[1]] == width)
  }
  by_word <- split_at(" +")
  if (is_even(by_word)) {
    return(by_word)
  }
  by_gap <- split_at(" {2,}")
  if (is_even(by_gap)) {
    return(by_gap)
  }
  split_by_position(text, lines) %||% indent_header(by_word, headings, lines)
}

# `write.table()` gives no name to its column of row names.
indent_header <- function(split, headings, lines) {
  short <- headings[lines$words[headings] == min(lines$words[lines$data]) - 1]
  short <- short[startsWith(split[short], "\"")]
  replace(split, short, paste0("\t", split[short]))
}

# Put each word in the column that it stands over. Gives `NULL` if the lines are not aligned.
split_by_position <- function(text, lines) {
  found <- gregexpr(word_pattern, text, perl = TRUE)
  line <- rep(seq_along(text), lengths(found))
  start <- unlist(found)
  end <- start + unlist(lapply(found, attr, "match.length")) - 1
  word <- substring(text[line], start, end)
  value <- matches(word, "^[-+(.$]*\\d")
  columns <- covered_ranges(start[lines$data[line]], end[lines$data[line]])
  column <- nearest_range(start, end, columns)
  shared <- c(FALSE, diff(line) == 0 & diff(column) == 0)
  if (any(shared & lines$data[line] & value & c(FALSE, utils::head(value, -1)))) {
    return(NULL)
  }
  first <- !duplicated(line)
  column <- place_headings(column, line, lines)
  steps <- ifelse(first, column - 1, c(0, diff(column)))
  joints <- ifelse(steps == 0 & !first, " ", strrep("\t", pmax(steps, 0)))
  padding <- strrep("\t", length(columns$start) - column[c(first[-1], TRUE)])
  paste0(vapply(split(paste0(joints, word), line), paste, "", collapse = ""), padding)
}

covered_ranges <- function(start, end) {
  size <- max(end) + 1
  covered <- cumsum(tabulate(start, size) - tabulate(end + 1, size)) > 0
  change <- diff(c(FALSE, covered))
  list(start = which(change == 1), end = which(change == -1) - 1)
}

nearest_range <- function(start, end, ranges) {
  borders <- (ranges$start[-1] + utils::head(ranges$end, -1)) / 2
  findInterval((start + end) / 2, borders) + 1
}

# A header with one word for each column need not stand exactly over them.
place_headings <- function(column, line, lines) {
  typical <- column[line == which.max(lines$typical)]
  for (heading in seq_len(which.max(lines$data) - 1)) {
    own <- line == heading
    if (sum(own) == max(column)) {
      column[own] <- seq_len(max(column))
    } else if (sum(own) == length(typical) && anyDuplicated(column[own])) {
      column[own] <- typical
    }
  }
  column
}
