/* Lock, QLock and guarded blocks. Each is handed on to those that wait for it in the order that they came. */
#include "scheduler.h"

static void acquire(AlefLock *lock, int keeps_proc, const char *reason, const char *place)
{
    if (!lock->holder) {
        lock->holder = alef_this_proc();
        return;
    }
    /* Keeping the proc would stop a task of it that holds the lock, or that gets it before this one. */
    keeps_proc = keeps_proc && lock->holder != alef_this_proc() && !alef_queue_has_proc(&lock->waiting);
    alef_enqueue(&lock->waiting, alef_this_task());
    alef_sleep(reason, place, keeps_proc);
}

static void release(AlefLock *lock)
{
    AlefTask *next = alef_dequeue(&lock->waiting);
    lock->holder = next ? alef_proc_of(next) : NULL;
    if (next)
        alef_wake(next);
}

void alef_library_Lock_lock(void *lock)
{
    alef_lock_world();
    acquire(lock, 1, "for a Lock", NULL);
    alef_unlock_world();
}

void alef_library_QLock_lock(void *lock)
{
    alef_lock_world();
    acquire(lock, 0, "for a QLock", NULL);
    alef_unlock_world();
}

void alef_library_Lock_unlock(void *lock)
{
    alef_lock_world();
    release(lock);
    alef_unlock_world();
}

int32_t alef_library_Lock_canlock(void *data)
{
    AlefLock *lock = data;
    int is_free;
    alef_lock_world();
    if ((is_free = !lock->holder))
        lock->holder = alef_this_proc();
    alef_unlock_world();
    return is_free;
}

void alef_library_QLock_unlock(void *lock) { alef_library_Lock_unlock(lock); }
int32_t alef_library_QLock_canlock(void *lock) { return alef_library_Lock_canlock(lock); }

/* The thread that is inside may enter again, by recursion. */
void alef_enter(AlefGuard *guard, const char *place)
{
    alef_lock_world();
    if (guard->inside != alef_this_task())
        acquire(&guard->lock, 0, "to enter a guarded block", place);
    guard->inside = alef_this_task();
    guard->depth++;
    alef_unlock_world();
}

void alef_leave(AlefGuard *guard)
{
    alef_lock_world();
    if (--guard->depth == 0) {
        guard->inside = NULL;
        release(&guard->lock);
    }
    alef_unlock_world();
}
