/* The entry points for the uniforms of a forecast and the figures of its draws. */
#include "ffi_forecast.h"

#include <limits.h>

#include "forecast.h"

enum { MOST_RESPONSES = 1 << 24 };

SEXP ffi_spread_uniforms(SEXP job) {
  const sg_host host = ffi_host();
  sg_spreading spreading = {0};
  const int count = ffi_integer(ffi_element(job, "futures"), 1, INT_MAX, "number of futures");
  spreading.n_futures = count;
  spreading.n_steps = ffi_integer(ffi_element(job, "steps"), 1, INT_MAX, "number of steps");
  spreading.n_columns = ffi_integer(ffi_element(job, "columns"), 1, INT_MAX, "number of columns");
  spreading.n_ages = ffi_integer(ffi_element(job, "ages"), 0, INT_MAX, "number of ages");
  const double responses = (double)spreading.n_ages * spreading.n_columns * spreading.n_columns;
  const double rows = (double)spreading.n_steps * count;
  ffi_require(spreading.n_ages != 1 && responses <= MOST_RESPONSES, "number of ages");
  ffi_require(rows * spreading.n_columns <= INT_MAX, "size of a simulation");
  spreading.responses = ffi_doubles(ffi_element(job, "responses"), (R_xlen_t)responses, "response");
  spreading.scores = ffi_doubles(ffi_element(job, "scores"), count, "vector of scores");
  spreading.lattice = ffi_integers(ffi_element(job, "lattice"), count, "lattice");
  for (int i = 0; i < count; i++)
    ffi_require(spreading.lattice[i] >= 0 && spreading.lattice[i] < count, "lattice");

  SEXP uniforms = PROTECT(Rf_allocMatrix(REALSXP, (int)rows, spreading.n_columns));
  spreading.uniforms = REAL(uniforms);
  GetRNGstate();
  for (R_xlen_t i = 0, size = XLENGTH(uniforms); i < size; i++)
    spreading.uniforms[i] = unif_rand();
  PutRNGstate();
  sg_spread_uniforms(&spreading, &host);
  UNPROTECT(1);
  return uniforms;
}

static sg_reach read_reach(SEXP reach) {
  const double *values = ffi_doubles(reach, 2, "reach");
  ffi_require(values[0] > 0 && values[0] <= 1, "reach");
  return (sg_reach){values[0], values[1]};
}

SEXP ffi_draw_figures(SEXP job) {
  const sg_host host = ffi_host();
  sg_summarising summarising = {0};
  SEXP draws = ffi_element(job, "draws"), ranks = ffi_element(job, "ranks");
  const int count = ffi_integer(ffi_element(job, "count"), 1, INT_MAX, "number of draws");
  summarising.draws = ffi_doubles(draws, -1, "vector of draws");
  ffi_require(XLENGTH(draws) % count == 0 && XLENGTH(draws) / count <= INT_MAX, "vector of draws");
  summarising.n_draws = count;
  summarising.n_forecasts = (int)(XLENGTH(draws) / count);
  summarising.ranks = ffi_integers(ranks, -1, "rank");
  ffi_require(XLENGTH(ranks) <= count, "rank");
  summarising.n_ranks = (int)XLENGTH(ranks);
  for (int k = 0; k < summarising.n_ranks; k++) {
    const int rank = summarising.ranks[k];
    ffi_require(rank > (k > 0 ? summarising.ranks[k - 1] : -1) && rank < count, "rank");
  }
  summarising.body = read_reach(ffi_element(job, "body"));
  summarising.spikes = read_reach(ffi_element(job, "spikes"));
  ffi_require(summarising.body.share <= summarising.spikes.share, "reach");
  summarising.span = ffi_double(ffi_element(job, "span"), "span");

  SEXP figures = PROTECT(Rf_allocMatrix(REALSXP, summarising.n_forecasts, summarising.n_ranks + 1));
  summarising.figures = REAL(figures);
  sg_draw_figures(&summarising, &host);
  UNPROTECT(1);
  return figures;
}
