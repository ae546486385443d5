/* Short vectors. A kernel is written once against this header, and compiled by files that define
   SG_AVX512 or SG_AVX2 first and by one that does not (SSE2 or NEON). The lanes are doubles, unless
   the file defines SG_SINGLE. */
#ifndef SG_SIMD_H
#define SG_SIMD_H

#include <math.h>
#include <stdint.h>

#ifdef SG_SINGLE
typedef float real;
typedef uint32_t real_bits;
#define SG_REAL_BYTES 4
#define OF_REALS(name) name##_ps
#else
typedef double real;
typedef uint64_t real_bits;
#define SG_REAL_BYTES 8
#define OF_REALS(name) name##_pd
#endif

#if defined(SG_AVX512)
#include <immintrin.h>
#define SG_VECTOR_BYTES 64
#define SG_TARGET __attribute__((target("avx2,fma,avx512f,avx512dq")))
#define AVX(name) OF_REALS(_mm512_##name)
#elif defined(SG_AVX2)
#include <immintrin.h>
#define SG_VECTOR_BYTES 32
#define SG_TARGET __attribute__((target("avx2,fma")))
#define AVX(name) OF_REALS(_mm256_##name)
#else
#define SG_VECTOR_BYTES 16
#define SG_TARGET
#endif

enum { SG_LANES = SG_VECTOR_BYTES / SG_REAL_BYTES };

#define SG_KERNEL static SG_TARGET __attribute__((unused))
/* One copy for all callers keeps the library within the size that CRAN allows. */
#define SG_SHARED SG_KERNEL __attribute__((noinline))
#define SG_INLINE static inline SG_TARGET __attribute__((always_inline, unused))
#define SG_UNROLL _Pragma("GCC unroll 24")
#define SG_UNROLL_FEW _Pragma("GCC unroll 4")
#define SG_NO_UNROLL _Pragma("GCC unroll 1")

/* Any real may be read or written through a `vec` pointer, whatever its alignment. */
typedef real vec __attribute__((vector_size(SG_VECTOR_BYTES), aligned(SG_REAL_BYTES), may_alias));
typedef real_bits vbits __attribute__((vector_size(SG_VECTOR_BYTES)));

SG_INLINE vec vload(const real *from) {
  return *(const vec *)from;
}

SG_INLINE void vstore(real *to, vec value) {
  *(vec *)to = value;
}

SG_INLINE vec vset(real x) {
#ifdef AVX
  return AVX(set1)(x);
#elif defined(SG_SINGLE)
  return (vec){x, x, x, x};
#else
  return (vec){x, x};
#endif
}

/* Lanes of `yes` where the comparison `mask` held, else of `no`. */
#define VSELECT(mask, yes, no) vblend((vbits)(mask), yes, no)

SG_INLINE vec vblend(vbits mask, vec yes, vec no) {
#ifdef SG_AVX2
  return AVX(blendv)(no, yes, (vec)mask);
#else
  return (vec)((mask & (vbits)yes) | (~mask & (vbits)no));
#endif
}

/* vmax and vmin give `b` when either argument is NaN. */
SG_INLINE vec vmax(vec a, vec b) {
#ifdef AVX
  return AVX(max)(a, b);
#else
  return VSELECT(a > b, a, b);
#endif
}

SG_INLINE vec vmin(vec a, vec b) {
#ifdef AVX
  return AVX(min)(a, b);
#else
  return VSELECT(a < b, a, b);
#endif
}

SG_INLINE vec vclamp(vec x, real lowest, real highest) {
  return vmin(vset(highest), vmax(vset(lowest), x));
}

SG_INLINE vbits vmissing(vec x) {
  const vec same = x;
  return (vbits)(x != same);
}

#ifndef SG_SINGLE

