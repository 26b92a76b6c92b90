/* The start and end of a run, the roots, and the standard externals that concern the process. */

static const struct root roots[ROOTS];
static void set_up_externals(void);

/* ---- Counting and tracing */

static struct counter { const char *name; int64_t calls; } *counters;
static int counter_count;

/* `known` is the caller's own memory of which counter is the rule's. */
SLOW void count_call(int *known, word list, word p, int at) {
    if (!*known) {
        const char *name = (const char *)string_text(list, p, at);
        while (*known < counter_count && strcmp(counters[*known].name, name)) ++*known;
        if (++*known > counter_count) {
            counters = resized(counters, sizeof *counters * (size_t)++counter_count, at);
            counters[*known - 1] = (struct counter){strcpy(resized(0, strlen(name) + 1, at), name), 0};
        }
    }
    counters[*known - 1].calls++;
}

#define x_count(list, p, at) do { static int known; count_call(&known, list, p, at); } while (0)

static int by_calls(const void *a, const void *b) {
    const struct counter *left = a, *right = b;
    if (left->calls == right->calls) return strcmp(left->name, right->name);
    return left->calls < right->calls ? 1 : -1;
}

/* Only once, as a closed pipe leads back to `finish`. */
RARE void show_counts(void) {
    int count = counter_count;
    counter_count = 0;
    if (count) qsort(counters, (size_t)count, sizeof *counters, by_calls);
    for (int i = 0; i < count; i++) say("%10lld %s\n", (long long)counters[i].calls, counters[i].name);
}

SLOW void x_trace(word list, const word *values, int count, int at) {
    say_text((const char *)string_text(list, values[0], at));
    for (int i = 1; i < count; i++) say("+%d", values[i]);
    say("\n");
}

SLOW void x_backtrack(int at) { if (DEBUG) show_calls(at); }

SLOW void show_words(const char *name, const word *words, word count) {
    say("  %s =", name);
    for (word i = 0; i < count; i++) say(" %d", words[i]);
    say("\n");
}

HOT void show_stack(word list) { show_words(shapes[list].name, memory + first_address(list), x_length(list)); }

/* ---- The end. A write that fails on the way comes back here, and the rest is still closed. */

RARE void close_standard_output(void) {
    static int tried;
    if (tried) return;
    tried = 1;
    flush_externals(0);
    if (fflush(0)) fault(0, "cannot write a file of the externals: %s", strerror(errno));
    if (!closes_well(1)) cannot_write(standard[1].name, 0);
}

STOPS void finish(int status) {
    for (int f = 0; f < FILES; f++) if (files[f].stream) x_close(f, 0);
    flush_standard_output();
    close_standard_output();
    show_counts();
    if (ferror(stderr) || !closes_well(2)) lost_message = 1;
    _exit(lost_message ? ERROR_STATUS : status);
}

STOPS void x_exit(word status, int at) { (void)at; finish(status & 0xFF); }
STOPS void x_error(word list, word p, int at) { fault(at, "%s", (const char *)string_text(list, p, at)); }

/* ---- Time and chance */

SLOW void x_sleep(word milliseconds, int at) {
    flush(standard + 1, at);
    if (milliseconds > 0) nanosleep(&(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000L}, 0);
}

SLOW void x_date(word *year, word *month, word *day) {
    const struct tm *now = localtime(&(time_t){time(0)});
    *year = now->tm_year + 1900, *month = now->tm_mon + 1, *day = now->tm_mday;
}

SLOW word x_time(void) { return (word)(clock() / (CLOCKS_PER_SEC / 1000)); }

SLOW word x_entropy(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (word)((uword)now.tv_nsec * 2654435761u ^ (uword)now.tv_sec ^ (uword)getpid() << 16);
}

/* ---- The roots */

static enum { WAITING, RUNNING, DONE } root_states[ROOTS];
static int current_root;

SLOW void run_root(int root) {
    int outer = current_root;
    root_states[current_root = root] = RUNNING;
    roots[root].run();
    root_states[root] = DONE, current_root = outer;
}

SLOW int names_module(const byte *text, const char *module) {
    for (; module && *text; text++) if (*text != ' ' && *text != (byte)*module++) return 0;
    return module && !*module;
}

