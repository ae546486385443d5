for (name in names(identity_cases)) {
  test_that(paste("an identity holds in draws, scenarios, updates and inverses:", name), {
    holds <- identity_cases[[name]][[2]]
    table <- with_seed(nchar(name), identity_cases[[name]][[1]]())
    first <- quiet_fit(table[1:140, , drop = FALSE])
    model <- update(first, table[141:150, , drop = FALSE])
    continues <- function(paths) {
      futures <- split(paths[names(table)], paths$.sim)
      all(vapply(futures, function(x) holds(rbind(table[150, , drop = FALSE], x)), NA))
    }
    paths <- simulate(model, 20, seed = 1, h = 30)
    expect_true(continues(paths))
    expect_equal(paths, simulate(first, 20, seed = 1, h = 30, newdata = table))
    chunks <- simulate(model, 20, seed = 1, h = 30, summarise = identity, chunk_size = 7)
    expect_equal(unlist(lapply(chunks, `[[`, ncol(paths))), paths[[ncol(paths)]])
    fresh <- simulate(model, 5, seed = 1, h = 10, start = "new")
    expect_true(all(vapply(split(fresh, fresh$.sim), holds, NA)))

    given <- paths[2, c(".step", names(table)[min(2, ncol(table))])]
    fixed <- simulate(model, 20, seed = 1, h = 3, given = given)
    expect_true(continues(fixed))
    expect_identical(fixed[fixed$.step == 2, names(given)[2]], rep(given[[2]], 20))

    u <- with_seed(1, matrix(runif(10 * ncol(table)), 10))
    expect_true(continues(data.frame(.sim = 1, from_uniform(model, u, continue = TRUE))))
    expect_lt(max(abs(from_uniform(model, to_uniform(model)) - as.matrix(table))), 0.21)
    expect_true(all(is.finite(log_density(model)[-(1:2)])))
  })
}

test_that("quantiles and means keep the order of bars and of a running total", {
  table <- with_seed(1, transform(price_bars(), traded = cumsum(rexp(300))))
  forecast <- predict(quiet_fit(table), h = 4)
  for (figure in c(".mean", "q5", "q50", "q95")) {
    rows <- split(forecast[[figure]], forecast$.series)
    expect_true(are_bars(rows))
    expect_true(all(diff(c(table$traded[300], rows$traded)) >= 0))
  }
})

test_that("the density of a gap and its atom add up to one, in the column's own units", {
  bars <- with_seed(2, price_bars())
  model <- quiet_fit(bars)
  for (column in c("high", "low")) {
    row <- replace(bars[300, ], c("high", "low"), NA_real_)
    base <- if (column == "high") max(row$open, row$close) else min(row$open, row$close)
    score <- function(value) log_density(model, rbind(bars[280:299, ], replace(row, column, value)))
    gaps <- seq(0, 1.8, length.out = 61)^2
    middles <- base + (gaps[-1] - diff(gaps) / 2) * if (column == "high") 1 else -1
    density <- exp(vapply(c(base, middles), function(x) score(x)[21], 0) - score(NA_real_)[21])
    expect_equal(sum(density * c(1, diff(gaps))), 1, tolerance = 0.02)
  }
})

test_that("a bar's low reaches as far as its high does, and never to zero", {
  bars <- with_seed(2, price_bars())
  model <- quiet_fit(bars)
  drawn <- simulate(model, 300, seed = 1, h = 20)
  reach <- function(x) stats::quantile(pmin(x$open, x$close) - x$low, 0.999, names = FALSE)
  expect_lt(reach(drawn), 2 * reach(bars))
  bars$low[300] <- 0
  expect_identical(suppressWarnings(log_density(model, bars))[300], -Inf)
})

test_that("a total adds nothing to the density of its parts", {
  parts <- with_seed(1, positive_parts())
  model <- quiet_fit(transform(parts, all = a + b + c))
  expect_equal(log_density(model), log_density(sigspline(parts)))
})

test_that("a row that breaks an identity is named, and a refit lets the identity go", {
  table <- with_seed(1, transform(positive_parts(), total = a + b + c))
  expect_message(model <- sigspline(table), "`total` equals", class = "sigsplines_message_identity")
  expect_match(summary(model)$choices[["total"]], "equals `a` + `b` + `c`", fixed = TRUE)
  table$total[77] <- 500
  expect_warning(
    density <- log_density(model, table), "row 77.*constraints = FALSE",
    class = "sigsplines_warning_support"
  )
  expect_identical(which(density == -Inf), 77L)
  refitted <- suppressMessages(update(model, table[77, ], refit = TRUE))
  expect_true(all(is.finite(log_density(refitted)[-1])))
})

test_that("each path of a panel goes on from its own last value, across missing rows", {
  id <- rep(1:3, each = 60)
  panel <- data.frame(id, y = ave(with_seed(1, rexp(180)), id, FUN = cumsum))
  last <- panel$y[c(60, 119, 180)]
  panel$y[120] <- NA
  model <- quiet_fit(panel, id = "id")
  first <- simulate(model, 200, seed = 1, h = 1)
  expect_equal(as.vector(tapply(first$y, first$id, min)), last, tolerance = 0.005)
  expect_true(all(first$y >= last))
  expect_warning(update(model, data.frame(id = 2, y = last[2] - 1)), "never falls")
})

test_that("a backtest forecasts a running total from each origin's own level", {
  table <- with_seed(1, data.frame(y = cumsum(rexp(120))))
  model <- quiet_fit(table)
  settings <- list(h = 2L, nsim = 200, outcome = "change", alpha = 0.01, levels = 0.9)
  settings$weights <- matrix(0, 1, 0)
  figures <- with_seed(1, forecast_figures(model, model_series(model), 100:110, settings))
  expect_true(all(figures$value_at_risk >= 0 & figures$mean < 5))
})
