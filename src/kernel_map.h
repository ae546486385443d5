/* A smooth increasing map through knots: rational quadratic between them, which inverts in closed
   form, and linear beyond. Parameters: the knots' positions, values and slopes. It is both the
   marginal map and the carrier's tabulated distribution function. */
#ifndef SG_KERNEL_MAP_H
#define SG_KERNEL_MAP_H

#include "simd_math.h"

typedef struct {
  vec x, width, y, height, left, right;
} map_piece;

SG_INLINE map_piece find_piece(const double *p, int knots, const double *edges, vec at) {
  if (knots == 2)
    return (map_piece){vset(p[0]),        vset(p[1] - p[0]), vset(p[2]),
                       vset(p[3] - p[2]), vset(p[4]),        vset(p[5])};
  vbits index = {0};
  SG_UNROLL_FEW for (int k = 1; k < knots - 1; k++) index -= (vbits)(at >= edges[k]);
  const vec x = vgather(p, index);
  const vec y = vgather(p + knots, index);
  const double *slopes = p + 2 * (size_t)knots;
  return (map_piece){x,
                     vgather(p + 1, index) - x,
                     y,
                     vgather(p + knots + 1, index) - y,
                     vgather(slopes, index),
                     vgather(slopes + 1, index)};
}

SG_INLINE vec map_forward(const double *p, int knots, vec x, vec *log_slope) {
  const vec inside = vclamp(x, p[0], p[knots - 1]);
  const map_piece piece = find_piece(p, knots, p, inside);
  const vec chord = piece.height / piece.width;
  const vec t = (inside - piece.x) / piece.width;
  const vec s = 1.0 - t;
  const vec share = 1.0 / (chord + (piece.left + piece.right - 2.0 * chord) * t * s);
  const vec slope = chord * chord * share * share *
                    (piece.right * t * t + 2.0 * chord * t * s + piece.left * s * s);
  *log_slope = vlog(slope);
  return piece.y + piece.height * (chord * t + piece.left * s) * t * share + slope * (x - inside);
}

SG_INLINE vec map_inverse(const double *p, int knots, vec y) {
  const double *values = p + knots;
  const vec inside = vclamp(y, values[0], values[knots - 1]);
  const map_piece piece = find_piece(p, knots, values, inside);
  const vec chord = piece.height / piece.width;
  const vec risen = (inside - piece.y) / piece.height;
  /* The root of the quadratic, in a form that does not cancel at either end. */
  const vec b = piece.left * (1.0 - risen) - piece.right * risen;
  const vec root = vsqrt(b * b + 4.0 * chord * chord * risen * (1.0 - risen));
  const vec twice = 2.0 * chord * risen;
  const vec rest = 2.0 * chord * (1.0 - risen);
  const vec t =
      VSELECT(b >= 0.0, twice, root - b) / VSELECT(b >= 0.0, twice + b + root, rest + root - b);
  return piece.x + piece.width * t + (y - inside) / VSELECT(y < inside, piece.left, piece.right);
}

#endif
