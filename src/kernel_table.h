/* Gathers the kernels for the instruction set of the file that includes it. */
#ifndef SG_KERNEL_TABLE_H
#define SG_KERNEL_TABLE_H

#include "kernel_algebra.h"
#include "kernel_features.h"
#include "kernel_filter_paths.h"
#include "kernel_filter_rows.h"
#include "kernel_gemm.h"
#include "kernel_layers.h"
#include "kernel_memory.h"

static const sg_kernels kernel_table = {.compute = compute_node,
                                        .remember_rows = remember_rows,
                                        .remember_paths = remember_paths,
                                        .filter_rows = filter_rows,
                                        .predict_paths = predict_paths,
                                        .observe_paths = observe_paths,
                                        .forward = layer_forward,
                                        .inverse = layer_inverse,
                                        .add_moments = add_moments,
                                        .to_singles = to_singles,
                                        .copy = copy,
                                        .dot = dot,
                                        .add_dots = add_dots,
                                        .log_sums = log_sums,
                                        .add_multiple = add_multiple,
                                        .multiply = multiply_any,
                                        .tridiagonalise_row = tridiagonalise_row,
                                        .reflect = reflect,
                                        .solve_tridiagonal = solve_tridiagonal};

#endif
