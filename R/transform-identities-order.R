# The search for inequalities: order between columns, columns that never fall or rise, and bounds.
#
# That a gap has never been negative says little: smooth growth and far-apart columns do as much by
# chance. The evidence for a rule is that the gap often could have crossed zero, and did not.

# A gap is near zero if it is under half of the median move of the rows around it.
local_rows <- 11
least_near_gaps <- 10
# Fewer do for a column's own increments, which are one test and not one for each pair of columns.
least_near_increments <- 6
# A rate that was raised a few times, and otherwise held, may yet be cut.
least_positive_gaps <- 15
# After this many independent rows without a crossing, a rule costs little even if it is none.
least_independent_gaps <- 100
# Pairs are screened on this many rows, and only each column's nearest partners are tested in full.
screening_rows <- 40
nearest_partners <- 4
# A relation cannot be used in rows that lack one of its terms.
least_usable_share <- 0.8
# A value is a bound if the column comes to it this often, and much more often than to its
# neighbours.
least_visits <- 8
least_piled_share <- 0.01
pile_ratio <- 3
least_other_values <- 10

# Counts of the gaps that are `near` zero, and that are so `far` above their neighbours
# that the same move downwards would have crossed; and of `independent` rows.
gap_evidence <- function(gap) {
  n <- length(gap)
  move <- abs(diff(gap))
  around <- function(x) stats::runmed(x, local_rows, endrule = "constant")
  ranks <- rank(gap) - (n + 1) / 2
  persistence <- max(0, sum(ranks[-1] * ranks[-n]) / sum(ranks^2), na.rm = TRUE)
  list(
    near = sum(gap < around(c(move[1], move)) / 2 | (gap == 0 & c(0, gap[-n]) > 0)),
    far = sum(gap > 2 * around(gap)), independent = n * (1 - persistence) / (1 + persistence)
  )
}

is_rule <- function(gap, between_columns) {
  if (any(gap < 0) || sum(gap > 0) < least_positive_gaps || is_flat(min(gap), max(gap))) {
    return(FALSE)
  }
  evidence <- gap_evidence(gap)
  least_near <- if (between_columns) least_near_gaps else least_near_increments
  reaches <- !between_columns || evidence$near + evidence$far >= least_near_gaps
  evidence$near >= least_near || (evidence$independent >= least_independent_gaps && reaches)
}

monotone_relations <- function(terms, columns) {
  width <- length(terms) / 2
  relations <- lapply(columns, function(j) {
    change <- terms[[j]] - terms[[width + j]]
    if (min(change, 0, na.rm = TRUE) < 0 && max(change, 0, na.rm = TRUE) > 0) {
      return(NULL)
    }
    change <- signif(change[!is.na(change)], 8)
    side <- sign(sum(change))
    usable <- length(change) >= least_usable_share * sum(!is.na(terms[[width + j]]))
    if (usable && is_rule(side * change, between_columns = FALSE)) {
      new_relation(c(j, width + j), c(side, -side))
    }
  })
  Filter(length, relations)
}

# A matrix with a row for each pair of columns of which the first is never above the second.
ordered_pairs <- function(values, columns) {
  if (length(columns) < 2) {
    return(matrix(0L, 0, 2))
  }
  pairs <- screened_pairs(values[, columns, drop = FALSE])
  pairs[] <- columns[pairs]
  # Columns that are independent, or far apart, keep their order with the rows paired at random.
  least_crossings <- least_near_gaps + 2 * log(length(columns))
  holds <- vapply(seq_len(nrow(pairs)), function(k) {
    low <- values[, pairs[k, 1]]
    high <- values[, pairs[k, 2]]
    both <- which(!is.na(low) & !is.na(high))
    length(both) >= least_usable_share * sum(!is.na(low) | !is.na(high)) &&
      all(low[both] <= high[both]) &&
      shuffled_crossings(low[both], high[both]) >= least_crossings &&
      is_rule(high[both] - low[both], between_columns = TRUE)
  }, NA)
  pairs[holds, , drop = FALSE]
}

shuffled_crossings <- function(low, high) {
  sum(as.double(findInterval(low, sort.int(high), left.open = TRUE))) / length(high)
}

screened_pairs <- function(values) {
  ends <- apply(values, 2, range, na.rm = TRUE)
  means <- colMeans(values, na.rm = TRUE)
  pairs <- which(outer(means, means, `<`) & outer(ends[2, ], ends[1, ], `>`), arr.ind = TRUE)
  low <- pairs[, 1]
  high <- pairs[, 2]
  for (row in spread_rows(nrow(values), screening_rows)) {
    x <- unname(values[row, ])
    crossed <- x[low] > x[high]
    left <- is.na(crossed) | !crossed
    low <- low[left]
    high <- high[left]
  }
  distance <- means[high] - means[low]
  place <- function(column) replace(column, order(column, distance), sequence(tabulate(column)))
  unname(cbind(low, high)[pmin(place(low), place(high)) <= nearest_partners, , drop = FALSE])
}

spread_rows <- function(rows, most) {
  if (rows <= most) seq_len(rows) else round(seq(1, rows, length.out = most))
}

# The fewest relations that give an order, each with the `owner` that should take it as a limit.
# Orders are built from the middle outwards: a bar's high and low come from its open and close.
order_relations <- function(plan, pairs, declared) {
  if (length(pairs) == 0) {
    return(list())
  }
  columns <- sort(unique(c(pairs)))
  follows <- vapply(plan$computed[columns], function(form) any(form$of <= plan$width), NA)
  left <- !follows | columns %in% declared
  below <- reachable(pairs)[left, left, drop = FALSE]
  columns <- columns[left]
  links <- which(below & below %*% below == 0, arr.ind = TRUE)
  downward <- chain_lengths(t(below)) > chain_lengths(below) + 1
  lapply(order(links[, 1], links[, 2]), function(k) {
    pair <- columns[links[k, ]]
    c(new_relation(pair, c(-1, 1)), list(owner = pair[if (downward[links[k, 1]]) 1 else 2]))
  })
}

# For the columns in some pairs, in order: does a chain of pairs lead from one to another?
reachable <- function(pairs) {
  columns <- sort(unique(c(pairs)))
  below <- matrix(FALSE, length(columns), length(columns))
  below[matrix(match(pairs, columns), ncol = 2)] <- TRUE
  for (k in seq_along(columns)) {
    below[below[, k], below[k, ]] <- TRUE
  }
  below
}

# The longest chain that leads up to each column.
chain_lengths <- function(below) {
  depth <- numeric(ncol(below))
  for (k in order(colSums(below))) {
    depth[k] <- max(0, depth[below[, k]] + 1)
  }
  depth
}

# A column's bounds, moved in to a lowest or highest value on which its values pile up.
piled_bounds <- function(x, bounds) {
  x <- x[!is.na(x)]
  c(if (is_piled(-x)) min(x) else bounds[1], if (is_piled(x)) max(x) else bounds[2])
}

is_piled <- function(x) {
  top <- x == max(x)
  rare <- sum(top) < max(least_visits, least_piled_share * length(x))
  if (rare || sum(diff(c(FALSE, top)) > 0) < least_visits) {
    return(FALSE)
  }
  counts <- rle(sort.int(x[!top], decreasing = TRUE))$lengths
  length(counts) >= least_other_values && sum(top) >= pile_ratio * max(counts[1:3])
}
