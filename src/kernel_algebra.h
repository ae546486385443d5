/* Vector arithmetic for the solver, and the Householder reflections that give its coordinates. */
#ifndef SG_KERNEL_ALGEBRA_H
#define SG_KERNEL_ALGEBRA_H

#include "kernels.h"
#include "simd_math.h"

SG_INLINE double inline_dot(const double *a, const double *b, size_t size) {
  vec even = vset(0), odd = vset(0);
  size_t i = 0;
  for (; i + (size_t)2 * SG_LANES <= size; i += (size_t)2 * SG_LANES) {
    even += vload(a + i) * vload(b + i);
    odd += vload(a + i + SG_LANES) * vload(b + i + SG_LANES);
  }
  double total = vsum(even + odd);
  for (; i < size; i++)
    total += a[i] * b[i];
  return total;
}

SG_INLINE void inline_add_multiple(double *to, double factor, const double *from, size_t size) {
  size_t i = 0;
  for (; i + SG_LANES <= size; i += SG_LANES)
    vstore(to + i, vload(to + i) + factor * vload(from + i));
  for (; i < size; i++)
    to[i] += factor * from[i];
}

SG_KERNEL double dot(const double *a, const double *b, size_t size) {
  return inline_dot(a, b, size);
}

SG_KERNEL void add_multiple(double *to, double factor, const double *from, size_t size) {
  inline_add_multiple(to, factor, from, size);
}

/* Overwrites x by a v, of squared length 2 or 0, such that I - v v' maps x to a multiple of its
   first axis. Gives that multiple. */
SG_INLINE double find_reflection(double *x, size_t size) {
  const double length = copysign(sqrt(inline_dot(x, x, size)), x[0]);
  x[0] += length;
  const double factor = fabs(length) > 1e-100 ? 1 / sqrt(length * x[0]) : 0;
  for (size_t i = 0; i < size; i++)
    x[i] *= factor;
  return -length;
}

/* result = a v, from the upper triangle of a symmetric matrix. */
SG_INLINE void symmetric_product(const double *a, size_t stride, size_t size, const double *v,
                                 double *result) {
  for (size_t i = 0; i < size; i++)
    result[i] = 0;
  for (size_t i = 0; i < size; i++, a += stride) {
    const double factor = v[i];
    double total = a[i] * factor;
    vec sums = vset(0);
    size_t j = size;
    /* From the end, so that every row loads and stores the same vectors of the result. */
    for (; j > i + SG_LANES; j -= SG_LANES) {
      const vec entries = vload(a + j - SG_LANES);
      sums += entries * vload(v + j - SG_LANES);
      vstore(result + j - SG_LANES, vload(result + j - SG_LANES) + factor * entries);
    }
    while (--j > i) {
      total += a[j] * v[j];
      result[j] += factor * a[j];
    }
    result[i] += total + vsum(sums);
  }
}

SG_KERNEL void tridiagonalise_row(double *a, int n, int stride, int row, double *below,
                                  double *work) {
  const size_t size = n - row - 1;
  double *v = a + (size_t)row * stride + row + 1;
  double *rest = v + stride;
  below[row] = find_reflection(v, size);
  symmetric_product(rest, stride, size, v, work);
  inline_add_multiple(work, -0.5 * inline_dot(v, work, size), v, size);
  for (size_t i = 0; i < size; i++, rest += stride) {
    const double of_v = work[i], of_work = v[i];
    size_t j = size;
    for (; j >= i + SG_LANES; j -= SG_LANES) {
      const size_t at = j - SG_LANES;
      vstore(rest + at, vload(rest + at) - of_v * vload(v + at) - of_work * vload(work + at));
    }
    while (j-- > i)
      rest[j] -= of_v * v[j] + of_work * work[j];
  }
}

