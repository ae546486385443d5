/* Appends several segments to a tile in one pass over it.

   By Horner's rule, a segment adds to the term of a word a `carry` of the word's prefix times the
   step of its last letter. A prefix has one carry for each longer level and each segment. Words
   are visited depth first, so only the carries of one chain of prefixes are held, and those of
   the top level, where most of the work is, never leave the registers. */
#ifndef SG_KERNEL_SIGNATURE_EXTEND_H
#define SG_KERNEL_SIGNATURE_EXTEND_H

#include "signature_tile.h"
#include "simd.h"

#define EACH_SEGMENT _Pragma("GCC unroll 8") for (int t = 0; t < segments; t++)

/* Updates a word that has `above` levels over it, and derives its carries from its prefix's. */
SG_INLINE void extend_inner_word(vec *term, const vec *step, const vec *carry, vec *next, int above,
                                 int segments) {
  vec before[SG_TILE_SEGMENTS], value = *term;
  EACH_SEGMENT {
    before[t] = value;
    value += carry[t] * step[t];
  }
  *term = value;
  for (int k = 1; k <= above; k++, next += SG_TILE_SEGMENTS) {
    const vec share = vset(1.0 / k);
    carry += SG_TILE_SEGMENTS;
    EACH_SEGMENT {
      next[t] = (before[t] + carry[t] * step[t]) * share;
    }
  }
}

/* Updates the words one letter (`lower`) and two letters (`top`) longer than a prefix. */
SG_INLINE void extend_top_words(vec *lower, vec *top, const vec *steps, const vec *carry,
                                int channels, int segments) {
  const vec *end = steps + (size_t)channels * SG_TILE_SEGMENTS;
  for (const vec *step = steps; step < end; step += SG_TILE_SEGMENTS) {
    vec next[SG_TILE_SEGMENTS], value = *lower;
    EACH_SEGMENT {
      next[t] = value + carry[SG_TILE_SEGMENTS + t] * step[t];
      value += carry[t] * step[t];
    }
    *lower++ = value;
    for (const vec *last = steps; last < end; last += SG_TILE_SEGMENTS) {
      vec sum = *top;
      EACH_SEGMENT {
        sum += next[t] * last[t];
      }
      *top++ = sum;
    }
  }
}

SG_INLINE void extend_words(vec *tile, const vec *steps, const sg_levels *levels, vec *carries,
                            int segments) {
  const int channels = levels->channels, depth = levels->depth;
  const size_t row = (size_t)depth * SG_TILE_SEGMENTS; /* the carries of one prefix */
  vec *term[SG_SIGNATURE_MAX_DEPTH + 1];               /* the next word of each level */
  int letter[SG_SIGNATURE_MAX_DEPTH];
  for (int k = 1; k <= depth; k++) {
    term[k] = tile + levels->start[k];
    letter[k - 1] = 0;
    EACH_SEGMENT {
      carries[(k - 1) * SG_TILE_SEGMENTS + t] = vset(1.0 / k);
    }
  }
  for (int length = 0; length >= 0;) {
    for (; length < depth - 2; length++)
      extend_inner_word(term[length + 1]++, steps + (size_t)letter[length] * SG_TILE_SEGMENTS,
                        carries + length * row, carries + (length + 1) * row, depth - length - 1,
                        segments);
    extend_top_words(term[depth - 1], term[depth], steps, carries + length * row, channels,
                     segments);
    term[depth - 1] += channels;
    term[depth] += levels->words[2];
    while (--length >= 0 && ++letter[length] == channels)
      letter[length] = 0;
  }
}

/* `work` holds depth * depth * SG_TILE_SEGMENTS vectors. */
SG_KERNEL void tile_extend(double *tile, const double *steps, int segments, const sg_levels *levels,
                           double *work) {
  vec *terms = (vec *)tile;
  const vec *step = (const vec *)steps;
  if (levels->depth < 2) {
    for (size_t channel = 0; channel < levels->size; channel++)
      for (int t = 0; t < segments; t++)
        terms[channel] += step[channel * SG_TILE_SEGMENTS + t];
    return;
  }
  /* A constant count lets the compiler keep a value for each segment in a register. */
  for (int count = 0; segments > 0; segments -= count, step += count) {
    count = segments == SG_TILE_SEGMENTS ? segments : (int)sg_fewer(segments, 4);
    if (count == SG_TILE_SEGMENTS)
      extend_words(terms, step, levels, (vec *)work, SG_TILE_SEGMENTS);
    else if (count == 4)
      extend_words(terms, step, levels, (vec *)work, 4);
    else if (count == 3)
      extend_words(terms, step, levels, (vec *)work, 3);
    else if (count == 2)
      extend_words(terms, step, levels, (vec *)work, 2);
    else
      extend_words(terms, step, levels, (vec *)work, 1);
  }
}

#endif
