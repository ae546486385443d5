#include "signature_tile.h"

#if SG_HAVE_AVX
#define SG_AVX2
#include "kernel_signature.h"

const sg_tile_kernels sg_tile_kernels_avx2 = SG_TILE_KERNELS;
#endif
