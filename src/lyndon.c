#include "lyndon.h"

enum { MOST_MONOMIALS = 200000000, POLL_WORDS = 256 };

/* A word of k letters is a number of k digits. It is Lyndon if below all its rotations. */
static bool is_lyndon(const sg_levels *levels, size_t word, int length) {
  const size_t base = levels->channels;
  size_t rotation = word;
  for (int turn = 1; turn < length; turn++) {
    rotation = rotation % base * levels->words[length - 1] + rotation / base;
    if (rotation <= word)
      return false;
  }
  return true;
}

/* The standard factorisation splits off the longest proper suffix that is a Lyndon word. */
static sg_lyndon_word factorise(const sg_levels *levels, const int *number, size_t word,
                                int length) {
  sg_lyndon_word result = {(int)(levels->start[length] + word), length, -1, -1};
  for (int cut = length - 1; cut >= 1 && result.right < 0; cut--) {
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): every level has words */
    result.left = number[levels->start[length - cut] + word / levels->words[cut]];
    result.right = number[levels->start[cut] + word % levels->words[cut]];
  }
  return result;
}

sg_lyndon_basis sg_lyndon_words(const sg_levels *levels, const sg_host *host) {
  sg_lyndon_basis basis = {.number = host->alloc(levels->size, sizeof(int))};
  size_t most = 0; /* a Lyndon word has as many distinct rotations as letters */
  for (int length = 1; length <= levels->depth; length++)
    most += levels->words[length] / length;
  basis.words = host->alloc(most, sizeof *basis.words);
  for (int length = 1; length <= levels->depth; length++) {
    host->poll();
    for (size_t word = 0; word < levels->words[length]; word++) {
      const bool found = is_lyndon(levels, word, length);
      basis.number[levels->start[length] + word] = found ? (int)basis.count : -1;
      if (found)
        basis.words[basis.count++] = factorise(levels, basis.number, word, length);
    }
  }
  return basis;
}

/* Writes the 2^(length - 1) signed words of a bracket. The space after them is overwritten. */
/* NOLINTNEXTLINE(misc-no-recursion): no deeper than the word is long */
static size_t monomials(const sg_lyndon_basis *basis, const sg_levels *levels, int number,
                        sg_lyndon_entry *out) {
  const sg_lyndon_word *word = &basis->words[number];
  if (word->length == 1) {
    *out = (sg_lyndon_entry){word->term, 1};
    return 1;
  }
  sg_lyndon_entry *left = out + ((size_t)1 << (word->length - 1));
  const size_t lefts = monomials(basis, levels, word->left, left);
  sg_lyndon_entry *right = left + lefts;
  const size_t rights = monomials(basis, levels, word->right, right);
  const int left_shift = (int)levels->words[basis->words[word->right].length];
  const int right_shift = (int)levels->words[basis->words[word->left].length];
  for (size_t l = 0; l < lefts; l++)
    for (size_t r = 0; r < rights; r++) {
      const int sign = left[l].weight * right[r].weight;
      *out++ = (sg_lyndon_entry){left[l].word * left_shift + right[r].word, sign};
      *out++ = (sg_lyndon_entry){right[r].word * right_shift + left[l].word, -sign};
    }
  return 2 * lefts * rights;
}

/* Leaves the entries of a word at the start of `work`. `weights` is zero before and after. */
static size_t entries_of(const sg_lyndon_basis *basis, const sg_levels *levels, int number,
                         sg_lyndon_entry *work, int *weights) {
  const int *numbers = basis->number + levels->start[basis->words[number].length];
  const size_t count = monomials(basis, levels, number, work);
  size_t lyndon = 0, distinct = 0;
  for (size_t i = 0; i < count; i++) {
    const int other = numbers[work[i].word];
    if (other > number) {
      weights[other] += work[i].weight;
      work[lyndon++].word = other;
    }
  }
  for (size_t i = 0; i < lyndon; i++) {
    const int other = work[i].word;
    if (weights[other] != 0)
      work[distinct++] = (sg_lyndon_entry){other, weights[other]};
    weights[other] = 0;
  }
  return distinct;
}

sg_status sg_lyndon_expand(sg_lyndon_basis *basis, const sg_levels *levels, const sg_host *host) {
  const size_t longest = (size_t)1 << (basis->words[basis->count - 1].length - 1);
  if (basis->count > MOST_MONOMIALS / longest)
    return SG_INVALID;
  sg_lyndon_entry *work = host->alloc(4 * longest, sizeof *work);
  int *weights = host->alloc(basis->count, sizeof *weights);
  size_t *first = host->alloc(basis->count + 1, sizeof *first);
  sg_lyndon_entry *entries = NULL;
  /* The first pass counts the entries and the second keeps them. */
  for (int pass = 0; pass < 2; pass++) {
    if (pass == 1)
      entries = host->alloc(first[basis->count], sizeof *entries);
    for (size_t i = 0; i < basis->count; i++) {
      if (i % POLL_WORDS == 0)
        host->poll();
      const size_t count = entries_of(basis, levels, (int)i, work, weights);
      first[i + 1] = first[i] + count;
      for (size_t e = 0; entries && e < count; e++)
        entries[first[i] + e] = work[e];
    }
  }
  basis->first_entry = first;
  basis->entries = entries;
  return SG_OK;
}