SG_INLINE vec vgather(const double *from, vbits index) {
#if defined(SG_AVX512)
  return _mm512_i64gather_pd((__m512i)index, from, sizeof(double));
#elif defined(SG_AVX2)
  return (vec){from[index[0]], from[index[1]], from[index[2]], from[index[3]]};
#else
  return (vec){from[index[0]], from[index[1]]};
#endif
}

SG_INLINE vec vabs(vec x) {
  return (vec)((vbits)x & UINT64_C(0x7fffffffffffffff));
}

#endif

SG_INLINE vec vsqrt(vec x) {
#ifdef AVX
  return AVX(sqrt)(x);
#elif defined(SG_SINGLE)
  return (vec){sqrtf(x[0]), sqrtf(x[1]), sqrtf(x[2]), sqrtf(x[3])};
#else
  return (vec){sqrt(x[0]), sqrt(x[1])};
#endif
}

SG_INLINE real vsum(vec x) {
#if defined(SG_AVX512)
  return AVX(reduce_add)(x);
#elif defined(SG_AVX2) && defined(SG_SINGLE)
  const __m128 half = _mm256_castps256_ps128(x) + _mm256_extractf128_ps(x, 1);
  return (half[0] + half[2]) + (half[1] + half[3]);
#elif defined(SG_AVX2) || defined(SG_SINGLE)
  return (x[0] + x[2]) + (x[1] + x[3]);
#else
  return x[0] + x[1];
#endif
}

/* Adds the sum of each of four vectors to one of four successive doubles. */
SG_INLINE void vadd_sums(double *to, vec a, vec b, vec c, vec d) {
#if defined(SG_AVX512) && defined(SG_SINGLE)
  const vec ab = _mm512_unpacklo_ps(a, b) + _mm512_unpackhi_ps(a, b);
  const vec cd = _mm512_unpacklo_ps(c, d) + _mm512_unpackhi_ps(c, d);
  const vec quarters = _mm512_shuffle_ps(ab, cd, 0x44) + _mm512_shuffle_ps(ab, cd, 0xee);
  const __m256 halves = _mm512_castps512_ps256(quarters) + _mm512_extractf32x8_ps(quarters, 1);
  const __m128 sums = _mm256_castps256_ps128(halves) + _mm256_extractf128_ps(halves, 1);
  _mm256_storeu_pd(to, _mm256_loadu_pd(to) + _mm256_cvtps_pd(sums));
#elif defined(SG_AVX512)
  const vec ab = _mm512_unpacklo_pd(a, b) + _mm512_unpackhi_pd(a, b);
  const vec cd = _mm512_unpacklo_pd(c, d) + _mm512_unpackhi_pd(c, d);
  const vec pairs = _mm512_shuffle_f64x2(ab, cd, 0x44) + _mm512_shuffle_f64x2(ab, cd, 0xee);
  const vec halves = _mm512_shuffle_f64x2(pairs, pairs, 0xd8);
  _mm256_storeu_pd(to, _mm256_loadu_pd(to) +
                           (_mm512_castpd512_pd256(halves) + _mm512_extractf64x4_pd(halves, 1)));
#elif defined(SG_AVX2) && defined(SG_SINGLE)
  const vec halves = _mm256_hadd_ps(_mm256_hadd_ps(a, b), _mm256_hadd_ps(c, d));
  const __m128 sums = _mm256_castps256_ps128(halves) + _mm256_extractf128_ps(halves, 1);
  _mm256_storeu_pd(to, _mm256_loadu_pd(to) + _mm256_cvtps_pd(sums));
#elif defined(SG_AVX2)
  const vec ab = _mm256_hadd_pd(a, b), cd = _mm256_hadd_pd(c, d);
  vstore(to, vload(to) + (_mm256_blend_pd(ab, cd, 0xc) + _mm256_permute2f128_pd(ab, cd, 0x21)));
#else
  to[0] += vsum(a);
  to[1] += vsum(b);
  to[2] += vsum(c);
  to[3] += vsum(d);
#endif
}

#endif
