/* The Student-t, with centre zero, that fits some residuals. */
#ifndef SG_STUDENT_H
#define SG_STUDENT_H

#include "kernels.h"

typedef struct {
  double scale, df;
} sg_student;

/* Missing residuals are skipped. The log of the degrees of freedom has a standard normal prior
   about that of `near`. */
sg_student sg_fit_student(const double *residuals, int size, double near, const sg_host *host);

#endif
