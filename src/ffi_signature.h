#ifndef SG_FFI_SIGNATURE_H
#define SG_FFI_SIGNATURE_H

#include "ffi.h"

#define FFI_SIGNATURE_ENTRIES(ENTRY)

#endif
