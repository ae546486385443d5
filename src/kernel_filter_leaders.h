/* A bank over parallel paths: the covariances of those that lead, and which paths follow them. */
#ifndef SG_KERNEL_FILTER_LEADERS_H
#define SG_KERNEL_FILTER_LEADERS_H

#include "kernel_covariance.h"
#include "kernels.h"

SG_KERNEL void advance_leader(const sg_node *restrict node, const sg_frame *restrict frame,
                              const sg_bank_paths *restrict paths, int lane) {
  const sg_bank *bank = &paths->bank;
  const sg_bank_leader leader = sg_bank_leader_at(paths, lane);
  const double gap = read_cell(node, frame, lane, leader.loading);
  if (!sg_bank_path_is_running(paths, lane))
    return;
  for (size_t k = 0; k < bank->filters; k += SG_LANES) {
    const transition step = gap == 1 ? unit_step(bank, k) : step_over(bank, k, gap);
    double *gains = filter_at(leader.gains, GAIN_STATES + bank->states, k);
    advance_covariance(bank, k,
                       &(covariance_pass){&step, leader.loading, gap,
                                          filter_at(leader.covariances, bank->pairs, k), gains,
                                          paths->no_gains, vset(0)});
    SG_UNROLL for (size_t i = 0; i < 6; i++) * entry(gains, GAIN_MOVES + i) = step.moves[i];
  }
}

SG_KERNEL void observe_leader(const sg_bank_paths *restrict paths, int lane) {
  const sg_bank *bank = &paths->bank;
  const sg_bank_leader leader = sg_bank_leader_at(paths, lane);
  if (!sg_bank_path_is_running(paths, lane)) {
    if (*sg_bank_number(paths, lane, HEAD_RESTARTS) == 0)
      start_covariances(bank, leader.covariances, leader.loading);
    return;
  }
  for (size_t k = 0; k < bank->filters; k += SG_LANES) {
    double *gains = filter_at(leader.gains, GAIN_STATES + bank->states, k);
    observe_covariance(bank, filter_at(leader.covariances, bank->pairs, k), gains,
                       *entry(gains, GAIN_PRECISION));
  }
}

SG_INLINE bool is_constant(const double *x, int count) {
  vec apart = vset(0);
  for (int i = 0; i < count; i += SG_LANES)
    apart += vabs(vload(x + i) - x[0]);
  return vsum(apart) == 0;
}

SG_INLINE bool has_missing(const double *x, int count) {
  vec total = vset(0);
  for (int i = 0; i < count; i += SG_LANES)
    total += vabs(vload(x + i));
  return isnan(vsum(total));
}

SG_KERNEL void predict_paths(const sg_node *restrict node, const sg_frame *restrict frame,
                             sg_bank_paths *paths) {
  for (int i = BANK_GAP; i < node->n_inputs; i++) {
    const double *input = sg_signal(frame, node->inputs[i]);
    if (is_constant(input, frame->count))
      continue;
    for (int lane = 1; lane < paths->count; lane++)
      if (paths->leader[lane] != lane && input[lane] != input[paths->leader[lane]])
        sg_bank_paths_part(paths, lane);
  }
  for (int lane = 0; lane < paths->count; lane++)
    if (paths->leader[lane] == lane)
      advance_leader(node, frame, paths, lane);
  paths->cells->predict_values(node, frame, paths);
}

SG_KERNEL void observe_paths(const sg_node *restrict node, const sg_frame *restrict frame,
                             sg_bank_paths *paths) {
  const double *value = sg_signal(frame, node->inputs[BANK_VALUE]);
  const bool complete = !has_missing(value, frame->count);
  for (int lane = 1; !complete && lane < paths->count; lane++)
    if (!isnan(value[lane]) != !isnan(value[paths->leader[lane]]))
      sg_bank_paths_part(paths, lane);
  bool starting = false;
  for (int lane = 0; lane < paths->count; lane++)
    if (paths->leader[lane] == lane && !isnan(value[lane])) {
      starting |= !sg_bank_path_is_running(paths, lane);
      observe_leader(paths, lane);
    }
  paths->cells->observe_values(node, frame, paths);
  for (int lane = 0; starting && lane < frame->count; lane++)
    if (!sg_bank_path_is_running(paths, lane) && !isnan(value[lane]))
      sg_bank_paths_start(paths, lane, value[lane],
                          sg_signal(frame, node->inputs[BANK_GUESS])[lane]);
}

#endif
