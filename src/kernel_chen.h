/* Chen's identity for one straight segment, with a path in each vector lane. A signature holds
   levels 1..depth, last letter fastest. */
#ifndef SG_KERNEL_CHEN_H
#define SG_KERNEL_CHEN_H

#include <stddef.h>

#include "simd.h"

SG_INLINE void extend_levels(vec *signature, const vec *restrict step, const int channels,
                             int depth, vec *work) {
  for (int top = depth; top >= 1; top--) {
    vec *level = signature;
    size_t words = 1;
    work[0] = vset(1.0);
    /* Horner's rule; backwards, so that `work` can grow in place. */
    for (int k = 1; k < top; k++) {
      const double share = 1.0 / (top - k + 1);
      for (size_t word = words; word-- > 0;) {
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

/* Appends the segment `step` to `signature`. `work` holds channels^(depth - 1) vectors. With few
   channels the loops over letters would cost more than their arithmetic, so they are unrolled. */
SG_KERNEL void chen_extend(vec *signature, const vec *step, int channels, int depth, vec *work) {
  if (channels == 2)
    extend_levels(signature, step, 2, depth, work);
  else if (channels == 3)
    extend_levels(signature, step, 3, depth, work);
  else if (channels == 4)
    extend_levels(signature, step, 4, depth, work);
  else
    extend_levels(signature, step, channels, depth, work);
}

#endif
