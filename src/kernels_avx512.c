#include "kernels.h"

#if SG_HAVE_AVX
#define SG_AVX512
#include "kernel_cells.h"

const sg_cell_kernels sg_cells_avx512 = SG_CELL_KERNELS;
#endif
