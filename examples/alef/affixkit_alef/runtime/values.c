/* Storage, and polymorphic values. */
#include <stdlib.h>
#include <string.h>

#include "runtime.h"

void *alef_allocate(size_t size)
{
    void *storage = calloc(1, size ? size : 1);
    if (!storage)
        alef_fail(NULL, "out of memory");
    return storage;
}

void alef_free(void *storage) { free(storage); }

AlefPoly alef_box(const void *value, int size, int tag)
{
    return (AlefPoly){memcpy(alef_allocate(size), value, size), tag, size};
}

AlefPoly alef_zerox(AlefPoly poly) { return poly.storage ? alef_box(poly.storage, poly.size, poly.tag) : poly; }

AlefPoly alef_copy_value(AlefPoly to, AlefPoly from, const char *place)
{
    if (!to.storage || !from.storage)
        alef_fail(place, "':=' needs storage on both sides, but one is nil");
    if (to.tag != from.tag)
        alef_fail(place, "':=' needs values of one type on both sides");
    memmove(to.storage, from.storage, to.size);
    return to;
}

void alef_move(void *to, int size, AlefPoly *from, const char *place)
{
    void *storage = alef_unbox(*from, place);
    if (from->size != size)
        alef_fail(place, "this polymorphic value does not have the type that its adt is bound to");
    memcpy(to, storage, size);
    free(storage);
    from->storage = NULL;
}
