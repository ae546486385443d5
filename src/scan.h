/* Runs a flow over observed rows. */
#ifndef SG_SCAN_H
#define SG_SCAN_H

#include "kernels.h"

enum { SG_SCAN_ROWS = 128 };

typedef struct {
  int n_rows, n_paths;
  const double **inputs;
  const int *starts; /* the first row of each path, counted from 0 and increasing */
  double *state;     /* for each path, before its rows and then after; NULL starts each afresh */
} sg_rows;

/* Receives every signal of `count` rows, and may overwrite them. It may be NULL. */
typedef void (*sg_visitor)(void *context, const sg_frame *frame, int first_row, int count);

void sg_scan(const sg_flow *flow, const sg_rows *rows, sg_visitor visit, void *context,
             const sg_host *host);

/* Some signals in some increasing rows; or in all, if `rows` is NULL. */
typedef struct {
  const int *signals;
  int n_signals;
  const int *rows;
  int n_rows;
} sg_subset;

void sg_scan_signals(const sg_flow *flow, const sg_rows *rows, const sg_subset *wanted,
                     double *const *columns, const sg_host *host);
const sg_moments *sg_scan_moments(const sg_flow *flow, const sg_rows *rows, const int *signals,
                                  int n_signals, const sg_host *host);
/* Here and below a result has n_rows for each column of the flow. `uniform` comes in as the
   positions to take within jumps. */
void sg_scan_score(const sg_flow *flow, const sg_rows *rows, double *uniform, double *log_density,
                   const sg_host *host);
/* Replaces uniforms by quantiles given the observed rows before; NaN keeps the observed value.
   Several sets of uniforms, one after another, share the scan. */
void sg_scan_invert(const sg_flow *flow, const sg_rows *rows, double *value, int n_sets,
                    const sg_host *host);

#endif
