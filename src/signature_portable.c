#include "kernel_signature.h"

const sg_tile_kernels sg_tile_kernels_portable = SG_TILE_KERNELS;
