/* Short vectors of doubles. A kernel is written once against this header and compiled twice: by
   a file that defines SG_AVX2 first, and by one that does not (SSE2 or NEON). */
#ifndef SG_SIMD_H
#define SG_SIMD_H

#include <math.h>
#include <stdint.h>

#ifdef SG_AVX2
#include <immintrin.h>
#define SG_LANES 4
#define SG_TARGET __attribute__((target("avx2,fma")))
#else
#define SG_LANES 2
#define SG_TARGET
#endif

#define SG_KERNEL static SG_TARGET __attribute__((unused))
#define SG_INLINE static inline SG_TARGET __attribute__((always_inline, unused))

/* Any double may be read or written through a `vec` pointer, whatever its alignment. */
typedef double vec __attribute__((vector_size(8 * SG_LANES), aligned(8), may_alias));
typedef uint64_t vbits __attribute__((vector_size(8 * SG_LANES)));

SG_INLINE vec vload(const double *from) {
  return *(const vec *)from;
}

SG_INLINE void vstore(double *to, vec value) {
  *(vec *)to = value;
}

SG_INLINE vec vset(double x) {
#ifdef SG_AVX2
  return (vec){x, x, x, x};
#else
  return (vec){x, x};
#endif
}

/* Lanes of `yes` where the comparison `mask` held, else of `no`. */
#define VSELECT(mask, yes, no) vblend((vbits)(mask), yes, no)

SG_INLINE vec vblend(vbits mask, vec yes, vec no) {
#ifdef SG_AVX2
  return _mm256_blendv_pd(no, yes, (vec)mask);
#else
  return (vec)((mask & (vbits)yes) | (~mask & (vbits)no));
#endif
}

/* vmax and vmin give `b` when either argument is NaN. */
SG_INLINE vec vmax(vec a, vec b) {
#ifdef SG_AVX2
  return _mm256_max_pd(a, b);
#else
  return VSELECT(a > b, a, b);
#endif
}

SG_INLINE vec vmin(vec a, vec b) {
#ifdef SG_AVX2
  return _mm256_min_pd(a, b);
#else
  return VSELECT(a < b, a, b);
#endif
}

SG_INLINE vec vclamp(vec x, double lowest, double highest) {
  return vmin(vset(highest), vmax(vset(lowest), x));
}

SG_INLINE vbits vmissing(vec x) {
  const vec same = x;
  return (vbits)(x != same);
}

SG_INLINE vec vabs(vec x) {
  return (vec)((vbits)x & UINT64_C(0x7fffffffffffffff));
}

SG_INLINE vec vsqrt(vec x) {
#ifdef SG_AVX2
  return _mm256_sqrt_pd(x);
#else
  return (vec){sqrt(x[0]), sqrt(x[1])};
#endif
}

SG_INLINE double vsum(vec x) {
#ifdef SG_AVX2
  return (x[0] + x[2]) + (x[1] + x[3]);
#else
  return x[0] + x[1];
#endif
}

#endif
