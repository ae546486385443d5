#include "kernel_table.h"

const sg_cell_kernels sg_cells_portable = SG_CELL_KERNELS;
const sg_kernels sg_kernels_portable = SG_KERNELS(&sg_cells_portable);
