/* What a translated program sees of the run time. A `place` is "file:line", for messages. */
#ifndef ALEF_RUNTIME_H
#define ALEF_RUNTIME_H

#include <stddef.h>
#include <stdint.h>

_Static_assert(sizeof(void *) == 8, "the compiler lays out types for a machine of 64 bits");

#define ALEF_INFINITY __builtin_inf()
#define ALEF_NAN __builtin_nan("")

/* In each turn of a loop: another proc may have changed what the loop reads. */
#define ALEF_REREAD __atomic_signal_fence(__ATOMIC_SEQ_CST)

typedef void *AlefPointer;

void alef_main(int count, char **arguments);

/* ---- faults.c */

_Noreturn void alef_fail(const char *place, const char *message);
_Noreturn void alef_check_failed(const char *text, const char *place);

static inline uint64_t alef_divisor(uint64_t value, const char *place)
{
    if (value == 0)
        alef_fail(place, "division by zero");
    return value;
}

/* ---- values.c */

typedef struct {
    void *storage;
    int32_t tag, size;
} AlefPoly;

void *alef_allocate(size_t size);
void alef_free(void *storage);
AlefPoly alef_box(const void *value, int size, int tag);
AlefPoly alef_zerox(AlefPoly poly);
AlefPoly alef_copy_value(AlefPoly to, AlefPoly from, const char *place);
void alef_move(void *to, int size, AlefPoly *from, const char *place);

static inline void *alef_storage(AlefPoly poly) { return poly.storage; }
static inline int alef_tag(AlefPoly poly) { return poly.storage ? poly.tag : 0; }

static inline void *alef_unbox(AlefPoly poly, const char *place)
{
    if (!poly.storage)
        alef_fail(place, "this polymorphic value is nil, or its storage is gone");
    return poly.storage;
}

/* A pointer to an unnamed member; nil stays nil. */
static inline void *alef_inner(void *outer, int offset) { return outer ? (char *)outer + offset : NULL; }

/* ---- threads.c. Each call copies the job, and `code` gets the copy. */

typedef void (*AlefCode)(void *job);
typedef struct AlefTask AlefTask;

typedef struct {
    int running;
    AlefTask *waiting;
} AlefJoin;

void alef_proc(AlefCode code, const void *job, size_t size);
void alef_task(AlefCode code, const void *job, size_t size);
void alef_fork(AlefJoin *join, AlefCode code, const void *job, size_t size);
void alef_join(AlefJoin *join, const char *place);

/* ---- become.c
 *
 * `become` leaves a job and returns. A function that has one is entered through a driver, which runs jobs
 * until none is left. A driver that is the callee of a job returns instead to the driver that runs that job,
 * so the stack does not grow. Tasks never switch while a job waits, so one for each proc is enough.
 */

typedef struct {
    AlefCode code; /* of the job that waits */
    void *callee;  /* of the last job; its driver resets this */
    void *job;
    size_t room;
} AlefTail;

extern _Thread_local AlefTail alef_tail;

/* The job starts with the pointer to its callee. */
void alef_become(AlefCode code, const void *job, size_t size);

static inline int alef_is_driven(void *function)
{
    int driven = alef_tail.callee == function;
    alef_tail.callee = NULL;
    return driven;
}

static inline AlefCode alef_next_job(void)
{
    AlefCode code = alef_tail.code;
    alef_tail.code = NULL;
    return code;
}

#define ALEF_DRIVE(Result, function, call)                  \
    int driven = alef_is_driven(function);                  \
    Result result = call;                                   \
    for (AlefCode code; !driven && (code = alef_next_job());) \
        result = ((Result (*)(void *))code)(alef_tail.job); \
    return result

#define ALEF_DRIVE_VOID(function, call)                     \
    int driven = alef_is_driven(function);                  \
    call;                                                   \
    for (AlefCode code; !driven && (code = alef_next_job());) \
        code(alef_tail.job)

/* ---- channels.c */

typedef struct AlefChannel AlefChannel;

typedef struct {
    AlefChannel *channel;
    void *message;
    int32_t size, variant, sends;
} AlefOffer;

void *alef_new_channel(int size, int buffers);
void alef_free_channel(AlefChannel *channel);
void alef_send(AlefChannel *channel, void *message, int size, int variant, const char *place);
void alef_receive(AlefChannel *channel, void *message, int size, const char *place);
int alef_can_send(AlefChannel *channel, const char *place);
int alef_can_receive(AlefChannel *channel, const char *place);
int alef_alt(const AlefOffer *offers, int count, const char *place);

/* ---- locks.c */

typedef struct {
    AlefTask *first, *last;
} AlefQueue;

typedef struct {
    void *holder; /* the holder's proc, or nil */
    AlefQueue waiting;
} AlefLock;

typedef struct {
    AlefLock lock;
    AlefTask *inside;
    int depth;
} AlefGuard;

void alef_enter(AlefGuard *guard, const char *place);
void alef_leave(AlefGuard *guard);

#endif
