# The mean of draws, kept from being ruled by their far tails. The exponential of a Student-t
# variable has no mean at all, so the plain average of its draws is whatever the largest makes it.

# A draw counts as no further from the median than this multiple of the distance within which this
# share of the draws on its side lies. A lognormal loses under 0.1 % of its mean to that at a log sd
# of 1, and about 1 % at 1.5. Draws at the median are on neither side, so a rare count is judged by
# its values above zero.
body_reach <- c(share = 0.9, multiple = 20)
# Spikes far beyond the body are real, as far as the data have shown them and they are not too rare.
spike_reach <- c(share = 0.98, multiple = 2)

# The mean and the quantiles of each row of `count` draws. Quantiles are draws, so counts stay
# counts. `span` is the range of the training data.
draw_figures <- function(draws, probs, span = 0, count = ncol(draws)) {
  ranks <- as.integer(pmax(1, ceiling(probs * count - 1e-9))) - 1L
  job <- list(
    draws = draws, count = as.integer(count), ranks = sort.int(unique(ranks)), body = body_reach,
    spikes = spike_reach, span = min(span, .Machine$double.xmax)
  )
  .Call(ffi_draw_figures, job)[, c(1, 1 + match(ranks, job$ranks)), drop = FALSE]
}
