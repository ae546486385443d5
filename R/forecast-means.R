# The mean of draws, kept from being ruled by their far tails. The exponential of a Student-t
# variable has no mean at all, so the plain average of its draws is whatever the largest makes it.

# A draw counts as no further from the median than this multiple of the distance within which this
# share of the draws on its side lies. A lognormal loses under 0.1 % of its mean to that at a log sd
# of 1, and about 1 % at 1.5. Draws at the median are on neither side, so a rare count is judged by
# its values above zero.
body_reach <- c(share = 0.9, multiple = 20)
# Spikes far beyond the body are real, as far as the data have shown them and they are not too rare.
spike_reach <- c(share = 0.98, multiple = 2)

# `sorted` has the draws of a forecast in each column. `span` is the range of the training data.
bounded_means <- function(sorted, span) {
  count <- nrow(sorted)
  middle <- sorted[(count + 1) %/% 2, ]
  centre <- rep(middle, each = count)
  limit <- function(side, beyond) {
    distance <- function(reach) {
      outside <- beyond - pmax(1, floor(reach[["share"]] * beyond))
      rank <- if (side > 0) count - pmax(outside, 0) else 1 + pmax(outside, 0)
      reach[["multiple"]] * abs(sorted[cbind(rank, seq_along(rank))] - middle)
    }
    middle + side * pmax(distance(body_reach), pmin(distance(spike_reach), span))
  }
  lowest <- limit(-1, colSums(sorted < centre))
  highest <- limit(1, colSums(sorted > centre))
  for (k in which(sorted[1, ] < lowest | sorted[count, ] > highest)) {
    sorted[, k] <- pmin(pmax(sorted[, k], lowest[k]), highest[k])
  }
  colMeans(sorted)
}
