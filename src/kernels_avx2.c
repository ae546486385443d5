#include "kernels.h"

#if SG_HAVE_AVX
#define SG_AVX2
#include "kernel_table.h"

const sg_cell_kernels sg_cells_avx2 = SG_CELL_KERNELS;
const sg_kernels sg_kernels_avx2 = SG_KERNELS(&sg_cells_avx2);
const sg_kernels sg_kernels_avx512 = SG_KERNELS(&sg_cells_avx512);
#endif