SLOW void x_wait_for(word list, word p, int at) {
    const byte *text = string_text(list, p, at);
    for (int root = 0; root < ROOTS; root++) {
        if (!names_module(text, roots[root].module)) continue;
        if (root_states[root] == RUNNING && !names_module(text, roots[current_root].module))
            fault(at, "deadlock: the root of '%s' is itself waiting", roots[root].module);
        ENTER(at);
        if (root_states[root] == WAITING) run_root(root);
        LEAVE();
    }
}

/* ---- The start */

static void on_wild_access(int signal) {
    (void)signal;
    fault(DEBUG && call_count ? calls[--call_count] : 0,
          "an index is far outside its list, or the calls are nested too deeply; run on the VM to see where");
}

static void *run_roots(void *unused) {
    static char spare_stack[1 << 16];
    sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = sizeof spare_stack}, 0);
    struct sigaction action = {.sa_handler = on_wild_access, .sa_flags = SA_ONSTACK};
    sigaction(SIGSEGV, &action, 0), sigaction(SIGBUS, &action, 0);
    set_up_externals();
    for (int root = 0; root < ROOTS; root++) if (root_states[root] == WAITING) run_root(root);
    finish(0);
    return unused;
}

/* Where it can, this reserves room for every word as an index, so that an unchecked one harms nothing else. */
static void reserve_memory(void) {
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    uint64_t half = ((uint64_t)1 << 33) + (1 << 20), needed = sizeof(word) * ((uint64_t)HIGHEST_ADDRESS + 1);
    uint64_t unused = sizeof(word) * (uint64_t)LOWEST_ADDRESS >> 16 << 16;
    char *block = sizeof(size_t) < 8 ? MAP_FAILED : mmap(0, 2 * half, PROT_NONE, flags, -1, 0);
    if (block != MAP_FAILED) block += half;
    else block = mmap(0, needed, PROT_NONE, flags, -1, 0);
    if (block == MAP_FAILED || mprotect(block + unused, needed - unused, PROT_READ | PROT_WRITE))
        fault(0, "cannot reserve %d MB of addresses for the lists; raise `ulimit -v`, or give the stacks absolute sizes",
              (int)(needed >> 20));
    memory = (word *)block;
}

/* Deep recursion is plain ALEPH, so the program runs on as large a stack as it can get. */
static void run_on_large_stack(void) {
    for (size_t size = (size_t)1 << 31, guard = 1 << 20; size >= 1 << 23; size /= 2) {
#if SWITCHES_STACKS
        static ucontext_t context;
        char *stack = mmap(0, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (stack == MAP_FAILED || mprotect(stack, guard, PROT_NONE) || getcontext(&context)) continue;
        context.uc_stack = (stack_t){.ss_sp = stack, .ss_size = size};
        makecontext(&context, (void (*)(void))run_roots, 0);
        setcontext(&context);
#else
        pthread_attr_t attributes;
        pthread_t thread;
        pthread_attr_init(&attributes);
        pthread_attr_setstacksize(&attributes, size);
        pthread_attr_setguardsize(&attributes, guard);
        if (!pthread_create(&thread, &attributes, run_roots, 0)) pthread_join(thread, 0);
#endif
    }
    run_roots(0);
}

int main(int argc, char **argv) {
    signal(SIGPIPE, SIG_IGN), signal(SIGXFSZ, SIG_IGN);
    hold_closed_devices();
    set_up(standard, "<<stdin>>", 0, 0, 0, 0);
    set_up(standard + 1, "<<stdout>>", 1, 0, isatty(1), 0);
    set_up(standard + 2, "<<stderr>>", 2, 0, 1, 0);
    calls = resized(0, sizeof *calls * (DEBUG ? MAX_DEPTH + RULES + 1 : 1), 0);
    reserve_memory();
    for (int f = 0; f < FILES; f++) attach(f, 0, 0);
    for (int list = 0; list < LISTS; list++) tops[list] = (lows[list] = shapes[list].first) - 1;
    for (const struct run *run = runs; run->words; run++)
        for (int64_t i = 0; i < run->times; i++)
            memcpy(grown(run->list, run->size, 0), run->words, sizeof(word) * (size_t)run->size);
    for (int i = argc - 1; i > 0 && ARGUMENTS >= 0; i--) aleph_push_string(ARGUMENTS < 0 ? 0 : ARGUMENTS, argv[i]);

    run_on_large_stack();
}
