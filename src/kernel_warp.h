/* The warp takes a column from its support to the real line, then centres and scales it.
   Parameters: lower bound, upper bound, knee, centre, spread. With one bound it is a logarithm
   of the distance, which turns linear past the knee; with two it is a logit. */
#ifndef SG_KERNEL_WARP_H
#define SG_KERNEL_WARP_H

#include "simd_math.h"

/* A warp has many logarithms and takes few of them. */
SG_SHARED __attribute__((const)) vec warp_log(vec x) {
  return vlog(x);
}

SG_INLINE vec one_sided_forward(vec distance, double knee, vec *log_slope) {
  if (!isfinite(knee)) {
    *log_slope = -warp_log(distance);
    return -*log_slope;
  }
  const vec bend = warp_log(-vexpm1(-distance / knee));
  *log_slope = -bend - warp_log(vset(knee));
  return distance / knee + bend;
}

SG_INLINE vec one_sided_inverse(vec w, double knee) {
  if (!isfinite(knee))
    return vexp(w);
  return vmax(vset(DBL_MIN), knee * (vmax(vset(0), w) + vlog1p(vexp(-vabs(w)))));
}

/* Outside the support the result is infinite, and so is its log slope. */
SG_INLINE vec warp_forward(const double *p, vec x, vec *log_slope) {
  const vec above = x - p[0];
  const vec below = p[1] - x;
  vec w = x;
  *log_slope = vset(0);
  if (isfinite(p[0]) && isfinite(p[1])) {
    w = warp_log(above) - warp_log(below);
    *log_slope = warp_log(vset(p[1] - p[0])) - warp_log(above) - warp_log(below);
  } else if (isfinite(p[0])) {
    w = one_sided_forward(above, p[2], log_slope);
  } else if (isfinite(p[1])) {
    w = -one_sided_forward(below, p[2], log_slope);
  }
  const vbits outside = (vbits)(above <= 0.0) | (vbits)(below <= 0.0);
  *log_slope = vblend(outside, vset(-INFINITY), *log_slope - warp_log(vset(p[4])));
  /* The cap keeps later layers, and the squares that features take, finite. */
  w = vclamp((w - p[3]) / p[4], -1e100, 1e100);
  return VSELECT(above <= 0.0, vset(-INFINITY), VSELECT(below <= 0.0, vset(INFINITY), w));
}

SG_INLINE vec warp_inverse(const double *p, vec value) {
  const vec w = value * p[4] + p[3];
  vec x = w;
  if (isfinite(p[0]) && isfinite(p[1]))
    x = p[0] + (p[1] - p[0]) / (1.0 + vexp(-w));
  else if (isfinite(p[0]))
    x = p[0] + one_sided_inverse(w, p[2]);
  else if (isfinite(p[1]))
    x = p[1] - one_sided_inverse(-w, p[2]);
  /* Rounding must not put a draw on a bound, where it would have no density. */
  const double lowest = isfinite(p[0]) ? p[0] + fabs(p[0]) * DBL_EPSILON + DBL_MIN : -DBL_MAX;
  const double highest = isfinite(p[1]) ? p[1] - fabs(p[1]) * DBL_EPSILON - DBL_MIN : DBL_MAX;
  return vclamp(x, lowest, highest);
}

#endif
