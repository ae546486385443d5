/* The name and the sizes of each operation. docs/format.md says what the parameters mean. */
#include <string.h>

#include "filters.h"

enum { LARGEST = 1 << 24 };

static const struct {
  const char *name;
  int inputs, params; /* for each output; -1 where the parameters give the sizes */
} operations[OP_COUNT] = {
    [OP_CONSTANT] = {"constant", 0, 1},
    [OP_MIX] = {"mix", 2, 3},
    [OP_MULTIPLY] = {"multiply", 2, 0},
    [OP_DIVIDE] = {"divide", 2, 0},
    [OP_ABS] = {"abs", 1, 0},
    [OP_LOG] = {"log", 1, 1},
    [OP_EXP] = {"exp", 1, 1},
    [OP_CLAMP] = {"clamp", 1, 2},
    [OP_FILL] = {"fill", 2, 0},
    [OP_NEAR] = {"near", 1, 2},
    [OP_PRELU] = {"prelu", 1, 1},
    [OP_LINEAR] = {"linear", -1, -1},
    [OP_SIGNATURE] = {"signature", -1, -1},
    [OP_FADE] = {"fade", 1, 2},
    [OP_IDLE] = {"idle", 2, 1},
    [OP_HISTORY] = {"history", -1, -1},
    [OP_FADING] = {"fading", -1, -1},
    [OP_FILTERS] = {"filters", -1, -1},
    [OP_WARP] = {"warp", 1, 5},
    [OP_AFFINE] = {"affine", 3, 0},
    [OP_TAPER] = {"taper", 2, 3},
    [OP_MAP] = {"map", -1, -1},
    [OP_LOGISTIC] = {"logistic", 1, 0},
    [OP_SPLINE] = {"spline", -1, -1},
};

sg_op sg_op_named(const char *name) {
  int op = 0;
  while (op < OP_COUNT &&
         (operations[op].name[0] != name[0] || strcmp(operations[op].name, name) != 0))
    op++;
  return (sg_op)op;
}

static bool is_count(double x, double lowest) {
  return x >= lowest && x <= LARGEST && x == (int)x;
}

static bool fits_signature(double channels, double depth, int width) {
  if (!is_count(channels, 1) || !is_count(depth, 1) || depth > 64)
    return false;
  double words = 1;
  double total = 0;
  for (int level = 0; level < (int)depth; level++) {
    words *= channels;
    total += words;
  }
  return total == width;
}

static bool fits_bank(const sg_node *node) {
  const double states = (double)node->n_inputs - BANK_REGRESSORS + STATE_EFFECTS;
  if (node->width != BANK_OUTPUTS || states < STATE_EFFECTS || states > BANK_MOST_STATES ||
      node->n_params < BANK_SETTINGS)
    return false;
  const double filters = node->params[BANK_SIZE];
  return is_count(filters, 1) && (int)filters % BANK_GROUP == 0 &&
         filters * states * states <= LARGEST &&
         node->n_params == BANK_SETTINGS + filters * (FILTER_FIELDS + 2 * states - 1);
}

/* Sizes are compared as doubles, which cannot overflow. */
static bool has_sound_sizes(const sg_node *node) {
  const double *p = node->params;
  const double inputs = node->n_inputs;
  const double width = node->width;
  switch (node->op) {
  case OP_LINEAR:
    return node->n_params == 3 * inputs + (inputs + 1) * width;
  case OP_SIGNATURE:
    return node->n_params == 4 && fits_signature(p[0], p[1], node->width) && is_count(p[2], 1) &&
           (p[3] == 0 || p[3] == 1) && inputs == p[0] * p[2] + p[3] * width;
  case OP_HISTORY:
    return node->n_params == width + 2 && fits_signature(inputs, p[node->width], node->width);
  case OP_FADING:
    return node->n_params == width + 2 && fits_signature(inputs - 1, p[node->width], node->width);
  case OP_FILTERS:
    return fits_bank(node);
  case OP_MAP:
    return inputs == 1 && node->n_params >= 6 && node->n_params % 3 == 0;
  case OP_SPLINE:
    return inputs >= 2 && node->n_params >= 2 && is_count(p[0], 2) &&
           (node->n_params == 3 + p[0] * inputs ||
            (node->n_params == 3 + p[0] && inputs == p[0] + 1));
  default:
    return inputs == operations[node->op].inputs * width &&
           node->n_params == operations[node->op].params * width;
  }
}

bool sg_node_is_sound(const sg_node *node, size_t *work) {
  if (node->op >= OP_COUNT || !is_count(node->width, 1) || !is_count(node->n_inputs, 0) ||
      (node->op >= OP_WARP && node->width != 1) || !has_sound_sizes(node))
    return false;
  if (node->op == OP_SPLINE) {
    *work = 3 * (size_t)node->params[0] + 8 + node->n_inputs;
  } else {
    *work = 2 * (size_t)node->width + node->n_inputs;
  }
  return true;
}

size_t sg_state_size(const sg_node *node) {
  if (node->op != OP_FILTERS)
    return sg_is_memory(node->op) ? node->width : 0;
  const sg_bank bank = sg_bank_of(node);
  return bank.own_size + bank.covariance_size;
}
