/* Ends the program with a message, also when the machine has stopped it. */
#define _GNU_SOURCE
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "scheduler.h"

enum { FAULT_STACK = 64 << 10 };

void alef_write(int file, const void *bytes, size_t count)
{
    while (count > 0) {
        ssize_t done = write(file, bytes, count);
        if (done < 0 && errno == EINTR)
            continue;
        if (done < 0 && file == STDOUT_FILENO)
            alef_fail("cannot write the output", strerror(errno));
        if (done < 0)
            return;
        bytes = (const char *)bytes + done;
        count -= done;
    }
}

void alef_complain(const char *text) { alef_write(STDERR_FILENO, text, strlen(text)); }

/* Only the first thread to fail has its say. */
static _Noreturn void stop(const char *place, const char *message, const char *detail)
{
    static char stopping;
    while (__atomic_test_and_set(&stopping, __ATOMIC_SEQ_CST))
        pause();
    alef_complain(place ? place : "error");
    alef_complain(": ");
    alef_complain(message);
    alef_complain(*detail ? ": " : "");
    alef_complain(detail);
    alef_complain("\n");
    _exit(ALEF_FAULT_STATUS);
}

void alef_fail(const char *place, const char *message) { stop(place, message, ""); }
void alef_check_failed(const char *text, const char *place) { stop(place, "check failed", text); }

static void on_signal(int number, siginfo_t *about, void *context)
{
    (void)context;
    if (number == SIGFPE)
        alef_fail(NULL, "arithmetic overflow");
    if (number == SIGABRT)
        alef_fail(NULL, "storage was freed twice, or overwritten");
    if (alef_is_below_stack(about->si_addr))
        alef_fail(NULL, "the stack is full; does a function recur without end?");
    alef_fail(NULL, "the program followed nil, or another pointer to nothing");
}

void *alef_catch_faults(void)
{
    static const int signals[] = {SIGSEGV, SIGBUS, SIGILL, SIGTRAP, SIGFPE, SIGABRT};
    stack_t stack = {.ss_sp = alef_allocate(FAULT_STACK), .ss_size = FAULT_STACK};
    struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    sigaltstack(&stack, NULL);
    for (size_t index = 0; index < sizeof signals / sizeof *signals; index++)
        sigaction(signals[index], &action, NULL);
    return stack.ss_sp;
}
