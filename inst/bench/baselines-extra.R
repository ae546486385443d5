# Baselines for the extra cases. Each takes a case and gives each row's log density. Columns are
# modelled one after another, each given the earlier ones of its row. A value rounded to a step
# scores log(P(its cell) / step), as it does in `log_density()`.

#' Student-t regression whose log scale is linear too, by maximum likelihood
#' @param y Numeric vector.
#' @param location,scale Numeric matrices of regressors, without a constant.
#' @param train Integer vector of rows.
#' @returns List: each row's `location` and `scale`, and `df`.
fit_student <- function(y, location, scale, train) {
  whitened <- function(design) {
    design <- cbind(1, design)
    design %*% solve(chol(crossprod(design[train, ]) / length(train)))
  }
  location <- whitened(location)
  scale <- whitened(scale)
  start <- c(location %*% colMeans(location[train, ] * y[train]))
  unit <- sd((y - start)[train])
  law <- function(p) {
    list(
      location = start + unit * c(location %*% p[1 + seq_len(ncol(location))]),
      scale = unit * exp(c(scale %*% tail(p, ncol(scale)))), df = 1 + exp(p[1])
    )
  }
  loss <- function(p) -mean(student_scores(y, law(p))[train])
  p <- c(1, numeric(ncol(location) + ncol(scale)))
  law(nlminb(p, loss, control = list(iter.max = 500, eval.max = 1000))$par)
}

#' Log densities under a Student-t regression
#' @param y Numeric vector.
#' @param law List from `fit_student()`.
student_scores <- function(y, law) {
  dt((y - law$location) / law$scale, law$df, log = TRUE) - log(law$scale)
}

#' Scores of rounded values under a Student-t regression
#' @inheritParams student_scores
#' @param step,lowest Numbers: the rounding, and the value whose cell takes all below it.
rounded_scores <- function(y, law, step, lowest = -Inf) {
  below <- function(edge) pt((edge - law$location) / law$scale, law$df)
  log((below(y + step / 2) - (y > lowest) * below(y - step / 2)) / step)
}

#' Logs of fading means of a series' earlier absolute changes
#' @param y Numeric vector.
recent_movement <- function(y) {
  moves <- abs(c(0, diff(y)))
  typical <- mean(head(moves, 60))
  fading <- function(memory) recurse((1 - memory) * moves, memory, typical)
  log(vapply(c(0.5, 0.9, 0.98), fading, y) + typical / 100)
}

#' Rain as a Markov chain of wet days with gamma amounts
#' @param rain Numeric vector, rounded to 0.1.
#' @param design Numeric matrix of regressors.
#' @param train Integer vector of rows.
rain_scores <- function(rain, design, train) {
  design <- cbind(1, design)
  wet <- rain > 0
  linear <- function(y, rows, family) {
    c(design %*% glm.fit(design[rows, ], y[rows], family = family)$coefficients)
  }
  chance <- plogis(linear(wet, train, binomial()))
  wet_days <- train[wet[train]]
  # Amounts count from the edge of the dry cell.
  mean <- exp(linear(rain - 0.05, wet_days, Gamma("log")))
  cell <- function(shape) {
    above <- function(edge) pgamma(edge, shape, shape / mean, lower.tail = FALSE)
    above(rain - 0.1) - above(rain)
  }
  shape <- optimise(function(shape) -sum(log(cell(shape)[wet_days])), c(0.1, 5))$minimum
  log(ifelse(wet, chance * cell(shape), 1 - chance) / 0.1)
}

#' A weather generator: seasonal terms and two days of history for every column
#' @param case The weather case.
baseline_weather <- function(case) {
  table <- case$table
  train <- case$train[-(1:60)]
  angles <- outer(2 * pi * as.numeric(table$date) / 365.25, 1:2)
  season <- cbind(sin(angles), cos(angles))
  rain <- cbind(table$rain_mm > 0, log1p(table$rain_mm))
  temperature <- table$temp_c
  flow <- log(table$flow_ls)
  today <- cbind(rain, temperature, flow)
  past <- cbind(season, lagged(today, 1), lagged(today, 2))
  spread <- cbind(season, rain, lagged(rain, 1))
  regress <- function(y, location, scale = NULL) {
    fit_student(y, location, cbind(spread, scale), train)
  }
  # Evapotranspiration is computed from the temperature and the day of the year.
  evaporation <- regress(table$pet_mm, cbind(season, temperature, temperature * season))
  runoff <- regress(flow, cbind(past, rain, temperature), recent_movement(flow))
  rain_scores(table$rain_mm, past, train) +
    rounded_scores(temperature, regress(temperature, cbind(past, rain)), 0.1) +
    rounded_scores(table$pet_mm, evaporation, 0.1, lowest = 0) +
    student_scores(flow, runoff) - flow
}

#' One VAR(2) for all countries, on logs of the positive columns, with Student-t errors whose scale
#' follows the last change
#' @param case The panel case.
baseline_panel <- function(case) {
  x <- case$values
  positive <- colSums(x <= 0) == 0
  x[, positive] <- log(x[, positive])
  train <- case$train[case$step[case$train] > 2]
  last <- lagged(x, 1)
  change <- last - lagged(x, 2)
  scores <- vapply(seq_len(ncol(x)), function(j) {
    location <- cbind(last, change, (x - last)[, seq_len(j - 1)])
    scale <- log(sweep(abs(change), 2, apply(abs(change[train, ]), 2, median) / 2, "+"))
    student_scores(x[, j], fit_student(x[, j], location, scale, train))
  }, numeric(nrow(x)))
  ifelse(case$step > 2, rowSums(scores) - rowSums(x[, positive]), NA)
}

#' Student-t price changes whose scale follows the gap since the last trade, and recent movement
#' @param case The trades case.
baseline_trades <- function(case) {
  price <- case$table$price
  change <- cbind(c(0, diff(price)))
  gap <- c(1, diff(as.numeric(case$table$date)))
  location <- cbind(lagged(change, 1), lagged(change, 2))
  scale <- cbind(log(gap), log1p(gap), recent_movement(price))
  student_scores(c(change), fit_student(c(change), location, scale, case$train[-(1:60)]))
}
