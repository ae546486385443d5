/* Chen's identity for one straight segment, with a path in each vector lane. A signature holds
   levels 1..depth, last letter fastest. */
#ifndef SG_KERNEL_CHEN_H
#define SG_KERNEL_CHEN_H

#include <stddef.h>

#include "simd.h"

SG_INLINE void extend_levels(vec *restrict signature, const vec *restrict step, const int channels,
                             const int depth, vec *restrict work) {
  SG_UNROLL_FEW for (int top = depth; top >= 1; top--) {
    vec *level = signature;
    size_t words = 1;
    work[0] = vset(1.0);
    /* Horner's rule; backwards, so that `work` can grow in place. */
    SG_UNROLL_FEW for (int k = 1; k < top; k++) {
      const double share = 1.0 / (top - k + 1);
      SG_UNROLL_FEW for (size_t word = words; word-- > 0;) {
        const vec prefix = work[word] * share;
        SG_UNROLL_FEW for (int letter = 0; letter < channels; letter++) {
          work[word * channels + letter] = level[word * channels + letter] + prefix * step[letter];
        }
      }
      words *= channels;
      level += words;
    }
    for (size_t word = 0; word < words; word++) {
      const vec prefix = work[word];
      SG_UNROLL_FEW for (int letter = 0; letter < channels; letter++) {
        level[word * channels + letter] += prefix * step[letter];
      }
    }
  }
}

SG_INLINE void extend_to_depth(vec *signature, const vec *step, const int channels, int depth,
                               vec *work) {
  if (depth == 2)
    extend_levels(signature, step, channels, 2, work);
  else if (depth == 3)
    extend_levels(signature, step, channels, 3, work);
  else
    extend_levels(signature, step, channels, depth, work);
}

/* Appends the segment `step` to `signature`. `work` holds channels^(depth - 1) vectors. For a small
   signature the loops would cost more than their arithmetic, so each has code of its own. */
SG_KERNEL void chen_extend(vec *signature, const vec *step, int channels, int depth, vec *work) {
  if (channels == 2)
    extend_to_depth(signature, step, 2, depth, work);
  else if (channels == 3)
    extend_to_depth(signature, step, 3, depth, work);
  else if (channels == 4)
    extend_to_depth(signature, step, 4, depth, work);
  else
    extend_levels(signature, step, channels, depth, work);
}

#endif
