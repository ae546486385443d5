/* Keeps the memories of a bank's parallel paths, which share covariances while they can. */
#include "filters.h"

#include <string.h>

sg_bank_paths sg_bank_paths_new(const sg_node *node, const sg_host *host) {
  const sg_bank bank = sg_bank_of(node);
  const size_t cell = bank.own_size + bank.covariance_size + sg_bank_scratch(&bank);
  return (sg_bank_paths){.bank = bank, .cells = sg_doubles(host, BANK_LANES * cell)};
}

static bool can_follow(const sg_bank *bank, const double *memory, const double *other) {
  const size_t bytes = bank->covariance_size * sizeof(double);
  return memory == other || ((memory[HEAD_SEEN] > 0) == (other[HEAD_SEEN] > 0) &&
                             memory[HEAD_RESTARTS] == other[HEAD_RESTARTS] &&
                             memcmp((const char *)(memory + bank->own_size),
                                    (const char *)(other + bank->own_size), bytes) == 0);
}

void sg_bank_paths_load(sg_bank_paths *paths, const double *const *memories, size_t offset,
                        int count) {
  const sg_bank *bank = &paths->bank;
  paths->count = count;
  for (int lane = 0; lane < count; lane++) {
    const double *memory = memories[lane] + offset;
    const bool follows = lane > 0 && can_follow(bank, memory, memories[lane - 1] + offset);
    paths->leader[lane] = follows ? paths->leader[lane - 1] : lane;
    const size_t size = bank->own_size + (follows ? 0 : bank->covariance_size);
    memcpy(sg_bank_cell(paths, lane), memory, size * sizeof(double));
  }
}

void sg_bank_paths_store(const sg_bank_paths *paths, double *const *memories, size_t offset) {
  const sg_bank *bank = &paths->bank;
  for (int lane = 0; lane < paths->count; lane++) {
    double *memory = memories[lane] + offset;
    memcpy(memory, sg_bank_cell(paths, lane), bank->own_size * sizeof(double));
    memcpy(memory + bank->own_size, sg_bank_cell(paths, paths->leader[lane]) + bank->own_size,
           bank->covariance_size * sizeof(double));
  }
}

void sg_bank_paths_part(sg_bank_paths *paths, int lane) {
  const sg_bank *bank = &paths->bank;
  memcpy(sg_bank_cell(paths, lane) + bank->own_size,
         sg_bank_cell(paths, paths->leader[lane]) + bank->own_size,
         (bank->covariance_size + bank->gain_size) * sizeof(double));
  paths->leader[lane] = lane;
}
