/* Gathers the kernels for the instruction set of the file that includes it. */
#ifndef SG_KERNEL_TABLE_H
#define SG_KERNEL_TABLE_H

#include "kernel_features.h"
#include "kernel_layers.h"
#include "kernel_loss.h"
#include "kernel_memory.h"

static const sg_kernels kernel_table = {multiply,      compute_node,  remember_rows, remember_paths,
                                        layer_forward, layer_inverse, block_loss};

#endif
