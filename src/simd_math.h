/* Vector exponential and logarithm, accurate to a few units in the last place. NaN passes through.
 */
#ifndef SG_SIMD_MATH_H
#define SG_SIMD_MATH_H

#include <float.h>

#include "simd.h"

#ifdef SG_SINGLE

/* For arguments that are known to lie in [-87, 87]. The relative error is about 2e-7 near 0. */
SG_INLINE vec vexp_bounded(vec x) {
  const float rounder = 0x1.8p23F + 127;
  const vec shifted = x * 1.44269504F + rounder;
  const vec r = x - (shifted - rounder) * 0.693147181F;
  /* A Chebyshev fit of exp(r) on [-log(2) / 2, log(2) / 2]. */
  const vec high = (r * 0.00836914849F + 0.0419175072F) * r + 0.166665053F;
  return (((high * r + 0.499988694F) * r + 1.00000001F) * r + 1.00000008F) *
         (vec)((vbits)shifted << 23);
}

SG_INLINE vec vlog(vec x) {
  const uint32_t one = UINT32_C(0x3f800000);
  const uint32_t root_half = UINT32_C(0x3f3504f3);
  const vec held = vclamp(x, FLT_MIN, FLT_MAX);
  const vbits exponent = ((vbits)held + (one - root_half)) >> 23;
  const vec mantissa = (vec)((vbits)held - (exponent << 23) + one);
  const vec k = (vec)(exponent | UINT32_C(0x4b000000)) - (0x1p23F + 127);
  const vec s = (mantissa - 1.0F) / (mantissa + 1.0F) + held * 0.0F;
  const vec s2 = s * s;
  return k * 0.693147181F + s * (((s2 * (2.0F / 7) + 2.0F / 5) * s2 + 2.0F / 3) * s2 + 2.0F);
}

#else

/* log(2) in two parts; the first times a small integer is exact. */
#define LN2_HIGH 0x1.62e42feep-1
#define LN2_LOW 0x1.a39ef35793c76p-33

/* Splits exp(x) into power * (1 + result), for x in [-708, 709]. */
SG_INLINE vec vexp_split(vec x, vec *power) {
  const double rounder = 0x1.8p52 + 1023;
  const vec shifted = x * 1.4426950408889634 + rounder;
  const vec k = shifted - rounder;
  const vec r = (x - k * LN2_HIGH) - k * LN2_LOW;
  const vec r2 = r * r;
  vec even = r2 * (1.0 / 479001600) + 1.0 / 3628800;
  vec odd = r2 * (1.0 / 39916800) + 1.0 / 362880;
  even = ((even * r2 + 1.0 / 40320) * r2 + 1.0 / 720) * r2 + 1.0 / 24;
  odd = ((odd * r2 + 1.0 / 5040) * r2 + 1.0 / 120) * r2 + 1.0 / 6;
  *power = (vec)((vbits)shifted << 52);
  return r + r2 * ((even * r2 + 0.5) + odd * r);
}

/* For arguments that are known to lie in [-708, 709]. */
SG_INLINE vec vexp_bounded(vec x) {
  vec power;
  const vec rest = vexp_split(x, &power);
  return power * rest + power;
}

/* Saturates, so the result is always positive and finite. */
SG_INLINE vec vexp(vec x) {
  return vexp_bounded(vclamp(x, -708, 709));
}

SG_INLINE vec vexpm1(vec x) {
  vec power;
  const vec rest = vexp_split(vclamp(x, -708, 709), &power);
  return power * rest + (power - 1.0);
}

/* Arguments are held to the positive normal numbers, so the result is finite. */
SG_INLINE vec vlog(vec x) {
  const uint64_t one = UINT64_C(0x3ff0000000000000);
  const uint64_t root_half = UINT64_C(0x3fe6a09e667f3bcd);
  const vec held = vclamp(x, DBL_MIN, DBL_MAX);
  const vbits exponent = ((vbits)held + (one - root_half)) >> 52;
  const vec mantissa = (vec)((vbits)held - (exponent << 52) + one);
  const vec k = (vec)(exponent | UINT64_C(0x4330000000000000)) - (0x1p52 + 1023);
  /* log(m) = 2 atanh(s); the last term carries a NaN across the bit operations. */
  const vec s = (mantissa - 1.0) / (mantissa + 1.0) + held * 0.0;
  const vec s2 = s * s;
  const vec s4 = s2 * s2;
  const vec a = (((s4 * (2.0 / 19) + 2.0 / 15) * s4 + 2.0 / 11) * s4 + 2.0 / 7) * s4 + 2.0 / 3;
  const vec b = ((s4 * (2.0 / 17) + 2.0 / 13) * s4 + 2.0 / 9) * s4 + 2.0 / 5;
  return k * LN2_HIGH + (s * (2.0 + s2 * (a + s2 * b)) + k * LN2_LOW);
}

#endif

SG_INLINE vec vlog1p(vec x) {
  const vec sum = x + 1;
  return vlog(sum) - ((sum - 1) - x) / sum;
}

#endif
