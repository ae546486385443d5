/* Shares tasks between the calling thread and helper threads. */
#ifndef SG_THREADS_H
#define SG_THREADS_H

/* Define SG_NO_THREADS to build without POSIX threads. */
#if defined(SG_NO_THREADS) || defined(__EMSCRIPTEN__)
#define SG_MOST_THREADS 1
#else
#define SG_MOST_THREADS 64
#endif

/* `thread` is below the number of threads asked for, and no two running tasks share one. */
typedef void (*sg_task)(void *context, int index, int thread);

/* Runs tasks 0 to count - 1 in any order, and returns when all are done. A task may not allocate,
   poll or call this again. */
void sg_parallel(int threads, int count, sg_task task, void *context);

/* Ends the helpers, whose code is about to be unloaded. They start again when needed. */
void sg_stop_threads(void);

#endif
