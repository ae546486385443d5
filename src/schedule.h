/* The order in which sampling works through one row. Each column's features are computed just
   before it is drawn, and each memory moves on as soon as nothing more will read it. Most signals
   then live briefly and share a few places, so that even a wide flow works in cache. */
#ifndef SG_SCHEDULE_H
#define SG_SCHEDULE_H

#include "flow.h"

/* In the order that they take between two draws. A bank predicts where a node would compute. */
typedef enum { JOB_COMPUTE, JOB_OBSERVE, JOB_REMEMBER, JOB_DRAW } sg_job_kind;

typedef struct {
  sg_job_kind kind;
  int index;        /* of a node, or of the column to draw */
  int stage;        /* the columns that are drawn before it */
  int memories_end; /* the place after the last memory that it, or any job before it, uses */
} sg_job;

typedef struct {
  sg_flow flow; /* its signals are the places; those of inputs and memories are never shared */
  sg_job *jobs;
  sg_node *nodes; /* of each job */
  int n_jobs;
} sg_schedule;

sg_schedule sg_schedule_new(const sg_flow *flow, const sg_host *host);

#endif