/* Reflects SG_PAD columns of x at once. */
SG_INLINE void reflect_columns(const double *v, size_t size, double *x, size_t pitch) {
  enum { VECTORS = SG_PAD / SG_LANES };
  vec even[VECTORS];
  vec odd[VECTORS];
  SG_UNROLL for (size_t c = 0; c < VECTORS; c++) {
    even[c] = vset(0);
    odd[c] = (size % 2 ? v[size - 1] : 0) * vload(x + (size - 1) * pitch + c * SG_LANES);
  }
  for (size_t i = 0; i + 1 < size; i += 2) {
    SG_UNROLL for (size_t c = 0; c < VECTORS; c++) {
      even[c] += v[i] * vload(x + i * pitch + c * SG_LANES);
      odd[c] += v[i + 1] * vload(x + (i + 1) * pitch + c * SG_LANES);
    }
  }
  for (size_t i = 0; i < size; i++, x += pitch) {
    const double factor = v[i];
    SG_UNROLL for (size_t c = 0; c < VECTORS; c++) {
      vstore(x + c * SG_LANES, vload(x + c * SG_LANES) - factor * (even[c] + odd[c]));
    }
  }
}

SG_KERNEL void reflect(const double *a, int n, int stride, double *x, int pitch, bool back) {
  for (int step = 0; step < n - 1; step++) {
    const size_t row = back ? n - 2 - step : step, size = n - row - 1;
    const double *v = a + row * stride + row + 1;
    double *tail = x + (row + 1) * pitch;
    if (pitch == 1)
      inline_add_multiple(tail, -inline_dot(v, tail, size), v, size);
    for (int column = 0; pitch > 1 && column < pitch; column += SG_PAD)
      reflect_columns(v, size, tail + column, pitch);
  }
}

SG_KERNEL double solve_tridiagonal(const double *inverse_pivots, const double *multipliers, int n,
                                   int pitch, const double *x, double *result) {
  const size_t size = (size_t)n * pitch, step = pitch;
  if (pitch == 1) {
    double value = 0;
    for (size_t i = 0; i < size; i++) {
      result[i] = x[i] - value;
      value = result[i] * multipliers[i];
    }
    for (size_t i = size; i-- > 0;)
      result[i] = value = result[i] * inverse_pivots[i] - multipliers[i] * value;
  }
  for (size_t column = 0; pitch > 1 && column < step; column += SG_LANES) {
    vec value = vset(0);
    for (size_t i = column; i < size; i += step) {
      value = vload(x + i) - value;
      vstore(result + i, value);
      value *= vload(multipliers + i);
    }
    for (size_t k = n; k-- > 0;) {
      const size_t i = k * step + column;
      value = vload(result + i) * vload(inverse_pivots + i) - vload(multipliers + i) * value;
      vstore(result + i, value);
    }
  }
  return fabs(inline_dot(x, result, size));
}

SG_KERNEL void add_moments(const double *x, const double *weights, int count, sg_moments *moments) {
  vec total = vset(0), sum = vset(0), squares = vset(0);
  vec lowest = vset(moments->lowest), highest = vset(moments->highest);
  for (int i = 0; i < count; i += SG_LANES) {
    const vec given = VSELECT(vload(weights + i) > 0.0, vload(x + i), vset(NAN));
    const vec weight = vblend(vmissing(given), vset(0), vload(weights + i));
    const vec value = vblend(vmissing(given), vset(0), given);
    total += weight;
    sum += weight * value;
    squares += weight * value * value;
    lowest = vmin(given, lowest);
    highest = vmax(given, highest);
  }
  moments->weight += vsum(total);
  moments->sum += vsum(sum);
  moments->squares += vsum(squares);
  SG_UNROLL for (int lane = 0; lane < SG_LANES; lane++) {
    moments->lowest = lowest[lane] < moments->lowest ? lowest[lane] : moments->lowest;
    moments->highest = highest[lane] > moments->highest ? highest[lane] : moments->highest;
  }
}

SG_KERNEL void to_singles(const double *x, double origin, int count, float *result) {
  for (int i = 0; i < count; i += SG_LANES) {
    const vec value = vclamp(vload(x + i) - origin, -SG_LARGEST_SINGLE, SG_LARGEST_SINGLE);
    SG_UNROLL for (int lane = 0; lane < SG_LANES; lane++) result[i + lane] = (float)value[lane];
  }
}

#endif
