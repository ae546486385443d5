/* Products of small matrices that stay in cache. They run inside parallel regions, where a
   threaded BLAS may not be called, and keep their speed under R's reference BLAS. */
#ifndef SG_KERNEL_GEMM_H
#define SG_KERNEL_GEMM_H

#include "kernels.h"
#include "simd_math.h"

enum { TILE_ROWS = 6, TILE_COLUMNS = 2 * SG_LANES };

SG_INLINE void product_tile(const sg_product *p, int first_row, const int rows) {
  const double *a = p->a + first_row * p->a_row;
  for (int j = 0; j < p->columns; j += TILE_COLUMNS) {
    double *c = p->c + first_row * p->c_row + j;
    vec left[TILE_ROWS];
    vec right[TILE_ROWS];
    SG_UNROLL for (int i = 0; i < rows; i++) {
      left[i] = p->add ? vload(c + i * p->c_row) : vset(0);
      right[i] = p->add ? vload(c + i * p->c_row + SG_LANES) : vset(0);
    }
    for (int k = 0; k < p->inner; k++) {
      const vec b_left = vload(p->b + k * p->b_row + j);
      const vec b_right = vload(p->b + k * p->b_row + j + SG_LANES);
      SG_UNROLL for (int i = 0; i < rows; i++) {
        const vec factor = vset(a[i * p->a_row + k * p->a_inner]);
        left[i] += factor * b_left;
        right[i] += factor * b_right;
      }
    }
    SG_UNROLL for (int i = 0; i < rows; i++) {
      vstore(c + i * p->c_row, left[i]);
      vstore(c + i * p->c_row + SG_LANES, right[i]);
    }
  }
}

SG_KERNEL void multiply(const sg_product *product) {
  const sg_product p = *product; /* a copy cannot alias the result */
  int row = 0;
  /* Eight rows go faster as four and four than as six and two. */
  for (; p.rows - row >= TILE_ROWS && p.rows - row != 8; row += TILE_ROWS)
    product_tile(&p, row, TILE_ROWS);
  for (; p.rows - row >= 4; row += 4)
    product_tile(&p, row, 4);
  for (; p.rows - row >= 2; row += 2)
    product_tile(&p, row, 2);
  if (row < p.rows)
    product_tile(&p, row, 1);
}

#endif
