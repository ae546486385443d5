#include "kernels.h"

#if SG_HAVE_AVX2
#define SG_AVX2
#include "kernel_table.h"
#endif

const sg_kernels *sg_avx2_kernels(void) {
#if SG_HAVE_AVX2
  return &kernel_table;
#else
  return sg_portable_kernels();
#endif
}
