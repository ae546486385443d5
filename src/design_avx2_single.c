#include "design.h"

#if SG_HAVE_AVX
#define SG_AVX2
#define SG_SINGLE
#include "kernel_design.h"

const sg_design_kernels sg_design_avx2_single = SG_DESIGN_KERNELS;
#endif
