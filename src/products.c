#include "products.h"

#include <string.h>

/* A task has some columns of x, which stay in cache for a block of rows. */
enum { TASK_COLUMNS = 12, BLOCK_ROWS = 256 };

typedef struct {
  const sg_columns *x, *y;
  const int *rows;
  const double *weights;
  const sg_kernels *kernels;
  bool with_squares;
  int first_row, end_row;
  double *result;
} cross_job;

static void cross_columns(void *context, int task, int thread) {
  const cross_job *job = context;
  const int first = task * TASK_COLUMNS;
  const int count = job->x->count - first < TASK_COLUMNS ? job->x->count - first : TASK_COLUMNS;
  const size_t pitch = job->x->count;
  double block[TASK_COLUMNS * BLOCK_ROWS];
  (void)thread;
  for (int row = job->first_row; row < job->end_row; row += BLOCK_ROWS) {
    const int rows = job->end_row - row < BLOCK_ROWS ? job->end_row - row : BLOCK_ROWS;
    const double *left[TASK_COLUMNS];
    for (int k = 0; k < count; k++) {
      const double *from = job->x->columns[first + k];
      double *to = block + (size_t)k * BLOCK_ROWS;
      for (int i = 0; job->rows && i < rows; i++)
        to[i] = from[job->rows[row + i]];
      left[k] = job->rows ? to : from + row;
      for (int i = 0; job->weights && i < rows; i++)
        to[i] = left[k][i] * job->weights[row + i];
      left[k] = job->weights ? to : left[k];
      if (job->with_squares)
        job->result[job->y->count * pitch + first + k] += job->kernels->dot(left[k], left[k], rows);
    }
    job->kernels->add_dots(left, count, job->y->columns, job->y->count, row, rows,
                           job->result + first, pitch);
  }
}

void sg_cross_product(const sg_columns *x, const int *rows, const double *weights,
                      const sg_columns *y, bool with_squares, double *result, const sg_host *host) {
  const size_t cells = (size_t)x->count * (y->count + with_squares);
  if (cells == 0)
    return;
  memset(result, 0, cells * sizeof(double));
  const int tasks = (x->count - 1) / TASK_COLUMNS + 1;
  const int threads = (double)cells * y->rows < SG_WORTH_A_THREAD ? 1 : host->threads;
  const int slab = BLOCK_ROWS * (int)(1 + 4 * SG_WORK_BETWEEN_POLLS / BLOCK_ROWS / (double)cells);
  cross_job job = {x, y, rows, weights, sg_kernels_for(host), with_squares, 0, 0, result};
  for (; job.first_row < y->rows; job.first_row = job.end_row) {
    job.end_row = y->rows - job.first_row < slab ? y->rows : job.first_row + slab;
    sg_parallel(threads, tasks, cross_columns, &job);
    host->poll();
  }
}
