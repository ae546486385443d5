price_bars <- function(rows = 300, ticks = 20) {
  price <- matrix(100 * exp(cumsum(rnorm(rows * ticks, sd = 0.002))), ticks)
  data.frame(
    open = price[1, ], high = apply(price, 2, max), low = apply(price, 2, min),
    close = price[ticks, ]
  )
}

positive_parts <- function(rows = 150, columns = 3) {
  names <- letters[seq_len(columns)]
  as.data.frame(matrix(rlnorm(rows * columns, 3, 0.4), rows, dimnames = list(NULL, names)))
}

# What the search says of a table, without a fit.
identities_in <- function(table, ...) {
  series <- as_series(table)
  bounds <- vector("list", ncol(series$values))
  coding <- suppressMessages(new_coding(series, bounds, sigspline_spec(...)))
  sub(", so .*", "", describe_identities(coding, colnames(series$values)))
}

are_bars <- function(x) all(x$high >= pmax(x$open, x$close), x$low <= pmin(x$open, x$close))

# Tables with identities, each with a function that says whether some successive rows keep them.
identity_cases <- list(
  bars = list(function() price_bars(150), are_bars),
  bars_in_ticks = list(function() round(price_bars(150), 1), are_bars),
  total = list(
    function() round(transform(positive_parts(), total = a + b + c), 1),
    function(x) all(abs(x$total - x$a - x$b - x$c) < 0.21)
  ),
  shares = list(
    function() as.data.frame(prop.table(as.matrix(positive_parts()^3), 1)),
    function(x) all(abs(x$a + x$b + x$c - 1) < 1e-12, x[c("a", "b", "c")] >= 0)
  ),
  votes = list(
    function() stats::setNames(as.data.frame(t(rmultinom(150, 20, c(6, 3, 1)))), c("a", "b", "c")),
    function(x) all(x$a + x$b + x$c == 20, x$c >= 0, x$b %% 1 == 0)
  ),
  running = list(
    function() data.frame(up = cumsum(rpois(150, 1)), down = 400 - cumsum(rexp(150))),
    function(x) all(diff(x$up) >= 0, x$up %% 1 == 0, diff(x$down) <= 0, x$down >= 0)
  ),
  accumulated = list(
    function() transform(data.frame(day = rpois(150, 6)), so_far = cumsum(day)),
    function(x) all(diff(x$so_far) == x$day[-1])
  ),
  ceiling = list(
    function() data.frame(humidity = pmin(100, rnorm(150, 85, 12))),
    function(x) all(x$humidity <= 100)
  )
)
