/* Run-time errors and the call stack, which is kept only under DEBUG. The VM gives the same messages. */

#define MOST_FRAMES 20 /* lines of a call stack at each of its ends */

SLOW void flush_standard_output(void);
static void dump(void);

static int *calls;
static int call_count;

#if DEBUG
#define ENTER(at) (calls[call_count++] = (at))
#define LEAVE() (call_count--)
#else
#define ENTER(at) ((void)0)
#define LEAVE() ((void)0)
#endif

SLOW void show_calls(int at) {
    int lines = 0;
    calls[call_count] = at;
    for (int i = call_count; i >= 0; i--) if (i == 0 || calls[i] != calls[i - 1]) lines++;
    for (int i = call_count, line = 0, times = 1; i >= 0; i--, times++) {
        if (i > 0 && calls[i] == calls[i - 1]) continue;
        const struct place *place = &places[calls[i]];
        if (line < MOST_FRAMES || line >= lines - MOST_FRAMES) {
            say("  in '%s' at %s:%d", place->rule, place->file, place->line);
            if (times > 1) say(" (%d times)", times);
            say("\n");
        } else if (line == MOST_FRAMES) {
            say("  ...\n");
        }
        line++, times = 0;
    }
}

STOPS __attribute__((format(printf, 2, 3))) void fault(int at, const char *format, ...) {
    int where = at, open = call_count; /* a fault in the library is reported where the program called it */
    while (places[where].file[0] == '<' && (places[where].caller || open))
        where = places[where].caller ? places[where].caller : calls[--open];
    flush_standard_output();
    if (where) say("%s:%d: run-time error in '%s': ", places[where].file, places[where].line, places[where].rule);
    else say("run-time error: ");
    va_list values;
    va_start(values, format);
    say_values(format, values);
    va_end(values);
    say("\n");
    if (DEBUG && at) show_calls(at);
    if (at) dump();
    finish(ERROR_STATUS);
}

STOPS void too_deep(int at) { fault(at, "the calls are nested too deeply; is a recursion endless?"); }
STOPS void unclassified(word value, int at) { fault(at, "no area of the classification holds %d", value); }
STOPS void returned(void) { fault(0, "an exit rule has returned"); }

SLOW void *resized(void *block, size_t size, int at) {
    block = realloc(block, size ? size : 1);
    if (!block) fault(at, "out of memory");
    return block;
}
