#ifndef SG_FFI_NETWORK_H
#define SG_FFI_NETWORK_H

#include "ffi.h"

#define FFI_NETWORK_ENTRIES(ENTRY)

#endif
