/* A layer that thins tails. It leaves the middle alone. Beyond a threshold on either side, its
 * slope rises evenly from 1 to a fixed steepness. */
#ifndef SG_KERNEL_TAPER_H
#define SG_KERNEL_TAPER_H

#include "flow.h"
#include "simd_math.h"

enum { TAPER_LOWER, TAPER_UPPER, TAPER_STEEPNESS };

/* The threshold is a parameter for each side, or the row's `reach` if that is more. */
SG_INLINE vec taper_threshold(const double *params, vec x, vec reach) {
  const vec least = VSELECT(x < 0.0, vset(params[TAPER_LOWER]), vset(params[TAPER_UPPER]));
  return vclamp(vblend(vmissing(reach), least, vmax(reach, least)), 1e-100, 1e100);
}

/* The slope reaches its steepness a tenth beyond the threshold. */
SG_INLINE vec taper_forward(const double *params, vec x, vec reach, vec *log_slope) {
  const double extra = params[TAPER_STEEPNESS] - 1;
  const vec threshold = taper_threshold(params, x, reach), width = 0.1 * threshold;
  const vec beyond = vmax(vabs(x) - threshold, vset(0));
  const vec share = vmin(beyond, width) / width;
  *log_slope = vlog(1.0 + extra * share);
  const vec added = extra * share * (beyond - 0.5 * share * width);
  return VSELECT(x < 0.0, x - added, x + added);
}

SG_INLINE vec taper_inverse(const double *params, vec y, vec reach) {
  const double extra = params[TAPER_STEEPNESS] - 1;
  const vec threshold = taper_threshold(params, y, reach), width = 0.1 * threshold;
  const vec beyond = vmax(vabs(y) - threshold, vset(0));
  const vec curved = vmin(beyond, (1 + 0.5 * extra) * width);
  const vec size = threshold + 2.0 * curved / (1.0 + vsqrt(1.0 + 2 * extra * curved / width)) +
                   (beyond - curved) / (1 + extra);
  return VSELECT(beyond > 0.0, VSELECT(y < 0.0, -size, size), y);
}

#endif
