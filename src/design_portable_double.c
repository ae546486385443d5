#include "kernel_design.h"

const sg_design_kernels sg_design_portable_double = SG_DESIGN_KERNELS;
