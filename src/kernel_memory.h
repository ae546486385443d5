/* Memories: all that a model keeps of the past. Scanning and sampling share each update. */
#ifndef SG_KERNEL_MEMORY_H
#define SG_KERNEL_MEMORY_H

#include <string.h>

#include "kernel_chen.h"
#include "kernels.h"
#include "simd_math.h"

/* A fading mean, or with `keep` = 0 a lag. It skips missing values, and a missing state takes
   the first value that it sees. */
SG_INLINE vec faded(vec state, vec value, vec keep) {
  const vec next = keep * state + (1.0 - keep) * value;
  return vblend(vmissing(value), state, vblend(vmissing(state), value, next));
}

/* The time for which a value has been missing. */
SG_INLINE vec idled(vec state, vec value, vec gap) {
  return vblend(vmissing(value), state + gap, vset(0));
}

/* The signature of all steps so far, shrunk before each new one. A history shrinks by a fixed
   factor, and a fading signature at a rate over its last input, the time since the row before. */
SG_INLINE void extend_history(const sg_node *node, vec *state, vec *step) {
  const int depth = (int)node->params[node->width];
  const int channels = node->n_inputs - (node->op == OP_FADING);
  vec keep = vset(node->params[node->width + 1]);
  if (node->op == OP_FADING)
    keep = vexp(-keep * step[channels]);
  vec factor = vset(1);
  vec *level = state;
  for (int k = 0, words = 1; k < depth; k++, level += words) {
    words *= channels;
    factor *= keep;
    for (int word = 0; word < words; word++)
      level[word] *= factor;
  }
  chen_extend(state, step, channels, depth, step + node->n_inputs);
}

SG_KERNEL void history_rows(const sg_node *restrict node, const sg_frame *restrict frame, int rows,
                            double *state) {
  vec *signature = (vec *)frame->work;
  vec *step = signature + node->width;
  for (int k = 0; k < node->width; k++)
    signature[k] = vset(state[k]);
  for (int i = 0; i < rows; i++) {
    for (int k = 0; k < node->width; k++)
      sg_signal(frame, node->first + k)[i] = signature[k][0];
    for (int c = 0; c < node->n_inputs; c++)
      step[c] = vset(sg_signal(frame, node->inputs[c])[i]);
    extend_history(node, signature, step);
  }
  for (int k = 0; k < node->width; k++)
    state[k] = signature[k][0];
}

/* Lags of values that are all finite are a shift, which need not go row by row. */
SG_INLINE bool shift_rows(const sg_node *node, const sg_frame *frame, int rows, double *state) {
  const double *in = sg_signal(frame, node->inputs[0]);
  vec spoilt = vset(0 * *state);
  for (int i = 0; i < frame->count; i += SG_LANES)
    spoilt += 0.0 * vload(in + i);
  if (isnan(vsum(spoilt)))
    return false;
  double *out = sg_signal(frame, node->first);
  out[0] = *state;
  memcpy(out + 1, in, (rows - 1) * sizeof(double));
  *state = in[rows - 1];
  return true;
}

/* Rows depend on each other, so here the lanes hold different outputs of the node. */
SG_KERNEL void remember_rows(const sg_node *restrict node, const sg_frame *restrict frame, int rows,
                             double *state) {
  const int width = node->width;
  if (node->op >= OP_HISTORY) {
    history_rows(node, frame, rows, state);
    return;
  }
  const bool fades = node->op == OP_FADE;
  if (fades && width == 1 && node->params[1] == 0 && shift_rows(node, frame, rows, state))
    return;
  for (int first = 0; first < width; first += SG_LANES) {
    const double *in[SG_LANES];
    const double *gap[SG_LANES];
    double *out[SG_LANES];
    vec now = vset(0);
    vec keep = vset(0);
    for (int lane = 0; lane < SG_LANES; lane++) {
      const int k = first + lane < width ? first + lane : first;
      in[lane] = sg_signal(frame, node->inputs[k]);
      gap[lane] = fades ? in[lane] : sg_signal(frame, node->inputs[width + k]);
      out[lane] = sg_signal(frame, node->first + k);
      now[lane] = state[k];
      keep[lane] = fades ? node->params[width + k] : 0;
    }
    for (int i = 0; i < rows; i++) {
      vec value = now;
      vec elapsed = now;
      SG_UNROLL for (int lane = 0; lane < SG_LANES; lane++) {
        value[lane] = in[lane][i];
        elapsed[lane] = gap[lane][i];
        out[lane][i] = now[lane];
      }
      now = fades ? faded(now, value, keep) : idled(now, value, elapsed);
    }
    for (int lane = 0; lane < SG_LANES && first + lane < width; lane++)
      state[first + lane] = now[lane];
  }
}

SG_KERNEL void history_paths(const sg_node *restrict node, const sg_frame *restrict frame) {
  vec *signature = (vec *)frame->work;
  vec *step = signature + node->width;
  for (int i = 0; i < frame->count; i += SG_LANES) {
    for (int k = 0; k < node->width; k++)
      signature[k] = vload(sg_signal(frame, node->first + k) + i);
    for (int c = 0; c < node->n_inputs; c++)
      step[c] = vload(sg_signal(frame, node->inputs[c]) + i);
    extend_history(node, signature, step);
    for (int k = 0; k < node->width; k++)
      vstore(sg_signal(frame, node->first + k) + i, signature[k]);
  }
}

SG_KERNEL void remember_paths(const sg_node *restrict node, const sg_frame *restrict frame) {
  const int count = frame->count;
  if (node->op >= OP_HISTORY) {
    history_paths(node, frame);
    return;
  }
  for (int k = 0; k < node->width; k++) {
    double *state = sg_signal(frame, node->first + k);
    const double *in = sg_signal(frame, node->inputs[k]);
    if (node->op == OP_FADE) {
      const vec keep = vset(node->params[node->width + k]);
      for (int i = 0; i < count; i += SG_LANES)
        vstore(state + i, faded(vload(state + i), vload(in + i), keep));
    } else {
      const double *gap = sg_signal(frame, node->inputs[node->width + k]);
      for (int i = 0; i < count; i += SG_LANES)
        vstore(state + i, idled(vload(state + i), vload(in + i), vload(gap + i)));
    }
  }
}

#endif
