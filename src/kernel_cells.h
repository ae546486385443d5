/* Gathers the kernels over cells, for the instruction set of the file that includes it. */
#ifndef SG_KERNEL_CELLS_H
#define SG_KERNEL_CELLS_H

#include "kernel_features.h"
#include "kernel_filter_paths.h"
#include "kernel_layers.h"
#include "kernel_memory.h"

#define SG_CELL_KERNELS                                                                            \
  {                                                                                                \
    .lanes = SG_LANES, .compute = compute_node, .remember_paths = remember_paths,                  \
    .predict_values = predict_values, .observe_values = observe_values, .forward = layer_forward,  \
    .inverse = layer_inverse                                                                       \
  }

#endif
