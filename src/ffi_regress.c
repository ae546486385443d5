/* The entry point that fits one regression. */
#include <limits.h>
#include <math.h>

#include "ffi_flow.h"
#include "ffi_graph.h"
#include "regression.h"

enum { MOST_SIGNALS = 1 << 16, MOST_BINS = 1 << 12 };

static const double *optional_doubles(SEXP list, const char *name, R_xlen_t length) {
  SEXP x = ffi_element(list, name);
  return Rf_isNull(x) ? NULL : ffi_doubles(x, length, name);
}

static double number(SEXP list, const char *name) {
  return ffi_double(ffi_element(list, name), name);
}

static int whole_number(SEXP list, const char *name, int lowest, int highest) {
  return ffi_integer(ffi_element(list, name), lowest, highest, name);
}

static sg_loss read_loss(SEXP list) {
  sg_loss loss = {.kind = (sg_loss_kind)whole_number(list, "kind", LOSS_LOCATION, LOSS_SOFTMAX)};
  SEXP curvature = ffi_element(list, "curvature");
  loss.curvature = ffi_doubles(curvature, loss.kind == LOSS_SOFTMAX ? -1 : 1, "curvature");
  loss.terms = ffi_length(curvature, "curvature");
  if (loss.kind != LOSS_SOFTMAX) {
    loss.shape = number(list, "shape");
    return loss;
  }
  SEXP widths = ffi_element(list, "widths");
  loss.widths = ffi_doubles(widths, -1, "widths");
  loss.bins = ffi_length(widths, "widths");
  ffi_require(loss.terms >= 1 && loss.terms <= loss.bins && loss.bins >= 2 &&
                  loss.bins <= MOST_BINS,
              "number of bins");
  loss.basis = optional_doubles(list, "basis", (R_xlen_t)loss.bins * loss.terms);
  ffi_require(loss.basis || loss.terms == loss.bins, "basis");
  return loss;
}

static sg_problem read_problem(SEXP list, const ffi_part *features) {
  const int n_rows = features->rows.n_rows;
  SEXP lambdas = ffi_element(list, "lambdas");
  sg_problem p = {.loss = read_loss(ffi_element(list, "loss"))};
  p.signals = features->signals;
  p.n_signals = features->n_signals;
  p.lambdas = ffi_doubles(lambdas, -1, "lambda");
  p.n_lambdas = ffi_length(lambdas, "lambda");
  p.n_folds = whole_number(list, "n_folds", 1, SG_MAX_FOLDS);
  p.fold = ffi_integers(ffi_element(list, "fold"), n_rows, "fold");
  p.response = ffi_doubles(ffi_element(list, "response"), n_rows, "response");
  p.multiplier = optional_doubles(list, "multiplier", n_rows);
  p.cost = ffi_doubles(ffi_element(list, "cost"), (R_xlen_t)p.n_signals + 1, "cost");
  p.start = optional_doubles(list, "start", ((R_xlen_t)p.n_signals + 1) * p.loss.terms);
  p.clip = number(list, "clip");
  p.alpha = number(list, "alpha");
  p.tolerance = number(list, "tolerance");
  p.give_up = number(list, "give_up");
  p.max_iterations = whole_number(list, "max_iterations", 0, INT_MAX / 4);
  p.patience = whole_number(list, "patience", 0, INT_MAX);
  p.collinear = whole_number(list, "collinear", 0, 1);
  p.refit = whole_number(list, "refit", 0, 1);
  ffi_require(p.n_signals <= MOST_SIGNALS && p.n_lambdas > 0 && p.alpha >= 0 && p.alpha <= 1 &&
                  (p.patience == 0 || p.n_folds > 1) &&
                  !(p.multiplier && p.loss.kind == LOSS_SOFTMAX),
              "regression");
  for (int row = 0; row < n_rows; row++) {
    const bool in_a_bin = p.response[row] >= 0 && p.response[row] < p.loss.bins;
    ffi_require(p.fold[row] >= 0 && p.fold[row] <= p.n_folds, "fold");
    ffi_require(p.fold[row] == 0 || p.loss.kind != LOSS_SOFTMAX || in_a_bin, "bin");
  }
  return p;
}

static double *missing_doubles(SEXP list, int at, R_xlen_t length) {
  double *values = REAL(SET_VECTOR_ELT(list, at, Rf_allocVector(REALSXP, length)));
  for (R_xlen_t i = 0; i < length; i++)
    values[i] = NA_REAL;
  return values;
}

SEXP ffi_regress(SEXP graph, SEXP problem) {
  const sg_host host = ffi_host();
  const ffi_part features = ffi_signals_part(graph, ffi_element(problem, "signals"), &host);
  const sg_problem p = read_problem(problem, &features);

  const char *names[] = {"lowest",        "highest",   "centre",         "spread", "weights",
                         "curve",         "held_loss", "held_predictor", "chosen", "iterations",
                         "gradient_norm", "objective", "converged",      ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  sg_solution s = {0};
  int at = 0;
  s.lowest = missing_doubles(result, at++, p.n_signals);
  s.highest = missing_doubles(result, at++, p.n_signals);
  s.centre = missing_doubles(result, at++, p.n_signals);
  s.spread = missing_doubles(result, at++, p.n_signals);
  s.weights =
      REAL(SET_VECTOR_ELT(result, at++, Rf_allocMatrix(REALSXP, p.n_signals + 1, p.loss.terms)));
  s.curve = missing_doubles(result, at++, p.n_lambdas);
  s.held_loss = missing_doubles(result, at++, p.n_folds > 1 ? features.rows.n_rows : 0);
  s.held_predictor = missing_doubles(result, at++, p.n_folds > 1 ? features.rows.n_rows : 0);
  ffi_require(sg_regress(&features.flow, &features.rows, &p, &s, &host) == SG_OK, "regression");
  SET_VECTOR_ELT(result, at++, Rf_ScalarInteger(s.chosen + 1));
  SET_VECTOR_ELT(result, at++, Rf_ScalarInteger(s.iterations));
  SET_VECTOR_ELT(result, at++, Rf_ScalarReal(s.gradient_norm));
  SET_VECTOR_ELT(result, at++, Rf_ScalarReal(s.objective));
  SET_VECTOR_ELT(result, at, Rf_ScalarLogical(s.converged));
  UNPROTECT(1);
  return result;
}
