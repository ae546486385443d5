#include "design.h"

#if SG_HAVE_AVX
#define SG_AVX512
#define SG_SINGLE
#include "kernel_design.h"

const sg_design_kernels sg_design_avx512_single = SG_DESIGN_KERNELS;
#endif
