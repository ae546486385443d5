/* The basis of the free Lie algebra that the standard bracketing of Lyndon words gives. */
#ifndef SG_LYNDON_H
#define SG_LYNDON_H

#include "signature.h"

/* The bracket of the words numbered `left` and `right`; both are -1 for a letter. */
typedef struct {
  int term, length, left, right; /* `term` is the word's place in a signature */
} sg_lyndon_word;

typedef struct {
  int word, weight;
} sg_lyndon_entry;

/* Words are ordered by length, then lexicographically. The entries of a word are the other Lyndon
   words in the expansion of its bracket. */
typedef struct sg_lyndon_basis {
  size_t count;
  sg_lyndon_word *words;
  int *number; /* for each term of a signature, its Lyndon word or -1 */
  size_t *first_entry;
  sg_lyndon_entry *entries;
} sg_lyndon_basis;

/* Finds the words, and leaves the entries to sg_lyndon_expand(). */
sg_lyndon_basis sg_lyndon_words(const sg_levels *levels, const sg_host *host);

/* SG_INVALID if the brackets have too many terms to expand. */
sg_status sg_lyndon_expand(sg_lyndon_basis *basis, const sg_levels *levels, const sg_host *host);

#endif
