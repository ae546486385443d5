#include "ffi_network.h"

#include "network.h"

#include <limits.h>
#include <string.h>

/* With these, a layer's weights, a batch and the sum over layers all count within 31 bits. */
enum { MAX_WIDTH = 1 << 16, MAX_WEIGHTS = 1 << 26, MAX_BATCH = 1 << 12 };

static sg_network read_network(SEXP network, const double **parameters) {
  SEXP activations = ffi_element(network, "activated");
  const int *activated = ffi_integers(activations, -1, "list of activations");
  const R_xlen_t depth = XLENGTH(activations);
  ffi_require(depth >= 1 && depth <= SG_NETWORK_MAX_LAYERS, "number of layers");
  const int *sizes = ffi_integers(ffi_element(network, "sizes"), depth + 1, "list of layer sizes");
  for (R_xlen_t l = 0; l < depth; l++)
    ffi_require(sizes[l] >= 0 && sizes[l] <= MAX_WIDTH && sizes[l + 1] >= 1 &&
                    sizes[l + 1] <= MAX_WIDTH && sizes[l] <= MAX_WEIGHTS / sizes[l + 1],
                "layer size");
  const sg_network net = sg_network_layout((int)depth, sizes, activated);
  *parameters = ffi_doubles(ffi_element(network, "parameters"), (R_xlen_t)net.parameters,
                            "set of network weights");
  return net;
}

static sg_examples read_examples(SEXP examples, SEXP rows, const sg_network *net) {
  int inputs = 0, observations = 0, outputs = 0, targets = 0;
  sg_examples data;
  data.x = ffi_matrix(ffi_element(examples, "x"), &inputs, &observations, "network input");
  data.targets = ffi_matrix(ffi_element(examples, "targets"), &outputs, &targets, "network target");
  ffi_require(inputs == net->inputs && outputs == net->outputs, "size of the network's data");
  data.label = ffi_integers(ffi_element(examples, "label"), observations, "list of labels");
  data.softmax = ffi_integer(ffi_element(examples, "softmax"), 0, 1, "choice of loss");
  data.rows = ffi_integers(rows, -1, "list of rows");
  ffi_require(XLENGTH(rows) >= 1 && XLENGTH(rows) <= INT_MAX, "number of rows");
  data.count = (int)XLENGTH(rows);
  for (int i = 0; i < data.count; i++) {
    ffi_require(data.rows[i] >= 1 && data.rows[i] <= observations, "row");
    const int label = data.label[data.rows[i] - 1];
    ffi_require(label >= 1 && label <= targets, "label");
  }
  return data;
}

/* Sets element `at` of `list` to a copy of `from`, or to zeros if that is NULL. */
static double *add_doubles(SEXP list, int at, size_t count, const double *from) {
  double *to = REAL(SET_VECTOR_ELT(list, at, Rf_allocVector(REALSXP, (R_xlen_t)count)));
  return from ? memcpy(to, from, count * sizeof(double)) : memset(to, 0, count * sizeof(double));
}

SEXP ffi_network_run(SEXP network, SEXP x) {
  const sg_host host = ffi_host();
  const double *parameters = NULL;
  const sg_network net = read_network(network, &parameters);
  int rows = 0, columns = 0;
  const double *input = ffi_matrix(x, &rows, &columns, "network input");
  ffi_require(columns == net.inputs, "number of network inputs");
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, rows, net.outputs));
  sg_network_run(&net, parameters, input, rows, REAL(out), &host);
  UNPROTECT(1);
  return out;
}

SEXP ffi_network_loss(SEXP network, SEXP examples, SEXP rows, SEXP with_gradient) {
  const sg_host host = ffi_host();
  const double *parameters = NULL;
  const sg_network net = read_network(network, &parameters);
  const sg_examples data = read_examples(examples, rows, &net);
  const bool wanted = ffi_integer(with_gradient, 0, 1, "request for a gradient");
  const char *names[] = {"loss", "gradient", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  double *gradient = wanted ? add_doubles(out, 1, net.parameters, NULL) : NULL;
  const double loss = sg_network_loss(&net, parameters, &data, gradient, &host);
  add_doubles(out, 0, 1, &loss);
  UNPROTECT(1);
  return out;
}

/* Gives the parts of `optimiser` that a pass changes. */
SEXP ffi_network_epoch(SEXP network, SEXP examples, SEXP rows, SEXP optimiser) {
  const sg_host host = ffi_host();
  const double *parameters = NULL;
  const sg_network net = read_network(network, &parameters);
  const sg_examples data = read_examples(examples, rows, &net);
  sg_adam adam = {
      .batch = ffi_integer(ffi_element(optimiser, "batch"), 1, MAX_BATCH, "batch size"),
      .steps = ffi_double(ffi_element(optimiser, "steps"), "count of steps"),
      .rate = ffi_double(ffi_element(optimiser, "rate"), "step size"),
      .decay = ffi_double(ffi_element(optimiser, "decay"), "weight decay"),
      .averaging = ffi_double(ffi_element(optimiser, "averaging"), "weight averaging"),
  };
  const char *names[] = {"parameters", "average", "first", "second", "steps", ""};
  double **state[] = {&adam.parameters, &adam.average, &adam.first, &adam.second};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  for (int i = 0; i < 4; i++) {
    SEXP old = ffi_element(optimiser, names[i]);
    *state[i] = add_doubles(out, i, net.parameters,
                            ffi_doubles(old, (R_xlen_t)net.parameters, "optimiser state"));
  }
  sg_network_epoch(&net, &data, &adam, &host);
  add_doubles(out, 4, 1, &adam.steps);
  UNPROTECT(1);
  return out;
}
