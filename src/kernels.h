/* The hot loops, compiled once for each instruction set and chosen at run time. */
#ifndef SG_KERNELS_H
#define SG_KERNELS_H

#include "design.h"
#include "flow.h"

/* c = a b, or c += a b. Rows of b and c are contiguous, and `columns` is a multiple of SG_PAD. */
typedef struct {
  int rows, columns, inner;
  const double *a;
  size_t a_row, a_inner;
  const double *b;
  size_t b_row;
  double *c;
  size_t c_row;
  bool add;
} sg_product;

typedef struct {
  void (*multiply)(const sg_product *product);
  /* Any node but a memory. */
  void (*compute)(const sg_node *node, const sg_frame *frame);
  /* A memory over successive rows, from `state` and back into it. */
  void (*remember_rows)(const sg_node *node, const sg_frame *frame, int rows, double *state);
  /* A memory over parallel paths: its outputs move on by one row. */
  void (*remember_paths)(const sg_node *node, const sg_frame *frame);
  /* Maps `value` in place, and adds the log derivative to `log_slope` unless that is NULL. */
  void (*forward)(const sg_node *layer, const sg_frame *frame, double *value, double *log_slope);
  void (*inverse)(const sg_node *layer, const sg_frame *frame, double *value);
  /* The summed loss of one block of a design; adds to `gradient` unless that is NULL. The first
     SG_BLOCK doubles of `work` are left with each row's loss, and the next with its first
     linear predictor. */
  double (*block_loss)(const sg_design *design, int block, const double *weights, double *gradient,
                       double *work);
} sg_kernels;

const sg_kernels *sg_portable_kernels(void);
const sg_kernels *sg_avx2_kernels(void);

static inline const sg_kernels *sg_kernels_for(const sg_host *host) {
  return host->avx2 ? sg_avx2_kernels() : sg_portable_kernels();
}

#endif
