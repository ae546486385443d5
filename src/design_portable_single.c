#define SG_SINGLE
#include "kernel_design.h"

const sg_design_kernels sg_design_portable_single = SG_DESIGN_KERNELS;
