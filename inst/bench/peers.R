# Baselines fitted and filtered by rugarch and rmgarch. Both model the errors of the baseline VAR,
# in units of their standard deviation, which their optimisers need.

#' GJR-GARCH(1, 1) with Student-t errors
#' @param regressors Numeric matrix for the mean, or `NULL`.
#' @param fixed Named list of parameters.
gjr_spec <- function(regressors = NULL, fixed = list()) {
  rugarch::ugarchspec(
    variance.model = list(model = "gjrGARCH"),
    mean.model = list(armaOrder = c(0, 0), include.mean = FALSE, external.regressors = regressors),
    distribution.model = "std", fixed.pars = fixed
  )
}

#' Make a baseline from a model of a VAR's errors
#' @param model Function of the scaled errors, from the first training row on, and of the number of
#'   them to fit. It gives each row's log density.
on_var_errors <- function(model) {
  function(x, train) {
    var <- fit_var(x, train)
    units <- sqrt(diag(var$covariance))
    errors <- sweep(var$errors, 2, units, "/")[train[1]:nrow(x), ]
    run <- function(signs) model(unname(sweep(errors, 2, signs, "*")), length(train))
    # The peers let the weight of falls go below zero, and then stop at a negative variance. On the
    # mirror image of a column the model is the same, and their bounds keep that weight positive.
    scores <- tryCatch(run(1), error = function(error) {
      asymmetry <- apply(var$errors, 2, function(column) fit_gjr(column, train)$weights[3])
      run(ifelse(asymmetry < 0, -1, 1))
    })
    c(rep(NA, train[1] - 1), scores - sum(log(units)))
  }
}

#' One rugarch model for each column, given the earlier columns of its row
#' @param errors Numeric matrix.
#' @param fitted_rows Whole number of rows to fit on.
rugarch_chain <- function(errors, fitted_rows) {
  rowSums(vapply(seq_len(ncol(errors)), function(j) {
    earlier <- if (j > 1) errors[, seq_len(j - 1), drop = FALSE]
    fit <- rugarch::ugarchfit(
      gjr_spec(earlier), errors[, j],
      out.sample = nrow(errors) - fitted_rows, solver = "hybrid"
    )
    fixed <- as.list(rugarch::coef(fit))
    filtered <- rugarch::ugarchfilter(gjr_spec(earlier, fixed), errors[, j], n.old = fitted_rows)
    sds <- as.numeric(rugarch::sigma(filtered))
    z <- as.numeric(rugarch::residuals(filtered)) / sds
    log(rugarch::ddist("std", z, shape = fixed$shape) / sds)
  }, numeric(nrow(errors))))
}

#' rmgarch's DCC(1, 1) with multivariate Student-t errors
#' @inheritParams rugarch_chain
rmgarch_dcc <- function(errors, fitted_rows) {
  training <- errors[seq_len(fitted_rows), ]
  spec <- function(margins, fixed = list()) {
    rmgarch::dccspec(margins, distribution = "mvt", fixed.pars = fixed)
  }
  free <- rugarch::multispec(replicate(ncol(errors), gjr_spec()))
  margins <- rugarch::multifit(free, training, solver = "hybrid")
  fit <- rmgarch::dccfit(spec(free), training, fit = margins, fit.control = list(eval.se = FALSE))
  joint <- as.list(setNames(rugarch::coef(fit, type = "dcc"), c("dcca1", "dccb1", "mshape")))
  fixed <- lapply(margins@fit, function(margin) gjr_spec(fixed = as.list(rugarch::coef(margin))))
  filtered <- rmgarch::dccfilter(
    spec(rugarch::multispec(fixed), joint), errors,
    filter.control = list(n.old = fitted_rows)
  )
  covariances <- rmgarch::rcov(filtered)
  sds <- sqrt(t(apply(covariances, 3, diag)))
  roots <- correlation_roots(t(matrix(covariances, ncol(errors)^2)))
  student_log_density(errors / sds, roots, joint$mshape) - rowSums(log(sds))
}

#' The baselines of the peers that are installed
peer_baselines <- function() {
  peers <- list(rugarch = rugarch_chain, rmgarch = rmgarch_dcc)
  installed <- vapply(names(peers), function(name) nzchar(system.file(package = name)), logical(1))
  lapply(peers[installed], on_var_errors)
}
