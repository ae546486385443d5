/* The segments of augmented paths, made as they are needed, so that no path is copied. */
#include <math.h>

#include "signature_tile.h"

static double time_step(const sg_span *span, size_t point) {
  if (point == 0)
    return 0.0;
  return span->times ? span->times[point] - span->times[point - 1] : 1.0 / (span->points - 1);
}

/* Writes the increment of each channel over one segment, `gap` apart. */
static void augmented_step(const sg_augmentation *with, const sg_span *span, size_t segment,
                           double *step, size_t gap) {
  const size_t point = (with->lead_lag ? segment / 2 : segment) + (with->basepoint ? 0 : 1);
  if (with->time) {
    *step = time_step(span, point) * (with->lead_lag ? 0.5 : 1.0);
    step += gap;
  }
  if (with->lead_lag) {
    double *lags = step + gap * with->columns, *resting = segment % 2 ? step : lags;
    for (int column = 0; column < with->columns; column++)
      resting[column * gap] = 0.0;
    step = segment % 2 ? lags : step;
  }
  const double *value = span->values + point, *base = point == 0 ? with->basepoint : NULL;
  for (int column = 0; column < with->columns; column++, value += span->stride)
    step[column * gap] = *value - (base ? base[column] : value[-1]);
}

static double time_after(const sg_augmentation *with, const sg_span *span, size_t segments) {
  const double moves = (double)segments * (with->lead_lag ? 0.5 : 1.0);
  const double position = with->basepoint ? (moves > 1 ? moves - 1 : 0) : moves;
  if (!span->times)
    return position;
  return 0.5 * span->times[(size_t)position] + 0.5 * span->times[(size_t)(position + 0.5)];
}

double sg_fading(const sg_signature_job *job, const sg_span *span, size_t then, size_t now) {
  const sg_augmentation *with = &job->augmentation;
  return exp2((time_after(with, span, then) - time_after(with, span, now)) / job->half_life);
}

/* Fills one lane with `count` segments from `from`; past the piece's end the path stands still. */
static void fill_lane(const sg_tile_worker *worker, const sg_piece *piece, size_t from,
                      size_t count, double *steps) {
  const sg_augmentation *with = &worker->job->augmentation;
  const size_t lanes = worker->kernels->lanes, gap = SG_TILE_SEGMENTS * lanes;
  const size_t moving = from < piece->to ? sg_fewer(count, piece->to - from) : 0;
  const int channels = worker->job->levels.channels;
  if (with->time || with->lead_lag || with->basepoint) {
    for (size_t t = 0; t < moving; t++)
      augmented_step(with, piece->span, from + t, steps + t * lanes, gap);
  } else {
    for (size_t t = 0; t < moving; t++) {
      const double *value = piece->span->values + from + t;
      for (int channel = 0; channel < channels; channel++, value += piece->span->stride)
        steps[channel * gap + t * lanes] = value[1] - value[0];
    }
  }
  /* Shrinking level k by a^k is the same as shrinking every earlier step by a. */
  for (size_t t = 0; worker->job->half_life > 0 && t < moving; t++) {
    const double left = sg_fading(worker->job, piece->span, from + t + 1, piece->now);
    for (int channel = 0; channel < channels; channel++)
      steps[channel * gap + t * lanes] *= left;
  }
  for (size_t t = moving; t < count; t++)
    for (int channel = 0; channel < channels; channel++)
      steps[channel * gap + t * lanes] = 0.0;
}

void sg_tile_advance(const sg_tile_worker *worker, double *tile, const sg_piece *pieces) {
  const int lanes = worker->kernels->lanes;
  size_t longest = 0;
  for (int lane = 0; lane < lanes; lane++)
    if (pieces[lane].to > pieces[lane].from + longest)
      longest = pieces[lane].to - pieces[lane].from;
  for (size_t done = 0; done < longest; done += SG_TILE_SEGMENTS) {
    const size_t count = sg_fewer(SG_TILE_SEGMENTS, longest - done);
    for (int lane = 0; lane < lanes; lane++)
      fill_lane(worker, &pieces[lane], pieces[lane].from + done, count, worker->steps + lane);
    worker->kernels->extend(tile, worker->steps, (int)count, &worker->job->levels, worker->work);
  }
}
