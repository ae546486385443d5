/* Products, logarithms and output of tiles, and the table of all the tile kernels. */
#ifndef SG_KERNEL_SIGNATURE_H
#define SG_KERNEL_SIGNATURE_H

#include "kernel_signature_extend.h"

/* Adds to level k of `right` the products of the lower levels of `left` and `right`. */
SG_INLINE void add_products(const vec *left, vec *right, const sg_levels *levels, int k) {
  for (int i = 1; i < k; i++) {
    const vec *prefixes = left + levels->start[i], *suffixes = right + levels->start[k - i];
    const size_t prefix_count = levels->words[i], suffix_count = levels->words[k - i];
    vec *term = right + levels->start[k];
    for (size_t p = 0; p < prefix_count; p++) {
      const vec prefix = prefixes[p];
      for (size_t s = 0; s < suffix_count; s++)
        *term++ += prefix * suffixes[s];
    }
  }
}

SG_KERNEL void tile_dilate(double *tile, const double *factors, const sg_levels *levels) {
  vec *term = (vec *)tile;
  vec power = vset(1);
  for (int k = 1; k <= levels->depth; k++) {
    power *= vload(factors);
    for (size_t word = 0; word < levels->words[k]; word++)
      *term++ *= power;
  }
}

SG_KERNEL void tile_join(const double *first, double *second, const sg_levels *levels) {
  const vec *left = (const vec *)first;
  vec *right = (vec *)second;
  for (int k = levels->depth; k >= 1; k--) {
    const size_t end = levels->start[k] + levels->words[k];
    for (size_t i = levels->start[k]; i < end; i++)
      right[i] += left[i];
    add_products(left, right, levels, k);
  }
}

SG_KERNEL void tile_logarithm(const double *tile, double *out, const sg_levels *levels,
                              const sg_lyndon_basis *basis) {
  const vec *x = (const vec *)tile;
  vec *series = (vec *)out;
  /* log(1 + x) = x (1 + x (-1/2 + x (1/3 + ...))); the inner factors need fewer levels. */
  for (int power = levels->depth; power >= 1; power--) {
    const double coefficient = (power % 2 ? 1.0 : -1.0) / power;
    for (int k = levels->depth - power + 1; k >= 1; k--) {
      const size_t end = levels->start[k] + levels->words[k];
      for (size_t i = levels->start[k]; i < end; i++)
        series[i] = x[i] * coefficient;
      add_products(x, series, levels, k);
    }
  }
  for (size_t i = 0; i < basis->count; i++)
    series[i] = series[basis->words[i].term];
  /* A bracket is its own word plus later words, so forward substitution finds its coefficient. */
  for (size_t i = 0; i < basis->count; i++) {
    const vec coefficient = series[i];
    for (size_t e = basis->first_entry[i]; e < basis->first_entry[i + 1]; e++)
      series[basis->entries[e].word] -= coefficient * (double)basis->entries[e].weight;
  }
}

SG_KERNEL bool tile_store(const double *tiles, size_t tile_size, size_t terms, size_t count,
                          double *out, size_t rows) {
  enum { AHEAD = 4 };
  vbits lost = {0};
  bool finite = true;
  for (size_t term = 0; term < terms; term++, tiles += SG_LANES, out += rows) {
    const double *from = tiles;
    /* Columns lie too far apart for the processor to foresee the next. */
    const double *later = term + AHEAD < terms ? out + AHEAD * rows : out;
    size_t row = 0;
    for (; row + SG_LANES <= count; row += SG_LANES) {
      const vec value = vload(from + row / SG_LANES * tile_size);
      __builtin_prefetch(later + row, 1);
      lost |= vmissing(value * 0.0);
      vstore(out + row, value);
    }
    for (; row < count; row++) {
      out[row] = from[row / SG_LANES * tile_size + row % SG_LANES];
      finite = finite && isfinite(out[row]);
    }
  }
  for (int lane = 0; lane < SG_LANES; lane++)
    finite = finite && !lost[lane];
  return finite;
}

#define SG_TILE_KERNELS                                                                            \
  { SG_LANES, tile_extend, tile_dilate, tile_join, tile_logarithm, tile_store }

#endif
