/* Procs are POSIX threads. The tasks of one are contexts, which its scheduler runs in turn. */
#define _GNU_SOURCE
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

#include "scheduler.h"

/* A stack costs only the pages that are touched. */
enum { MAIN_STACK = 256 << 20, TASK_STACK = 8 << 20, SCHEDULER_STACK = 256 << 10, FENCE = 64 << 10 };
enum { MOST_TURNS = 1000, MOST_LISTED = 20 };

typedef struct {
    ucontext_t scheduler;
    pthread_cond_t woken;
    AlefQueue ready;
    AlefTask *alone; /* if set, the only task that may run next */
    int tasks, asleep;
} Proc;

struct AlefTask {
    ucontext_t context;
    Proc *proc;
    AlefTask *next;          /* in a queue */
    AlefTask *older, *newer; /* among all tasks */
    AlefCode code;
    AlefJoin *join;
    char *stack;
    size_t stack_size;
    const char *reason, *place; /* while it waits */
    int ended, turns;
    max_align_t job[];
};

static pthread_mutex_t world = PTHREAD_MUTEX_INITIALIZER;
static AlefTask *newest;
static int awake; /* procs */
static _Thread_local AlefTask *current;

void alef_lock_world(void) { pthread_mutex_lock(&world); }
void alef_unlock_world(void) { pthread_mutex_unlock(&world); }
AlefTask *alef_this_task(void) { return current; }
void *alef_this_proc(void) { return current->proc; }
void *alef_proc_of(AlefTask *task) { return task->proc; }

int alef_is_below_stack(const void *address)
{
    return current && (uintptr_t)address - (uintptr_t)current->stack < FENCE;
}

void alef_enqueue(AlefQueue *queue, AlefTask *task)
{
    task->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = task;
    queue->last = task;
}

AlefTask *alef_dequeue(AlefQueue *queue)
{
    AlefTask *task = queue->first;
    if (task)
        queue->first = task->next;
    return task;
}

int alef_queue_has_proc(const AlefQueue *queue)
{
    AlefTask *task = queue->first;
    while (task && task->proc != current->proc)
        task = task->next;
    return task != NULL;
}

/* ---- Waiting */

static _Noreturn void report_deadlock(void)
{
    int listed = 0;
    alef_complain("deadlock: every thread that is left is blocked\n");
    for (AlefTask *task = newest; task; task = task->older) {
        if (!task->reason)
            continue;
        if (listed++ == MOST_LISTED) {
            alef_complain("  and more\n");
            break;
        }
        alef_complain("  ");
        alef_complain(task->place ? task->place : "a thread");
        alef_complain(task->place ? ": waits " : " waits ");
        alef_complain(task->reason);
        alef_complain("\n");
    }
    _exit(ALEF_FAULT_STATUS);
}

/* A proc sleeps or ends. If it was the last one awake, nothing can ever happen again. */
static void one_fewer_awake(void)
{
    if (--awake > 0)
        return;
    if (newest)
        report_deadlock();
    alef_succeed();
}

void alef_sleep(const char *reason, const char *place, int alone)
{
    AlefTask *task = current;
    task->reason = reason;
    task->place = place;
    task->turns = 0;
    task->proc->alone = alone ? task : NULL;
    swapcontext(&task->context, &task->proc->scheduler);
}

void alef_wake(AlefTask *task)
{
    Proc *proc = task->proc;
    task->reason = NULL;
    if (proc->alone != task)
        alef_enqueue(&proc->ready, task);
    if (proc->asleep) {
        proc->asleep = 0;
        awake++;
        pthread_cond_signal(&proc->woken);
    }
}

void alef_count_turn(void)
{
    if (++current->turns < MOST_TURNS)
        return;
    alef_wake(current);
    alef_sleep(NULL, NULL, 0);
}

/* ---- The life of a task */

static void run_task(void)
{
    AlefTask *task = current;
    alef_unlock_world();
    task->code(task->job);
    alef_lock_world();
    task->ended = 1;
    if (task->join && --task->join->running == 0 && task->join->waiting)
        alef_wake(task->join->waiting);
}

