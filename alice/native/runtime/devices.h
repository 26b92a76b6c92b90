/* Descriptors: reading and writing that wait and lose nothing, and the run time's own messages. */

#define PIPE_CLOSED (128 + SIGPIPE)

STOPS void finish(int status);

/* After a read or write has failed: whether to try again. A non-blocking device is waited for. */
RARE int may_retry(int device, short event) {
    if (errno != EAGAIN && errno != EWOULDBLOCK) return errno == EINTR;
    poll(&(struct pollfd){.fd = device, .events = event}, 1, -1);
    return 1;
}

/* 0 if it fails, with the reason in errno. A closed pipe ends the run. */
SLOW int write_all(int device, const byte *from, const byte *to) {
    while (from < to) {
        ssize_t done = write(device, from, (size_t)(to - from));
        if (done >= 0) from += done;
        else if (errno == EPIPE) finish(PIPE_CLOSED);
        else if (!may_retry(device, POLLOUT)) return 0;
    }
    return 1;
}

/* Some file systems report a failed write only here. One that is closed already has nothing to report. */
RARE int closes_well(int device) { return close(device) == 0 || errno == EINTR || errno == EBADF; }

/* Or the next file to be opened takes the number, and the output with it. Using one still fails,
   and /dev/full also does where it is opened anew, as /dev/stdout. */
RARE void hold_closed_devices(void) {
    for (int device = 0; device < 3; device++) {
        if (fcntl(device, F_GETFD) >= 0) continue;
        if (device == 0) open("/dev/null", O_WRONLY);
        else if (open("/dev/full", O_RDONLY) < 0) open("/dev/null", O_RDONLY);
    }
}

/* ---- Messages. They go out by the line. */

static int lost_message; /* which only the status can tell */

RARE void say_byte(byte b) {
    static byte line[1024];
    static size_t length;
    line[length++] = b;
    if (b != '\n' && length < sizeof line) return;
    const byte *end = line + length;
    length = 0;
    if (!write_all(2, line, end)) lost_message = 1;
}

/* The bytes of the control character that `text` starts with, if it is not a tab or a line feed; or 0. */
HOT int control_length(const byte *text) {
    if (text[0] == 0xC2 && text[1] >= 0x80 && text[1] < 0xA0) return 2;
    if (text[0] == 0x7F || (text[0] < ' ' && text[0] != '\t' && text[0] != '\n')) return 1;
    return 0;
}

/* A control character could rewrite the terminal, so it becomes U+FFFD. */
RARE void say_text(const char *message) {
    for (const byte *text = (const byte *)message; *text;) {
        int length = control_length(text);
        if (length) say_byte(0xEF), say_byte(0xBF), say_byte(0xBD), text += length;
        else say_byte(*text++);
    }
}

/* A short one needs no memory, which may be what has run out. */
RARE void say_values(const char *format, va_list values) {
    char brief[512], *whole = 0;
    va_list again;
    va_copy(again, values);
    int length = vsnprintf(brief, sizeof brief, format, values);
    if (length >= (int)sizeof brief && (whole = malloc((size_t)length + 1))) vsprintf(whole, format, again);
    va_end(again);
    say_text(whole ? whole : brief);
    free(whole);
}

RARE __attribute__((format(printf, 1, 2))) void say(const char *format, ...) {
    va_list values;
    va_start(values, format);
    say_values(format, values);
    va_end(values);
}
