#include "kernel_table.h"

const sg_kernels *sg_portable_kernels(void) {
  return &kernel_table;
}
