/* Keeps the call that a `become` leaves for its driver; runtime.h has the drivers. */
#include <stdlib.h>
#include <string.h>

#include "runtime.h"

_Thread_local AlefTail alef_tail;

void alef_become(AlefCode code, const void *job, size_t size)
{
    if (size > alef_tail.room) {
        free(alef_tail.job);
        alef_tail.job = alef_allocate(size);
        alef_tail.room = size;
    }
    memcpy(alef_tail.job, job, size);
    alef_tail.callee = *(void *const *)job;
    alef_tail.code = code;
}
