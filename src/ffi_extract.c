/* Takes from a graph the flow that computes some of its signals. */
#include <stdint.h>
#include <string.h>

#include "ffi_flow.h"
#include "ffi_graph.h"

/* A set of signals, counted from 0, that can say how many of its members come before any one. */
typedef struct {
  uint64_t *bits;
  int *before; /* for each word of bits */
  int words, size;
} signal_set;

static signal_set new_set(int signals) {
  const int words = signals / 64 + 1;
  uint64_t *bits = (uint64_t *)R_alloc(words, sizeof(uint64_t) + sizeof(int));
  memset(bits, 0, words * sizeof(uint64_t));
  return (signal_set){bits, (int *)(bits + words), words, 0};
}

static void include(const signal_set *set, int signal) {
  set->bits[signal / 64] |= UINT64_C(1) << signal % 64;
}

static bool includes(const signal_set *set, int signal) {
  return set->bits[signal / 64] >> signal % 64 & 1;
}

/* The last member before `signal`, or -1. */
static int previous(const signal_set *set, int signal) {
  int word = signal / 64;
  uint64_t bits = set->bits[word] & ((UINT64_C(1) << signal % 64) - 1);
  while (bits == 0 && word > 0)
    bits = set->bits[--word];
  return bits == 0 ? -1 : 64 * word + 63 - __builtin_clzll(bits);
}

static void count_members(signal_set *set) {
  for (int word = 0; word < set->words; word++) {
    set->before[word] = set->size;
    if (set->bits[word] != 0)
      set->size += __builtin_popcountll(set->bits[word]);
  }
}

static int rank_in(const signal_set *set, int signal) {
  const uint64_t lower = (UINT64_C(1) << signal % 64) - 1;
  return set->before[signal / 64] + __builtin_popcountll(set->bits[signal / 64] & lower);
}

typedef struct {
  SEXP nodes, values;
  const int *owner;
  int n_signals, n_nodes, reserved;
  signal_set inputs, outputs;
} extraction;

static void include_all(const signal_set *set, SEXP signals, int limit) {
  const int *from_one = ffi_integers(signals, -1, "signal");
  for (R_xlen_t k = 0; k < XLENGTH(signals); k++) {
    ffi_require(from_one[k] >= 1 && from_one[k] <= limit, "signal");
    include(set, from_one[k] - 1);
  }
}

static SEXP owner_of(const extraction *job, int signal) {
  ffi_require(job->owner[signal] >= 1 && job->owner[signal] <= XLENGTH(job->nodes), "graph");
  return VECTOR_ELT(job->nodes, job->owner[signal] - 1);
}

static int first_output(const extraction *job, int signal) {
  while (signal > 0 && job->owner[signal - 1] == job->owner[signal])
    signal--;
  return signal;
}

/* A node reads only earlier signals, so one pass from the last finds all that are needed. */
static void find_needed(extraction *job, SEXP wanted, bool stored) {
  const signal_set needed = new_set(job->n_signals);
  include_all(&needed, wanted, job->n_signals);
  for (int signal = job->n_signals; (signal = previous(&needed, signal)) >= 0;) {
    if (job->owner[signal] == 0 || (stored && !Rf_isNull(VECTOR_ELT(job->values, signal)))) {
      include(&job->inputs, signal);
    } else if (!includes(&job->outputs, signal)) {
      const int first = first_output(job, signal);
      for (int k = first; k < job->n_signals && job->owner[k] == job->owner[signal]; k++)
        include(&job->outputs, k);
      include_all(&needed, ffi_element(owner_of(job, signal), "inputs"), first);
      job->n_nodes++;
    }
  }
  count_members(&job->inputs);
  count_members(&job->outputs);
}

static SEXP renumbered(const extraction *job, SEXP signals) {
  SEXP numbers = PROTECT(Rf_allocVector(INTSXP, XLENGTH(signals)));
  const int *from = INTEGER(signals);
  int *to = INTEGER(numbers);
  for (R_xlen_t k = 0; k < XLENGTH(signals); k++) {
    const int signal = from[k] - 1;
    to[k] = 1 + job->reserved +
            (includes(&job->inputs, signal) ? rank_in(&job->inputs, signal)
                                            : job->inputs.size + rank_in(&job->outputs, signal));
  }
  UNPROTECT(1);
  return numbers;
}

static SEXP renumbered_flow(const extraction *job) {
  SEXP flow = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"n_inputs", "nodes", "columns", ""}));
  SET_VECTOR_ELT(flow, 0, Rf_ScalarInteger(job->reserved + job->inputs.size));
  SET_VECTOR_ELT(flow, 2, Rf_allocVector(VECSXP, 0));
  SEXP nodes = SET_VECTOR_ELT(flow, 1, Rf_allocVector(VECSXP, job->n_nodes));
  for (int k = job->n_nodes - 1, signal = job->n_signals; k >= 0; k--) {
    signal = first_output(job, previous(&job->outputs, signal));
    SEXP node = SET_VECTOR_ELT(nodes, k, Rf_shallow_duplicate(owner_of(job, signal)));
    SEXP inputs = ffi_element(node, "inputs");
    ffi_require(XLENGTH(node) > 1 && VECTOR_ELT(node, 1) == inputs, "node");
    SET_VECTOR_ELT(node, 1, renumbered(job, inputs));
  }
  UNPROTECT(1);
  return flow;
}

SEXP ffi_extract_flow(SEXP graph, SEXP wanted, SEXP stored, SEXP reserved) {
  const int n_signals = ffi_graph_count(graph, "n_signals");
  SEXP owner = ffi_graph_part(graph, "owner", INTSXP);
  extraction job = {.nodes = ffi_graph_part(graph, "nodes", VECSXP),
                    .values = ffi_graph_part(graph, "values", VECSXP),
                    .owner = INTEGER(owner),
                    .n_signals = n_signals,
                    .reserved = ffi_integer(reserved, 0, 1, "reserved inputs"),
                    .inputs = new_set(n_signals),
                    .outputs = new_set(n_signals)};
  ffi_require(XLENGTH(owner) >= n_signals && XLENGTH(job.values) >= n_signals, "graph");
  find_needed(&job, wanted, Rf_asLogical(stored) == TRUE);
  SEXP part = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"flow", "inputs", "wanted", ""}));
  SET_VECTOR_ELT(part, 0, renumbered_flow(&job));
  int *inputs = INTEGER(SET_VECTOR_ELT(part, 1, Rf_allocVector(INTSXP, job.inputs.size)));
  for (int k = job.inputs.size - 1, signal = n_signals; k >= 0; k--) {
    signal = previous(&job.inputs, signal);
    inputs[k] = signal + 1;
  }
  SET_VECTOR_ELT(part, 2, renumbered(&job, wanted));
  UNPROTECT(1);
  return part;
}
