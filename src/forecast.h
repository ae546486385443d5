/* The draws behind a forecast: uniforms that are spread evenly, and the figures of many draws. */
#ifndef SG_FORECAST_H
#define SG_FORECAST_H

#include "host.h"

typedef struct {
  int n_steps, n_futures, n_columns;
  /* The answer of a column to a shock, as age x shock x column. The last age stands for all older
     ones too. With no ages the futures are taken in a random order. */
  int n_ages;
  const double *responses;
  /* For each future: its normal score, and its place in the lattice, from 0. */
  const double *scores;
  const int *lattice;
  /* Step x future x column: random uniforms on entry, and the spread ones on return. */
  double *uniforms;
} sg_spreading;

void sg_spread_uniforms(const sg_spreading *job, const sg_host *host);

/* A draw may lie `multiple` times as far from the median as `share` of the draws on its side do. */
typedef struct {
  double share, multiple;
} sg_reach;

typedef struct {
  int n_forecasts, n_draws, n_ranks;
  const double *draws; /* forecast x draw */
  const int *ranks;    /* from 0, in rising order */
  sg_reach body, spikes;
  double span;     /* the furthest that spikes reach */
  double *figures; /* forecast x (the mean, then each rank); NaN if a draw is NaN */
} sg_summarising;

void sg_draw_figures(const sg_summarising *job, const sg_host *host);

#endif
