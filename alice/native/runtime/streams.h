/* Buffered bytes, in or out. Several ALEPH files may share one of the standard streams. */

#define CHUNK 65536
#define SPARE 64 /* bytes past `limit`, so that one test makes room for a whole number */

/* Read from `next` up to `end`; write at `next` while it is below `limit`. A `whole` stream keeps all its
   bytes: it is written when it is closed. One that goes `by_line` has no room, and so no fast path. */
struct stream {
    byte *next, *end, *limit, *start;
    size_t size;
    int64_t dropped;
    int device, whole, by_line;
    char *name;
};

static struct stream standard[3], idle; /* `idle` has nothing to read and no room to write */

HOT int is_standard(const struct stream *s) { return s == standard || s == standard + 1 || s == standard + 2; }

SLOW void make_room(struct stream *s, size_t size, int at) {
    size_t next = s->start ? (size_t)(s->next - s->start) : 0, end = s->start ? (size_t)(s->end - s->start) : 0;
    s->start = resized(s->start, size + SPARE, at);
    s->next = s->start + next, s->end = s->start + end;
    s->size = size, s->limit = s->start + (s->by_line ? 0 : size);
}

SLOW void set_up(struct stream *s, const char *name, int device, int whole, int by_line, int at) {
    *s = (struct stream){.device = device, .whole = whole, .by_line = by_line};
    s->name = strcpy(resized(0, strlen(name) + 1, at), name);
    make_room(s, CHUNK, at);
}

STOPS void cannot_write(const char *name, int at) { fault(at, "cannot write '%s': %s", name, strerror(errno)); }

SLOW void flush(struct stream *s, int at) {
    const byte *end = s->next;
    s->next = s->start;
    if (!write_all(s->device, s->start, end)) cannot_write(s->name, at);
}

SLOW void flush_standard_output(void) { flush(standard + 1, 0), flush(standard + 2, 0); }

/* What the C of a user's externals has given to stdio. */
SLOW void flush_externals(int at) {
    if (fflush(stdout) == 0 && !ferror(stdout)) return;
    clearerr(stdout);
    if (errno == EPIPE) finish(PIPE_CLOSED);
    cannot_write(standard[1].name, at);
}

SLOW void append(struct stream *s, const void *bytes, size_t count, int at) {
    if ((size_t)(s->next - s->start) + count >= s->size) {
        if (!s->whole) flush(s, at);
        if (s->whole || count >= s->size) make_room(s, 2 * s->size + count, at);
    }
    memcpy(s->next, bytes, count);
    s->next += count;
    if (s->by_line && memchr(bytes, '\n', count)) flush(s, at);
}

/* Get more bytes; 0 at the end. */
SLOW int fill(struct stream *s, int at) {
    if (s->device < 0) return 0;
    if (s == standard) flush(standard + 1, at); /* a prompt must show before the wait */
    if (s->end == s->start + s->size && s->whole) {
        make_room(s, 2 * s->size, at);
    } else if (s->end == s->start + s->size) {
        size_t kept = (size_t)(s->end - s->next);
        s->dropped += s->next - s->start;
        memmove(s->start, s->next, kept);
        s->next = s->start, s->end = s->start + kept;
    }
    ssize_t got;
    while ((got = read(s->device, s->end, (size_t)(s->start + s->size - s->end))) < 0)
        if (!may_retry(s->device, POLLIN)) fault(at, "cannot read '%s': %s", s->name, strerror(errno));
    s->end += got;
    return got > 0;
}

SLOW int seek(struct stream *s, int64_t position) {
    if (position >= s->dropped && position <= s->dropped + (s->end - s->start)) {
        s->next = s->start + (position - s->dropped);
        return 1;
    }
    if (s->whole || position < 0 || lseek(s->device, position, SEEK_SET) < 0) return 0;
    s->next = s->end = s->start, s->dropped = position;
    return 1;
}

/* ---- Datafiles: a header, the items, and a last item with their CRC-32 */

struct item { word value; uword meaning; };

static const char data_header[12] = {'A', 'L', 'E', 'P', 'H', 'D', 'A', 'T', 1, 0, 0, 0};

/* Of whole items, eight bytes at a time. */
SLOW uword checksum(const byte *from, const byte *to) {
    static uword tables[8][256];
    for (uword i = tables[0][1] ? 8 * 256 : 0; i < 8 * 256; i++) {
        uword c = i < 256 ? i : tables[i / 256 - 1][i % 256];
        if (i >= 256) c = c >> 8 ^ tables[0][c & 0xFF];
        else for (int bit = 0; bit < 8; bit++) c = c >> 1 ^ (c & 1 ? 0xEDB88320 : 0);
        tables[i / 256][i % 256] = c;
    }
    uword crc = 0xFFFFFFFF, low;
    for (; from < to; from += 8) {
        memcpy(&low, from, 4), low ^= crc;
        crc = tables[7][low & 0xFF] ^ tables[6][low >> 8 & 0xFF] ^ tables[5][low >> 16 & 0xFF] ^ tables[4][low >> 24]
            ^ tables[3][from[4]] ^ tables[2][from[5]] ^ tables[1][from[6]] ^ tables[0][from[7]];
    }
    return ~crc;
}

SLOW void seal(struct stream *s, int at) {
    struct item last = {(word)checksum(s->start, s->next), 0xFFFFFFFF};
    append(s, &last, sizeof last, at);
    memmove(s->start + sizeof data_header, s->start, (size_t)(s->next - s->start));
    memcpy(s->start, data_header, sizeof data_header);
    s->next += sizeof data_header;
}

/* Leave the items of a datafile; the result is what is wrong with it, if anything. */
SLOW const char *unseal(struct stream *s, int at) {
    while (fill(s, at)) {}
    size_t size = (size_t)(s->end - s->start), frame = sizeof data_header + sizeof(struct item);
    struct item last;
    if (size < 8 || memcmp(s->start, data_header, 8)) return "is not an ALEPH datafile";
    if (size >= sizeof data_header && memcmp(s->start, data_header, sizeof data_header))
        return "is a datafile of a newer version; upgrade affixkit";
    if (size < frame || (size - frame) % sizeof last) return "is cut short";
    memcpy(&last, s->end - sizeof last, sizeof last);
    if (last.meaning != 0xFFFFFFFF) return "is cut short";
    memmove(s->start, s->start + sizeof data_header, size - frame);
    s->end = s->start + size - frame;
    return (uword)last.value == checksum(s->start, s->end) ? 0 : "is damaged";
}
