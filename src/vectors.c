#include "vectors.h"

#include <math.h>
#include <stdlib.h>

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
  const double low = a < b ? a : b, high = a < b ? b : a;
  return c < low ? low : c < high ? c : high;
}

/* At either end of a range a scan is quicker than a selection. */
static void swap_in_extreme(double *x, int from, int to, int place) {
  const double sign = place == from ? 1 : -1;
  int best = place;
  double least = sign * x[best];
  for (int i = from; i < to; i++)
    if (sign * x[i] < least) {
      least = sign * x[i];
      best = i;
    }
  const double value = x[best];
  x[best] = x[place];
  x[place] = value;
}

/* Puts the value of `rank` in its place within `from` to `to`, with none larger before it and none
   smaller after it. */
double sg_select_rank(double *x, int from, int to, int rank) {
  while (to - from > 1) {
    if (rank == from || rank == to - 1) {
      swap_in_extreme(x, from, to, rank);
      break;
    }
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

static int compare_ranks(const void *first, const void *second) {
  return *(const int *)first - *(const int *)second;
}

/* Puts values in their places at some ranks, which may repeat and come in any order. */
static void select_any_ranks(double *x, int size, int *ranks, int count) {
  qsort(ranks, count, sizeof(int), compare_ranks);
  int distinct = 0;
  for (int k = 0; k < count; k++)
    if (k == 0 || ranks[k] != ranks[distinct - 1])
      ranks[distinct++] = ranks[k];
  sg_select_ranks(x, 0, size, ranks, distinct);
}

bool sg_quantiles(const double *x, int size, const double *probs, int count, double *result,
                  const sg_host *host) {
  double *seen = sg_doubles(host, size);
  int n = 0;
  for (int i = 0; i < size; i++) {
    seen[n] = x[i];
    n += !isnan(x[i]);
  }
  if (n == 0)
    return false;
  int *ranks = host->alloc(2 * (size_t)count, sizeof(int));
  for (int k = 0; k < count; k++) {
    const double place = 1 + (n - 1) * probs[k];
    ranks[k] = (int)place - 1;
    ranks[count + k] = (int)ceil(place) - 1;
  }
  select_any_ranks(seen, n, ranks, 2 * count);
  for (int k = 0; k < count; k++) {
    const double place = 1 + (n - 1) * probs[k], share = place - floor(place);
    const double low = seen[(int)place - 1], high = seen[(int)ceil(place) - 1];
    result[k] = high == low ? low : (1 - share) * low + share * high;
  }
  return true;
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

double sg_mean(const double *x, size_t size) {
  double total = 0;
  size_t seen = 0;
  for (size_t i = 0; i < size; i++) {
    total += isnan(x[i]) ? 0 : x[i];
    seen += !isnan(x[i]);
  }
  return total / (double)seen;
}

double sg_trimmed_mean(double *x, int size, int trimmed) {
  sg_select_rank(x, 0, size, trimmed);
  sg_select_rank(x, trimmed, size, size - 1 - trimmed);
  return sg_mean(x + trimmed, size - 2 * (size_t)trimmed);
}

void sg_standardise(const double *x, size_t size, double limit, double *result, double *centre,
                    double *spread) {
  /* A normal's standard deviation over its mean absolute deviation. */
  static const double NORMAL_RATIO = 1.2533141373155003;
  const double mean = *centre = sg_mean(x, size);
  double total = 0;
  for (size_t i = 0; i < size; i++) {
    result[i] = isnan(x[i] - mean) ? 0 : x[i] - mean;
    total += fabs(result[i]);
  }
  *spread = total / (double)size * NORMAL_RATIO;
  const double factor = 1 / *spread;
  for (size_t i = 0; i < size; i++) {
    const double value = result[i] * factor, low = value > -limit ? value : -limit;
    result[i] = low < limit ? low : limit;
  }
}

typedef struct {
  double value, weight;
} weighted;

/* As partition(), and adds the weight of the front to `total`. */
static int partition_weighted(weighted *x, int from, int to, double pivot, double *total) {
  int end = from;
  for (int i = from; i < to; i++) {
    const weighted one = x[i];
    x[i] = x[end];
    x[end] = one;
    end += one.value < pivot;
  }
  for (int i = from; i < end; i++)
    *total += x[i].weight;
  return end;
}

/* Gives the first place, in rising order, at which the weights from `from` on exceed `*target`, and
   takes the weight before that place off the target. */
static int select_weight(weighted *x, int from, int to, double *target) {
  while (to - from > 1) {
    const int quarter = (to - from) / 4;
    const double pivot = median_of_three(x[from + quarter].value, x[from + (to - from) / 2].value,
                                         x[to - 1 - quarter].value);
    double weight = 0;
    int end = partition_weighted(x, from, to, pivot, &weight);
    const bool tied = end == from;
    if (tied)
      end = partition_weighted(x, from, to, nextafter(pivot, INFINITY), &weight);
    if (tied && (weight > *target || end == from || end == to)) {
      while (from + 1 < (end > from ? end : to) && x[from].weight <= *target)
        *target -= x[from++].weight;
      break;
    }
    if (weight > *target) {
      to = end;
    } else {
      from = end;
      *target -= weight;
    }
  }
  return from;
}

void sg_weighted_quantiles(const double *x, const double *weights, int size, const double *probs,
                           int count, double *result, const sg_host *host) {
  weighted *pairs = host->alloc(size, sizeof(weighted));
  double total = 0;
  for (int i = 0; i < size; i++) {
    pairs[i] = (weighted){x[i], weights[i]};
    total += weights[i];
  }
  double target = 0, largest = -INFINITY;
  for (int k = 0, from = 0; k < count; k++) {
    target += (probs[k] - (k > 0 ? probs[k - 1] : 0)) * total;
    const int end = select_weight(pairs, from, size, &target);
    for (; from < end; from++)
      largest = pairs[from].value > largest ? pairs[from].value : largest;
    result[k] = from > 0 ? largest : pairs[0].value;
  }
}
