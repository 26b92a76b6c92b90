/* The functions of <alef.h>; its locks are in locks.c. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "scheduler.h"

/* One print at a time, and all of it is written before the next starts. */
static pthread_mutex_t printing = PTHREAD_MUTEX_INITIALIZER;
static char pending[4096];
static size_t filled;

static void flush(void)
{
    alef_write(STDOUT_FILENO, pending, filled);
    filled = 0;
}

static size_t put(const char *bytes, size_t count)
{
    for (size_t index = 0; index < count; index++) {
        if (filled == sizeof pending)
            flush();
        pending[filled++] = bytes[index];
    }
    return count;
}

/* The arguments behind `...` lie as the members of an aggr do. */
static void *next_argument(char **rest, size_t size)
{
    char *argument = *rest + -(uintptr_t)*rest % size;
    *rest = argument + size;
    return argument;
}

static size_t put_rune(uint32_t rune)
{
    static const unsigned char leads[] = {0x00, 0xC0, 0xE0, 0xF0};
    char bytes[4];
    int more;
    if (rune > 0x10FFFF || (rune >= 0xD800 && rune < 0xE000))
        rune = 0xFFFD;
    more = (rune >= 0x80) + (rune >= 0x800) + (rune >= 0x10000);
    bytes[0] = leads[more] | rune >> 6 * more;
    for (int index = 1; index <= more; index++)
        bytes[index] = 0x80 | (rune >> 6 * (more - index) & 0x3F);
    return put(bytes, more + 1);
}

static size_t put_verb(char verb, char **rest)
{
    char digits[16];
    const char *text;
    switch (verb) {
    case 'd':
        return put(digits, sprintf(digits, "%d", *(int32_t *)next_argument(rest, 4)));
    case 'x':
        return put(digits, sprintf(digits, "%x", *(uint32_t *)next_argument(rest, 4)));
    case 'c':
        return put_rune(*(uint32_t *)next_argument(rest, 4));
    case 's':
        text = *(char **)next_argument(rest, sizeof text);
        return text ? put(text, strlen(text)) : put("<nil>", 5);
    case '%':
        return put("%", 1);
    default:
        return put((char[]){'%', verb}, 2);
    }
}

int32_t alef_library_print(void *format, void *arguments)
{
    char *rest = arguments;
    size_t count = 0;
    pthread_mutex_lock(&printing);
    for (const char *at = format; *at; at++)
        count += *at == '%' && at[1] ? put_verb(*++at, &rest) : put(at, 1);
    flush();
    pthread_mutex_unlock(&printing);
    return count;
}

int32_t alef_library_strlen(void *text) { return strlen(text); }
int32_t alef_library_strcmp(void *one, void *other) { return strcmp(one, other); }
void *alef_library_malloc(int32_t size) { return size < 0 ? NULL : calloc(1, size ? size : 1); }
void alef_library_free(void *storage) { free(storage); }

void alef_library_exits(void *reason)
{
    pthread_mutex_lock(&printing);
    if (!reason || !*(char *)reason)
        alef_succeed();
    alef_write(STDERR_FILENO, reason, strlen(reason));
    alef_complain("\n");
    _exit(1);
}
