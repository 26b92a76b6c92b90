/* The types of the run time. The translator puts a program's tables after this file, and the rest of
   the run time after those. All is static, so the compiler spends no time on what a program does not use. */

#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* Switching stacks starts a short run a few percent sooner than a thread, but few C libraries can. */
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__) && !defined(__clang__)
#include <ucontext.h>
#define SWITCHES_STACKS 1
#endif

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "strings are read in place, which needs a little-endian machine; use the VM instead"
#endif

#define HOT static inline __attribute__((always_inline, unused))
#define WARM static inline __attribute__((unused))
#define SLOW static __attribute__((noinline, unused))
#define RARE static __attribute__((noinline, cold, unused))
#define STOPS static __attribute__((noinline, cold, noreturn, unused))
#define likely(x) __builtin_expect(!!(x), 1)
#define unlikely(x) __builtin_expect(!!(x), 0)

typedef int32_t word;
typedef uint32_t uword;
typedef int64_t address; /* a type of its own, so that storing a word cannot seem to change a limit */
typedef unsigned char byte;

/* A list or file is passed as its number, and `at` is always the number of a place. */

struct place { const char *file; int line; const char *rule; int caller; };

struct shape { address first, last, calibre; const char *name; };

struct run { int list; int64_t times, size; const word *words; };

struct declaration {
    const char *name, *path;
    int is_data, reads, writes, tape;
    int list_count, zone_count;
    const word *area; /* the lists, then the bounds of the zones */
};

struct root { const char *module; void (*run)(void); };

/* The calls that may be open at once. A recursive rule gets what is left of this as `depth`. */
#define MAX_DEPTH 10000000
