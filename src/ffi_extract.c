/* Takes from a graph the flow that computes some of its signals. */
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

/* Gives a list that has room for one more item. */
static void *with_room(void *items, int count, int *room, size_t size, const sg_host *host) {
  if (count < *room)
    return items;
  *room = 4 * *room + 64;
  void *more = host->alloc(*room, size);
  return count > 0 ? memcpy(more, items, count * size) : more;
}

static void add_run(run_list *list, int first, int width, const sg_host *host) {
  list->runs = with_room(list->runs, list->count, &list->room, sizeof(signal_run), host);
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

/* A heap with the last signal on top. It keeps the cost to that of the part, in a graph of any
 * size. */
typedef struct {
  int *signals;
  int count, room;
} signal_heap;

static void push_all(signal_heap *heap, const int *signals, int count, int limit,
                     const sg_host *host) {
  for (int k = 0; k < count; k++) {
    ffi_require(signals[k] >= 0 && signals[k] < limit, "signal");
    heap->signals = with_room(heap->signals, heap->count, &heap->room, sizeof(int), host);
    int at = heap->count++;
    for (; at > 0 && heap->signals[(at - 1) / 2] < signals[k]; at = (at - 1) / 2)
      heap->signals[at] = heap->signals[(at - 1) / 2];
    heap->signals[at] = signals[k];
  }
}

static int pop_last(signal_heap *heap) {
  int *signals = heap->signals;
  const int last = signals[0], moved = signals[--heap->count];
  int at = 0;
  for (int child = 1; child < heap->count; at = child, child = 2 * at + 1) {
    child += child + 1 < heap->count && signals[child + 1] > signals[child];
    if (signals[child] <= moved)
      break;
    signals[at] = signals[child];
  }
  signals[at] = moved;
  return last;
}

typedef struct {
  const sg_host *host;
  SEXP graph_nodes, values;
  const int *owner;
  int n_signals, reserved, node_room;
  run_list inputs, outputs; /* a run for each input, and for each node */
  sg_node *nodes;           /* of those runs */
} extraction;

static extraction new_extraction(SEXP graph, int reserved, const sg_host *host) {
  SEXP owner = ffi_graph_part(graph, GRAPH_OWNER, INTSXP);
  const extraction job = {.host = host,
                          .graph_nodes = ffi_graph_part(graph, GRAPH_NODES, VECSXP),
                          .values = ffi_graph_part(graph, GRAPH_VALUES, VECSXP),
                          .owner = INTEGER(owner),
                          .n_signals = ffi_graph_count(graph, GRAPH_N_SIGNALS),
                          .reserved = reserved};
  ffi_require(XLENGTH(owner) >= job.n_signals && XLENGTH(job.values) >= job.n_signals, "graph");
  return job;
}

static SEXP owner_of(const extraction *job, int signal) {
  ffi_require(job->owner[signal] >= 1 && job->owner[signal] <= XLENGTH(job->graph_nodes), "graph");
  return VECTOR_ELT(job->graph_nodes, job->owner[signal] - 1);
}

static void take_node(extraction *job, int signal, signal_heap *needed) {
  int first = signal, end = signal;
  while (first > 0 && job->owner[first - 1] == job->owner[signal])
    first--;
  while (end < job->n_signals && job->owner[end] == job->owner[signal])
    end++;
  const sg_node node = ffi_node(owner_of(job, signal), job->host);
  ffi_require(node.width == end - first, "graph");
  job->nodes = with_room(job->nodes, job->outputs.count, &job->node_room, sizeof node, job->host);
  job->nodes[job->outputs.count] = node;
  add_run(&job->outputs, first, node.width, job->host);
  push_all(needed, node.inputs, node.n_inputs, first, job->host);
}

/* A node reads only earlier signals, so one pass from the last finds all that are needed. */
static void find_needed(extraction *job, signal_heap *needed, bool stored) {
  for (int last_node = 0, last_signal = -1; needed->count > 0;) {
    const int signal = pop_last(needed), node = job->owner[signal];
    if (signal == last_signal)
      continue;
    last_signal = signal;
    if (node == 0 || (stored && !Rf_isNull(VECTOR_ELT(job->values, signal)))) {
      add_run(&job->inputs, signal, 1, job->host);
    } else if (node != last_node) {
      take_node(job, signal, needed);
      last_node = node;
    }
  }
}

static int *renumbered(const extraction *job, const int *signals, int count) {
  const int after_inputs = job->reserved + job->inputs.signals;
  int *numbers = job->host->alloc(count, sizeof(int));
  for (int k = 0; k < count; k++) {
    const signal_run *run = run_at(&job->inputs, signals[k]);
    if (run && run->first == signals[k])
      numbers[k] = after_inputs - run->from_end;
    else if ((run = run_at(&job->outputs, signals[k])))
      numbers[k] = after_inputs + job->outputs.signals - run->from_end + signals[k] - run->first;
  }
  return numbers;
}

/* The signal that becomes an input of the flow, counted after those reserved. */
static int input_signal(const extraction *job, int input) {
  return job->inputs.runs[job->inputs.count - 1 - input].first;
}

static sg_node flow_node(const extraction *job, int index) {
  sg_node node = job->nodes[job->outputs.count - 1 - index];
  node.inputs = renumbered(job, node.inputs, node.n_inputs);
  return node;
}

static ffi_part runnable_part(const extraction *job, SEXP graph) {
  const sg_host *host = job->host;
  ffi_part part = {
      .flow = {.n_inputs = job->reserved + job->inputs.count, .n_nodes = job->outputs.count},
      .rows = ffi_paths(ffi_graph_part(graph, GRAPH_N, INTSXP),
                        ffi_graph_part(graph, GRAPH_STARTS, INTSXP), host)};
  part.flow.nodes = host->alloc(part.flow.n_nodes, sizeof(sg_node));
  for (int k = 0; k < part.flow.n_nodes; k++)
    part.flow.nodes[k] = flow_node(job, k);
  part.rows.inputs = host->alloc(part.flow.n_inputs, sizeof(double *));
  for (int k = 0; k < job->inputs.count; k++)
    part.rows.inputs[job->reserved + k] =
        ffi_doubles(VECTOR_ELT(job->values, input_signal(job, k)), part.rows.n_rows, "input");
  return part;
}

/* Gives the new numbers of the signals. */
static const int *extract_signals(extraction *job, SEXP signals, bool stored) {
  const int *wanted = ffi_indices(signals, job->n_signals, "signal", job->host);
  const int count = ffi_length(signals, "signal");
  signal_heap needed = {0};
  push_all(&needed, wanted, count, job->n_signals, job->host);
  find_needed(job, &needed, stored);
  return renumbered(job, wanted, count);
}

ffi_part ffi_signals_part(SEXP graph, SEXP signals, const sg_host *host) {
  extraction job = new_extraction(graph, 0, host);
  const int *wanted = extract_signals(&job, signals, true);
  ffi_part part = runnable_part(&job, graph);
  part.signals = wanted;
  part.n_signals = ffi_length(signals, "signal");
  ffi_require(sg_flow_prepare(&part.flow, host) == SG_OK, "flow");
  return part;
}

ffi_part ffi_layers_part(SEXP graph, SEXP layers, const sg_host *host) {
  extraction job = new_extraction(graph, 1, host);
  sg_column *column = host->alloc(1, sizeof(sg_column));
  column->layers = ffi_nodes(layers, &column->n_layers, host);
  sg_node *const end = column->layers + column->n_layers;
  signal_heap needed = {0};
  for (const sg_node *layer = column->layers; layer < end; layer++) {
    ffi_require(layer->n_inputs > 0, "layer");
    push_all(&needed, layer->inputs + 1, layer->n_inputs - 1, job.n_signals, host);
  }
  find_needed(&job, &needed, true);
  for (sg_node *layer = column->layers; layer < end; layer++) {
    int *inputs = renumbered(&job, layer->inputs, layer->n_inputs);
    inputs[0] = 0;
    layer->inputs = inputs;
  }
  ffi_part part = runnable_part(&job, graph);
  part.flow.columns = column;
  part.flow.n_columns = 1;
  ffi_require(sg_flow_prepare(&part.flow, host) == SG_OK, "flow");
  return part;
}

static SEXP counted_from_one(const int *signals, int count) {
  SEXP numbers = Rf_allocVector(INTSXP, count);
  for (int k = 0; k < count; k++)
    INTEGER(numbers)[k] = signals[k] + 1;
  return numbers;
}

static SEXP described_flow(const extraction *job) {
  SEXP flow = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"n_inputs", "nodes", "columns", ""}));
  SET_VECTOR_ELT(flow, 0, Rf_ScalarInteger(job->inputs.count));
  SET_VECTOR_ELT(flow, 2, Rf_allocVector(VECSXP, 0));
  const int count = job->outputs.count;
  SEXP nodes = SET_VECTOR_ELT(flow, 1, Rf_allocVector(VECSXP, count));
  for (int k = 0; k < count; k++) {
    SEXP node = Rf_shallow_duplicate(owner_of(job, job->outputs.runs[count - 1 - k].first));
    SET_VECTOR_ELT(nodes, k, node);
    ffi_require(XLENGTH(node) > 1 && VECTOR_ELT(node, 1) == ffi_element(node, "inputs"), "node");
    const sg_node read = flow_node(job, k);
    SET_VECTOR_ELT(node, 1, counted_from_one(read.inputs, read.n_inputs));
  }
  UNPROTECT(1);
  return flow;
}

SEXP ffi_extract_flow(SEXP graph, SEXP signals) {
  const sg_host host = ffi_plain_host();
  extraction job = new_extraction(graph, 0, &host);
  const int *wanted = extract_signals(&job, signals, false);
  SEXP part = PROTECT(Rf_mkNamed(VECSXP, (const char *[]){"flow", "inputs", "wanted", ""}));
  SET_VECTOR_ELT(part, 0, described_flow(&job));
  int *inputs = INTEGER(SET_VECTOR_ELT(part, 1, Rf_allocVector(INTSXP, job.inputs.count)));
  for (int k = 0; k < job.inputs.count; k++)
    inputs[k] = input_signal(&job, k) + 1;
  SET_VECTOR_ELT(part, 2, counted_from_one(wanted, ffi_length(signals, "signal")));
  UNPROTECT(1);
  return part;
}
