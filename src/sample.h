/* Runs a flow forward in time over many paths at once. */
#ifndef SG_SAMPLE_H
#define SG_SAMPLE_H

#include "flow.h"

/* Path p continues origin p % n_origins. Arrays over steps and paths, or steps and origins, have
   the step fastest. */
typedef struct {
  int n_steps, n_paths, n_origins;
  const double *state;  /* n_state for each origin */
  const int *place;     /* or for each place, if this gives the place of each origin */
  const double **known; /* the flow's inputs after its columns: steps x origins */
  const double **given; /* for each column, steps x origins with NaN where free; or NULL */
  double **values;      /* for each column, steps x paths: uniforms in, draws out */
  double *log_weight;   /* for each path, the summed log density of the given values */
  double *final_state;  /* n_state for each path; or NULL */
} sg_sampling;

/* SG_NUMERICAL if a draw is not finite. */
sg_status sg_sample(const sg_flow *flow, const sg_sampling *job, const sg_host *host);

#endif
