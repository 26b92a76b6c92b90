/* Ends the program with a message, also when the machine has stopped it. */
#define _GNU_SOURCE
#include <errno.h>
#include <poll.h>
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
        if (done < 0 && (errno == EAGAIN || errno == EWOULDBLOCK)) {
            poll(&(struct pollfd){.fd = file, .events = POLLOUT}, 1, -1);
            continue;
        }
        if (done < 0 && errno == EPIPE)
            _exit(128 + SIGPIPE);
        if (done < 0 && file == STDOUT_FILENO)
            alef_fail("cannot write the output", strerror(errno));
        if (done < 0)
            return;
        bytes = (const char *)bytes + done;
        count -= done;
    }
}

/* The bytes of the control character that `text` starts with, if it is not a tab or a line feed; or 0. */
static size_t control_length(const unsigned char *text)
{
    if (text[0] == 0xC2 && text[1] >= 0x80 && text[1] < 0xA0)
        return 2;
    if (text[0] == 0x7F || (text[0] < ' ' && text[0] != '\t' && text[0] != '\n'))
        return 1;
    return 0;
}

/* A control character, as in a file's name, could rewrite the terminal; so it becomes U+FFFD. */
void alef_complain(const char *text)
{
    const char *start = text;
    while (*text) {
        size_t length = control_length((const unsigned char *)text);
        if (length) {
            alef_write(STDERR_FILENO, start, text - start);
            alef_write(STDERR_FILENO, "\xEF\xBF\xBD", 3);
            start = text += length;
        } else {
            text++;
        }
    }
    alef_write(STDERR_FILENO, start, text - start);
}

/* Some file systems report a failed write only when the file is closed. Other procs may still be printing. */
void alef_succeed(void)
{
    int copy = dup(STDOUT_FILENO);
    if (copy >= 0 && close(copy) < 0 && errno != EINTR)
        alef_fail("cannot write the output", strerror(errno));
    _exit(0);
}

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