static void add_task(Proc *proc, AlefJoin *join, AlefCode code, const void *job, size_t size, size_t stack_size)
{
    AlefTask *task = alef_allocate(sizeof *task + size);
    memcpy(task->job, job, size);
    task->proc = proc;
    task->join = join;
    task->code = code;
    task->stack_size = stack_size;
    task->stack = mmap(NULL, stack_size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
    if (task->stack == MAP_FAILED || mprotect(task->stack, FENCE, PROT_NONE) || getcontext(&task->context))
        alef_fail(NULL, "the system has no room for another task");
    task->context.uc_stack.ss_sp = task->stack + FENCE;
    task->context.uc_stack.ss_size = stack_size - FENCE;
    task->context.uc_link = &proc->scheduler;
    makecontext(&task->context, run_task, 0);

    alef_lock_world();
    task->older = newest;
    if (newest)
        newest->newer = task;
    newest = task;
    if (join)
        join->running++;
    if (proc->tasks++ == 0)
        awake++;
    alef_enqueue(&proc->ready, task);
    alef_unlock_world();
}

static void remove_task(AlefTask *task)
{
    *(task->newer ? &task->newer->older : &newest) = task->older;
    if (task->older)
        task->older->newer = task->newer;
    task->proc->tasks--;
    munmap(task->stack, task->stack_size);
    free(task);
}

/* ---- The life of a proc */

static AlefTask *next_task(Proc *proc)
{
    AlefTask *task = proc->alone;
    if (!task)
        return alef_dequeue(&proc->ready);
    if (task->reason)
        return NULL;
    proc->alone = NULL;
    return task;
}

static void *schedule(void *data)
{
    Proc *proc = data;
    void *fault_stack = alef_catch_faults();
    alef_lock_world();
    while (proc->tasks > 0) {
        if ((current = next_task(proc))) {
            swapcontext(&proc->scheduler, &current->context);
            if (current->ended)
                remove_task(current);
        } else {
            proc->asleep = 1;
            one_fewer_awake();
            while (proc->asleep)
                pthread_cond_wait(&proc->woken, &world);
        }
    }
    current = NULL;
    one_fewer_awake();
    alef_unlock_world();
    pthread_cond_destroy(&proc->woken);
    free(proc);
    free(alef_tail.job);
    free(fault_stack);
    return NULL;
}

static void start_proc(AlefJoin *join, AlefCode code, const void *job, size_t size, size_t stack_size)
{
    Proc *proc = alef_allocate(sizeof *proc);
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_cond_init(&proc->woken, NULL);
    add_task(proc, join, code, job, size, stack_size);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, SCHEDULER_STACK);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    if (pthread_create(&thread, &attributes, schedule, proc))
        alef_fail(NULL, "the system has no room for another proc");
    pthread_attr_destroy(&attributes);
}

void alef_task(AlefCode code, const void *job, size_t size)
{
    add_task(current->proc, NULL, code, job, size, TASK_STACK);
}

void alef_proc(AlefCode code, const void *job, size_t size) { start_proc(NULL, code, job, size, TASK_STACK); }

void alef_fork(AlefJoin *join, AlefCode code, const void *job, size_t size)
{
    start_proc(join, code, job, size, TASK_STACK);
}

void alef_join(AlefJoin *join, const char *place)
{
    alef_lock_world();
    if (join->running > 0) {
        join->waiting = current;
        alef_sleep("for the statements of a par", place, 0);
    }
    alef_unlock_world();
}

typedef struct {
    int count;
    char **words;
} Arguments;

static void run_main(void *job)
{
    Arguments *arguments = job;
    alef_main(arguments->count, arguments->words);
}

int main(int count, char **words)
{
    Arguments arguments = {count, words};
    signal(SIGPIPE, SIG_IGN); /* alef_write deals with both */
    signal(SIGXFSZ, SIG_IGN);
    start_proc(NULL, run_main, &arguments, sizeof arguments, MAIN_STACK);
    for (;;) /* the last proc ends the program */
        pause();
}
