/* Every layer has one shape: an increasing map with its log derivative, and the inverse. */
#ifndef SG_KERNEL_LAYERS_H
#define SG_KERNEL_LAYERS_H

#include "kernel_map.h"
#include "kernel_spline.h"
#include "kernel_taper.h"
#include "kernel_warp.h"

/* Location and log scale. Where either is missing the layer does nothing, so that a row with a
   hole in it falls back on the layers that need less. */
SG_INLINE vec affine_inputs(const sg_node *layer, const sg_frame *frame, int cell, vec *log_scale) {
  const vec location = vload(sg_signal(frame, layer->inputs[1]) + cell);
  const vec given = vload(sg_signal(frame, layer->inputs[2]) + cell);
  const vbits absent = vmissing(location + given);
  *log_scale = vblend(absent, vset(0), given);
  return vblend(absent, vset(0), location);
}

SG_INLINE vec logistic_forward(vec x, vec *log_slope) {
  const vec odds = vexp(-vabs(x));
  *log_slope = -vabs(x) - 2.0 * vlog1p(odds);
  return VSELECT(x > 0.0, vset(1), odds) / (1.0 + odds);
}

SG_INLINE vec logistic_inverse(vec u) {
  const vec held = vclamp(u, DBL_MIN, 1 - DBL_EPSILON / 2);
  return vlog(held / (1.0 - held));
}

SG_INLINE void forward_cells(const sg_op op, const sg_node *layer, const sg_frame *frame,
                             double *value, double *log_slope) {
  const spline_table table = op == OP_SPLINE ? spline_logits(layer, frame) : (spline_table){0};
  for (int i = 0; i < frame->count; i += SG_LANES) {
    vec x = vload(value + i);
    vec change;
    if (op == OP_WARP) {
      x = warp_forward(layer->params, x, &change);
    } else if (op == OP_AFFINE) {
      x -= affine_inputs(layer, frame, i, &change);
      change = -change;
      x *= vexp(change);
    } else if (op == OP_TAPER) {
      x = taper_forward(layer->params, x, vload(sg_signal(frame, layer->inputs[1]) + i), &change);
    } else if (op == OP_MAP) {
      x = map_forward(layer->params, layer->n_params / 3, x, &change);
    } else if (op == OP_LOGISTIC) {
      x = logistic_forward(x, &change);
    } else {
      x = spline_forward(&table, i, x, &change);
    }
    if (log_slope)
      vstore(log_slope + i, vload(log_slope + i) + change);
    else if (op == OP_WARP) /* as a feature, a value outside the support counts as missing */
      x += x * 0.0;
    vstore(value + i, x);
  }
}

SG_INLINE void inverse_spline_cells(const sg_node *layer, const sg_frame *frame, double *value) {
  const spline_table table = spline_logits(layer, frame);
  for (int i = 0; i < frame->count; i += SG_LANES)
    vstore(value + i, spline_inverse(&table, i, vload(value + i)));
}

SG_INLINE void inverse_cells(const sg_op op, const sg_node *layer, const sg_frame *frame,
                             double *value) {
  for (int i = 0; i < frame->count; i += SG_LANES) {
    vec x = vload(value + i);
    if (op == OP_WARP) {
      x = warp_inverse(layer->params, x);
    } else if (op == OP_AFFINE) {
      vec log_scale;
      const vec location = affine_inputs(layer, frame, i, &log_scale);
      x = location + x * vexp(log_scale);
    } else if (op == OP_TAPER) {
      x = taper_inverse(layer->params, x, vload(sg_signal(frame, layer->inputs[1]) + i));
    } else if (op == OP_MAP) {
      x = map_inverse(layer->params, layer->n_params / 3, x);
    } else if (op == OP_LOGISTIC) {
      x = logistic_inverse(x);
    }
    vstore(value + i, x);
  }
}

/* Constant arguments in each branch let the compiler drop what that branch does not need. */
SG_KERNEL void layer_forward(const sg_node *restrict layer, const sg_frame *restrict frame,
                             double *value, double *log_slope) {
  if (layer->op == OP_WARP && !log_slope)
    forward_cells(OP_WARP, layer, frame, value, NULL);
  else if (layer->op == OP_MAP && !log_slope)
    forward_cells(OP_MAP, layer, frame, value, NULL);
  else
    forward_cells(layer->op, layer, frame, value, log_slope);
}

SG_KERNEL void layer_inverse(const sg_node *restrict layer, const sg_frame *restrict frame,
                             double *value) {
  if (layer->op == OP_SPLINE)
    inverse_spline_cells(layer, frame, value);
  else
    inverse_cells(layer->op, layer, frame, value);
}

#endif
