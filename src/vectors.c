#include "vectors.h"

#include <math.h>
#include <string.h>

/* Moves the values below `pivot` to the front, without a branch to mispredict. Gives their end. */
static int partition(double *x, int from, int to, double pivot) {
  int end = from;
  for (int i = from; i < to; i++) {
    const double value = x[i];
    x[i] = x[end];
    x[end] = value;
    end += value < pivot;
  }
  return end;
}

static double median_of_three(double a, double b, double c) {
  return fmax(fmin(a, b), fmin(fmax(a, b), c));
}

/* Puts the value of `rank` in its place within `from` to `to`, with none larger before it and none
   smaller after it. */
double sg_select_rank(double *x, int from, int to, int rank) {
  while (to - from > 1) {
    const int quarter = (to - from) / 4;
    const double pivot =
        median_of_three(x[from + quarter], x[from + (to - from) / 2], x[to - 1 - quarter]);
    int end = partition(x, from, to, pivot);
    if (end == from) {
      /* The pivot is the smallest value, so its ties are in place once they are at the front. */
      end = pivot < INFINITY ? partition(x, from, to, nextafter(pivot, INFINITY)) : to;
      if (rank < end)
        break;
    }
    if (rank < end)
      to = end;
    else
      from = end;
  }
  return x[rank];
}

/* Ranks are taken at halving strides, so that each splits the range of others. */
void sg_select_ranks(double *x, int from, int to, const int *ranks, int count) {
  int stride = 1;
  while (stride <= count / 2)
    stride *= 2;
  for (; stride > 0; stride /= 2)
    for (int k = stride - 1; k < count; k += 2 * stride)
      sg_select_rank(x, k >= stride ? ranks[k - stride] + 1 : from,
                     k + stride < count ? ranks[k + stride] : to, ranks[k]);
}

static double least_of(const double *x, int count) {
  double least = x[0];
  for (int i = 1; i < count; i++)
    least = x[i] < least ? x[i] : least;
  return least;
}

bool sg_quantiles(const double *x, int size, const double *probs, int count, double *result,
                  const sg_host *host) {
  double *seen = sg_doubles(host, size);
  int n = 0;
  for (int i = 0; i < size; i++) {
    seen[n] = x[i];
    n += !isnan(x[i]);
  }
  for (int k = 0, before = 0; n > 0 && k < count; k++) {
    const double place = 1 + (n - 1) * probs[k];
    const int rank = (int)place - 1;
    const double low = sg_select_rank(seen, rank < before ? 0 : before, n, rank);
    const double share = place - (rank + 1);
    const double high = share > 0 ? least_of(seen + rank + 1, n - rank - 1) : low;
    result[k] = high == low ? low : (1 - share) * low + share * high;
    before = rank;
  }
  return n > 0;
}

double sg_mean_size(const double *x, size_t size) {
  /* Sums that would overflow are rare enough to be taken again. */
  double total = 0, mean = 0;
  size_t seen = 0;
  for (size_t i = 0; i < size; i++) {
    total += isnan(x[i]) ? 0 : fabs(x[i]);
    seen += !isnan(x[i]);
  }
  if (!isinf(total))
    return total / (double)seen;
  for (size_t i = 0; i < size; i++)
    mean += isnan(x[i]) ? 0 : fabs(x[i]) / (double)seen;
  return mean;
}

/* A task has some columns of x, which stay in cache for a block of rows. */
enum { TASK_COLUMNS = 12, BLOCK_ROWS = 256 };

typedef struct {
  const sg_columns *x, *y;
  const int *rows;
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
      if (job->with_squares)
        job->result[job->y->count * pitch + first + k] += job->kernels->dot(left[k], left[k], rows);
    }
    job->kernels->add_dots(left, count, job->y->columns, job->y->count, row, rows,
                           job->result + first, pitch);
  }
}

void sg_cross_product(const sg_columns *x, const int *rows, const sg_columns *y, bool with_squares,
                      double *result, const sg_host *host) {
  const size_t cells = (size_t)x->count * (y->count + with_squares);
  if (cells == 0)
    return;
  memset(result, 0, cells * sizeof(double));
  const int tasks = (x->count - 1) / TASK_COLUMNS + 1;
  const int threads = (double)cells * y->rows < SG_WORTH_A_THREAD ? 1 : host->threads;
  const int slab = BLOCK_ROWS * (int)(1 + 4 * SG_WORK_BETWEEN_POLLS / BLOCK_ROWS / (double)cells);
  cross_job job = {x, y, rows, sg_kernels_for(host), with_squares, 0, 0, result};
  for (; job.first_row < y->rows; job.first_row = job.end_row) {
    job.end_row = y->rows - job.first_row < slab ? y->rows : job.first_row + slab;
    sg_parallel(threads, tasks, cross_columns, &job);
    host->poll();
  }
}
