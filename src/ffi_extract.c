/* Takes from a graph the flow that computes some of its signals. */
#include <stdint.h>
#include <string.h>

#include "ffi_flow.h"
#include "ffi_graph.h"

/* Runs of signals, counted from 0, from the last run to the first. */
typedef struct {
  int first;
  int from_end; /* the signals of this run and of all later ones */
} signal_run;

typedef struct {
  signal_run *runs;
  int count, room, signals;
} run_list;

static void add_run(run_list *list, int first, int width, const sg_host *host) {
  if (list->count == list->room) {
    list->room = 4 * list->room + 64;
    signal_run *runs = host->alloc(list->room, sizeof(signal_run));
    list->runs =
        list->count > 0 ? memcpy(runs, list->runs, list->count * sizeof(signal_run)) : runs;
  }
  list->signals += width;
  list->runs[list->count++] = (signal_run){first, list->signals};
}

/* The last run that starts at or before a signal, or NULL. */
static const signal_run *run_at(const run_list *list, int signal) {
  int low = 0, high = list->count;
  while (low < high) {
    const int middle = (low + high) / 2;
    if (list->runs[middle].first > signal)
      low = middle + 1;
    else
      high = middle;
  }
  return low < list->count ? list->runs + low : NULL;
}

typedef struct {
  SEXP nodes, values;
  const int *owner;
  int n_signals, reserved;
  run_list inputs, outputs; /* a run for each input, and for each node */
} extraction;

static void mark_all(uint64_t *marks, SEXP signals, int limit) {
  const int *from_one = ffi_integers(signals, -1, "signal");
  for (R_xlen_t k = 0, count = XLENGTH(signals); k < count; k++) {
    ffi_require(from_one[k] >= 1 && from_one[k] <= limit, "signal");
    marks[(from_one[k] - 1) / 64] |= UINT64_C(1) << (from_one[k] - 1) % 64;
  }
}

/* The last marked signal before `signal`, or -1. */
static int marked_before(const uint64_t *marks, int signal) {
  int word = signal / 64;
  uint64_t bits = marks[word] & ((UINT64_C(1) << signal % 64) - 1);
  while (bits == 0 && word > 0)
    bits = marks[--word];
  return bits == 0 ? -1 : 64 * word + 63 - __builtin_clzll(bits);
}

static SEXP owner_of(const extraction *job, int signal) {
  ffi_require(job->owner[signal] >= 1 && job->owner[signal] <= XLENGTH(job->nodes), "graph");
  return VECTOR_ELT(job->nodes, job->owner[signal] - 1);
}

/* A node reads only earlier signals, so one pass from the last finds all that are needed. */
static void find_needed(extraction *job, SEXP wanted, bool stored, const sg_host *host) {
  uint64_t *needed = host->alloc(job->n_signals / 64 + 1, sizeof(uint64_t));
  mark_all(needed, wanted, job->n_signals);
  int last_node = 0;
  for (int signal = marked_before(needed, job->n_signals); signal >= 0;
       signal = marked_before(needed, signal)) {
    const int node = job->owner[signal];
    if (node == 0 || (stored && !Rf_isNull(VECTOR_ELT(job->values, signal)))) {
      add_run(&job->inputs, signal, 1, host);
    } else if (node != last_node) {
      int first = signal, end = signal;
      while (first > 0 && job->owner[first - 1] == node)
        first--;
      while (end < job->n_signals && job->owner[end] == node)
        end++;
      add_run(&job->outputs, first, end - first, host);
      mark_all(needed, ffi_element(owner_of(job, signal), "inputs"), first);
      last_node = node;
    }
  }
}

static int new_number(const extraction *job, int signal) {
  const int after_inputs = 1 + job->reserved + job->inputs.signals;
  const signal_run *run = run_at(&job->inputs, signal);
  if (run && run->first == signal)
    return after_inputs - run->from_end;
  run = run_at(&job->outputs, signal);
  return run ? after_inputs + job->outputs.signals - run->from_end + signal - run->first : 0;
}

static SEXP renumbered(const extraction *job, SEXP signals) {
  SEXP numbers = PROTECT(Rf_allocVector(INTSXP, XLENGTH(signals)));
  const int *from = INTEGER(signals);
  int *to = INTEGER(numbers);
  for (R_xlen_t k = 0, count = XLENGTH(signals); k < count; k++)
    to[k] = new_number(job, from[k] - 1);
  UNPROTECT(1);
  return numbers;
}

static SEXP renumbered_flow(const extraction *job) {
  SEXP flow = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"n_inputs", "nodes", "columns", ""}));
  SET_VECTOR_ELT(flow, 0, Rf_ScalarInteger(job->reserved + job->inputs.count));
  SET_VECTOR_ELT(flow, 2, Rf_allocVector(VECSXP, 0));
  const int count = job->outputs.count;
  SEXP nodes = SET_VECTOR_ELT(flow, 1, Rf_allocVector(VECSXP, count));
  for (int k = 0; k < count; k++) {
    SEXP node = Rf_shallow_duplicate(owner_of(job, job->outputs.runs[count - 1 - k].first));
    SET_VECTOR_ELT(nodes, k, node);
    SEXP inputs = ffi_element(node, "inputs");
    ffi_require(XLENGTH(node) > 1 && VECTOR_ELT(node, 1) == inputs, "node");
    SET_VECTOR_ELT(node, 1, renumbered(job, inputs));
  }
  UNPROTECT(1);
  return flow;
}

SEXP ffi_extract_flow(SEXP graph, SEXP wanted, SEXP stored, SEXP reserved) {
  const sg_host host = ffi_plain_host();
  const int n_signals = ffi_graph_count(graph, "n_signals");
  SEXP owner = ffi_graph_part(graph, "owner", INTSXP);
  extraction job = {.nodes = ffi_graph_part(graph, "nodes", VECSXP),
                    .values = ffi_graph_part(graph, "values", VECSXP),
                    .owner = INTEGER(owner),
                    .n_signals = n_signals,
                    .reserved = ffi_integer(reserved, 0, 1, "reserved inputs")};
  ffi_require(XLENGTH(owner) >= n_signals && XLENGTH(job.values) >= n_signals, "graph");
  find_needed(&job, wanted, Rf_asLogical(stored) == TRUE, &host);
  SEXP part = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"flow", "inputs", "wanted", ""}));
  SET_VECTOR_ELT(part, 0, renumbered_flow(&job));
  int *inputs = INTEGER(SET_VECTOR_ELT(part, 1, Rf_allocVector(INTSXP, job.inputs.count)));
  for (int k = 0; k < job.inputs.count; k++)
    inputs[k] = job.inputs.runs[job.inputs.count - 1 - k].first + 1;
  SET_VECTOR_ELT(part, 2, renumbered(&job, wanted));
  UNPROTECT(1);
  return part;
}
