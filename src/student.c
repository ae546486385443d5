/* Newton's method in the logarithms of the scale and of the degrees of freedom. */
#include "student.h"

#include "vectors.h"

enum { SCALE, DF, MOST_STEPS = 100, MOST_HALVINGS = 20 };
/* The scale is in units of the mean absolute residual. The degrees of freedom are 1.2 to 200. */
static const double LOWEST[2] = {-6, 0.1823215567939546};
static const double HIGHEST[2] = {2, 5.298317366548036};
static const double SCALE_PRIOR_PRECISION = 0.01;
/* A step that promises fewer nats than this is the last. */
static const double LEAST_PROMISE = 1e-3;

typedef struct {
  const sg_kernels *kernels;
  const double *squares;
  int count;
  double log_near;
} student_data;

typedef struct {
  double at[2], loss, gradient[2], curvature[2], cross;
} estimate;

/* Gives lgamma(x) - lgamma(x + 1/2) and its two derivatives: by the recurrence up to 12, and from
   there by the asymptotic series. */
static void gamma_ratio(double x, double terms[3]) {
  double product = 1, slope = 0, bend = 0;
  while (x < 12) {
    product *= (x + 0.5) / x;
    slope += 1 / (x + 0.5) - 1 / x;
    bend += 1 / (x * x) - 1 / ((x + 0.5) * (x + 0.5));
    x++;
  }
  const double r = 1 / x, r2 = r * r;
  terms[0] = log(product * sqrt(r)) + r * (1.0 / 8 - r2 * (1.0 / 192 - r2 / 640));
  terms[1] = slope - r / 2 - r2 * (1.0 / 8 - r2 * (1.0 / 64 - r2 / 128));
  terms[2] = bend + r2 * (0.5 + r * (0.25 - r2 / 16));
}

static estimate evaluate(const student_data *data, double log_scale, double log_df) {
  const double n = data->count, df = exp(log_df), doubt = log_df - data->log_near;
  double sums[3];
  double ratio[3];
  data->kernels->student_sums(data->squares, sg_padded(data->count), exp(-2 * log_scale) / df,
                              sums);
  gamma_ratio(df / 2, ratio);
  const double shape = df * (n * ratio[1] + sums[0]) / 2;
  const double prior = SCALE_PRIOR_PRECISION * log_scale;
  return (estimate){
      .at = {log_scale, log_df},
      .loss = n * (log_scale + ratio[0] + log_df / 2) +
              ((df + 1) * sums[0] + prior * log_scale + doubt * doubt) / 2,
      .gradient = {n - (df + 1) * sums[1] + prior, shape + (n - (df + 1) * sums[1]) / 2 + doubt},
      .curvature = {2 * (df + 1) * sums[2] + SCALE_PRIOR_PRECISION,
                    shape + n * df * df * ratio[2] / 4 - df * sums[1] + (df + 1) * sums[2] / 2 + 1},
      .cross = (df + 1) * sums[2] - df * sums[1]};
}

/* A step downhill of at most 1. A parameter that presses on its bound stays there. */
static void find_step(const estimate *now, double step[2]) {
  double gradient[2];
  double cross = now->cross;
  for (int k = SCALE; k <= DF; k++) {
    const bool held = now->gradient[k] > 0 ? now->at[k] <= LOWEST[k] : now->at[k] >= HIGHEST[k];
    gradient[k] = held ? 0 : now->gradient[k];
    cross = held ? 0 : cross;
  }
  const double follows = cross / now->curvature[SCALE];
  /* The loss need not be convex in the degrees of freedom. */
  const double bend = fmax(1, fabs(now->curvature[DF] - follows * cross));
  step[DF] = (follows * gradient[SCALE] - gradient[DF]) / bend;
  step[SCALE] = -gradient[SCALE] / now->curvature[SCALE] - follows * step[DF];
  const double length = fmax(1, fmax(fabs(step[SCALE]), fabs(step[DF])));
  step[SCALE] /= length;
  step[DF] /= length;
}

static double within(int k, double value) {
  return fmax(LOWEST[k], fmin(value, HIGHEST[k]));
}

static void minimise(const student_data *data, double at[2]) {
  estimate now = evaluate(data, 0, within(DF, data->log_near));
  double step[2] = {0, 0};
  for (int steps = 0, halvings = 0; steps < MOST_STEPS && halvings < MOST_HALVINGS; steps++) {
    if (halvings == 0)
      find_step(&now, step);
    for (int k = SCALE; k <= DF; k++)
      at[k] = within(k, now.at[k] + ldexp(step[k], -halvings));
    if (!(-(step[SCALE] * now.gradient[SCALE] + step[DF] * now.gradient[DF]) > LEAST_PROMISE))
      return;
    const estimate trial = evaluate(data, at[SCALE], at[DF]);
    halvings = trial.loss < now.loss ? 0 : halvings + 1;
    now = halvings == 0 ? trial : now;
  }
  at[SCALE] = now.at[SCALE];
  at[DF] = now.at[DF];
}

sg_student sg_fit_student(const double *residuals, int size, double near, const sg_host *host) {
  const double unit = fmax(sg_mean_size(residuals, size), 1e-8);
  double *squares = sg_doubles(host, sg_padded(size));
  student_data data = {sg_kernels_for(host), squares, 0, log(near)};
  for (int i = 0; i < size; i++)
    if (!isnan(residuals[i]))
      squares[data.count++] = (residuals[i] / unit) * (residuals[i] / unit);
  double at[2] = {0, 0};
  minimise(&data, at);
  return (sg_student){unit * exp(at[SCALE]), exp(at[DF])};
}
