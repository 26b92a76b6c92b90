/* What the parts of the run time share. One mutex covers all tasks, channels and locks. */
#ifndef ALEF_SCHEDULER_H
#define ALEF_SCHEDULER_H

#include "runtime.h"

enum { ALEF_FAULT_STATUS = 70 };

void alef_lock_world(void);
void alef_unlock_world(void);

AlefTask *alef_this_task(void);
void *alef_this_proc(void);

/* All of these need the mutex. A task is in at most one queue. */
void alef_enqueue(AlefQueue *queue, AlefTask *task);
AlefTask *alef_dequeue(AlefQueue *queue);
void *alef_proc_of(AlefTask *task);
int alef_queue_has_proc(const AlefQueue *queue); /* whether a task of this proc is in it */

/* Waits for alef_wake. With `alone`, no other task of the proc runs meanwhile. */
void alef_sleep(const char *reason, const char *place, int alone);
void alef_wake(AlefTask *task);

/* A channel operation did not block. After many of those in a row, the other tasks of the proc get to run. */
void alef_count_turn(void);

/* From now on, this proc reports a bad address or a full stack. The result is for free() at its end. */
void *alef_catch_faults(void);
int alef_is_below_stack(const void *address);

void alef_write(int file, const void *bytes, size_t count);
void alef_complain(const char *text);
_Noreturn void alef_succeed(void);

#endif
