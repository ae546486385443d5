#include "design.h"

#if SG_HAVE_AVX
#define SG_AVX2
#include "kernel_design.h"

const sg_design_kernels sg_design_avx2_double = SG_DESIGN_KERNELS;
#endif
