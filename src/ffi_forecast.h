#ifndef SG_FFI_FORECAST_H
#define SG_FFI_FORECAST_H

#include "ffi.h"

SEXP ffi_spread_uniforms(SEXP job);
SEXP ffi_draw_figures(SEXP job);

#define FFI_FORECAST_ENTRIES(ENTRY) ENTRY(ffi_spread_uniforms, 1), ENTRY(ffi_draw_figures, 1)

#endif
