/* Helpers sleep when there is no task, and the caller works too and waits only for tasks that have
   begun. So a helper that a busy machine does not schedule costs nothing. OpenMP promises neither:
   its threads spin, all must reach the end of a loop, and its team hangs after a fork. */
#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200112L /* NOLINT(bugprone-reserved-identifier): for pthread_sigmask */
#endif
#include "threads.h"

#if SG_MOST_THREADS > 1

#include <pthread.h>
#include <signal.h>
#include <stdbool.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t work_posted = PTHREAD_COND_INITIALIZER;
static pthread_cond_t work_done = PTHREAD_COND_INITIALIZER;

/* Guarded by `lock`. */
static struct {
  sg_task task;
  void *context;
  int threads, count, begun, done;
  bool stopping;
} work;

/* Only the calling thread changes these. */
static struct {
  pthread_t handle;
  int thread;
} helpers[SG_MOST_THREADS];
static int n_helpers;

/* Entered and left with the lock held. Many small tasks are taken in runs that shrink. */
static void take_tasks(int thread) {
  while (thread < work.threads && work.begun < work.count) {
    const int first = work.begun;
    const int taken = 1 + (work.count - first) / (8 * work.threads);
    work.begun += taken;
    pthread_mutex_unlock(&lock);
    for (int index = first; index < first + taken; index++)
      work.task(work.context, index, thread);
    pthread_mutex_lock(&lock);
    work.done += taken;
    if (work.done == work.count)
      pthread_cond_signal(&work_done);
  }
}

static void *help(void *thread) {
  pthread_mutex_lock(&lock);
  while (!work.stopping) {
    take_tasks(*(const int *)thread);
    pthread_cond_wait(&work_posted, &lock);
  }
  pthread_mutex_unlock(&lock);
  return NULL;
}

/* Helpers block every signal, since the host's handlers must run on its own thread. If one cannot
   be started, the others do its share. */
static void start_helpers(int wanted) {
#ifndef _WIN32
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
#endif
  for (; n_helpers < wanted; n_helpers++) {
    helpers[n_helpers].thread = n_helpers + 1;
    if (pthread_create(&helpers[n_helpers].handle, NULL, help, &helpers[n_helpers].thread) != 0)
      break;
  }
#ifndef _WIN32
  pthread_sigmask(SIG_SETMASK, &before, NULL);
#endif
}

static void share_tasks(int threads, int count, sg_task task, void *context) {
  if (n_helpers < threads - 1)
    start_helpers(threads - 1);
  pthread_mutex_lock(&lock);
  work.task = task;
  work.context = context;
  work.threads = threads;
  work.count = count;
  work.begun = work.done = 0;
  pthread_mutex_unlock(&lock);
  pthread_cond_broadcast(&work_posted);
  pthread_mutex_lock(&lock);
  take_tasks(0);
  while (work.done < work.count)
    pthread_cond_wait(&work_done, &lock);
  pthread_mutex_unlock(&lock);
}

void sg_stop_threads(void) {
  pthread_mutex_lock(&lock);
  work.stopping = true;
  pthread_cond_broadcast(&work_posted);
  pthread_mutex_unlock(&lock);
  for (; n_helpers > 0; n_helpers--)
    pthread_join(helpers[n_helpers - 1].handle, NULL);
  work.stopping = false;
}

#else

void sg_stop_threads(void) {}

#endif

void sg_parallel(int threads, int count, sg_task task, void *context) {
  threads = threads < count ? threads : count;
#if SG_MOST_THREADS > 1
  if (threads > 1) {
    share_tasks(threads, count, task, context);
    return;
  }
#endif
  for (int index = 0; index < count; index++)
    task(context, index, 0);
}
