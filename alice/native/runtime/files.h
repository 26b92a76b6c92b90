/* The standard externals on files. alice/vm/files.py is their twin in Python. */

/* The error codes of our own; any other is the system's errno. */
enum { ALREADY_OPEN = 10001, BAD_REQUEST, BAD_FORMAT, OUTSIDE_AREA, WRONG_DIRECTION, NOT_OPEN, WRONG_KIND = 10009, AT_END };
enum { NUMERICAL, POINTER }; /* as the meaning of an item, 1 is the nil pointer and 2 the first list */

static struct file {
    struct stream *reader, *writer, *stream, own;
    int reading;
    int64_t error;
} files[FILES];

/* ---- Opening and closing */

SLOW void attach(word f, struct stream *s, int reading) {
    int characters = s && !declarations[f].is_data;
    files[f].stream = s, files[f].reading = reading;
    files[f].reader = characters && reading ? s : &idle;
    files[f].writer = characters && !reading ? s : &idle;
}

HOT int fails(word f, int error) { files[f].error = error; return 0; }

SLOW struct stream *standard_named(const char *path) {
    for (int i = 0; i < 3; i++) if (!strcmp(path, standard[i].name)) return standard + i;
    return 0;
}

SLOW void discard(struct stream *s) {
    if (s->device >= 0) close(s->device);
    free(s->start), free(s->name);
}

SLOW int open_path(word f, const char *path, word mode, int implicit, int at) {
    int is_data = declarations[f].is_data;
    struct stream *s = standard_named(path);
    if (files[f].stream) return fails(f, ALREADY_OPEN);
    if ((mode != 'r' && mode != 'w' && mode != 'a') || (is_data && (mode == 'a' || s))) return fails(f, BAD_REQUEST);
    if (s && (s == standard) != (mode == 'r')) return fails(f, BAD_REQUEST);
    if (!s) {
        struct stat status;
        int device = open(path, mode == 'r' ? O_RDONLY : O_WRONLY | O_CREAT | (mode == 'a' ? O_APPEND : O_TRUNC), 0666);
        if (device < 0) return fails(f, errno);
        if (!fstat(device, &status) && S_ISDIR(status.st_mode)) return close(device), fails(f, EISDIR);
        set_up(s = &files[f].own, path, device, is_data || declarations[f].tape, 0, at);
        const char *wrong = is_data && mode == 'r' ? unseal(s, at) : 0;
        if (wrong && implicit) fault(at, "'%s' %s", path, wrong);
        if (wrong) return say("warning: '%s' %s\n", path, wrong), discard(s), fails(f, BAD_FORMAT);
    }
    attach(f, s, mode == 'r');
    files[f].error = 0;
    return 1;
}

SLOW int x_open(word f, word mode, word list, word p, int at) {
    return open_path(f, (const char *)string_text(list, p, at), mode, 0, at);
}

SLOW int x_open_temporary(word f, word list, word p, int at) {
    char *path = (char *)string_text(list, p, at);
    size_t size = strlen(path);
    if (files[f].stream) return fails(f, ALREADY_OPEN);
    if (size < 6 || strcmp(path + size - 6, "XXXXXX")) return fails(f, BAD_REQUEST);
    int device = mkstemp(path);
    if (device < 0) return memset(path + size - 6, 'X', 6), fails(f, errno);
    set_up(&files[f].own, path, device, declarations[f].is_data, 0, at);
    attach(f, &files[f].own, 0);
    files[f].error = 0;
    return 1;
}

SLOW void x_close(word f, int at) {
    const struct declaration *d = declarations + f;
    struct stream *s = files[f].stream;
    int written = !files[f].reading;
    files[f].error = s ? 0 : NOT_OPEN;
    attach(f, 0, 0);
    if (!s) return;
    if (TAPES && d->tape && !is_standard(s)) {
        if (!written) s->next = s->end;
        written = d->writes && s->device < 0;
        if (written && (s->device = open(d->path, O_WRONLY | O_CREAT | O_TRUNC, 0666)) < 0)
            cannot_write(d->path, at);
    }
    if (DATAFILES && written && d->is_data) seal(s, at);
    if (written) flush(s, at);
    if (is_standard(s)) return;
    if (written) {
        if (!closes_well(s->device)) cannot_write(s->name, at);
        s->device = -1;
    }
    discard(s);
}

/* A tape is read and written in turn, in memory, and saved at the end. */
SLOW struct stream *ready_tape(word f, int reading, int at) {
    const struct declaration *d = declarations + f;
    if (!files[f].stream && (d->reads || standard_named(d->path))) {
        if (!open_path(f, d->path, d->reads ? 'r' : 'w', 1, at))
            fault(at, "cannot read '%s': %s", d->path, strerror((int)files[f].error));
    } else if (!files[f].stream) {
        set_up(&files[f].own, d->path, -1, 1, 0, at);
        attach(f, &files[f].own, 1);
    }
    struct stream *s = files[f].stream;
    if (s == standard) s->whole = 1;
    if (reading != files[f].reading) {
        if (is_standard(s)) fault(at, "the file '%s' cannot be %s", d->name, reading ? "read" : "written");
        if (s->device >= 0) close(s->device);
        s->end = s->next, s->device = -1;
        attach(f, s, reading);
    }
    return s;
}

/* The stream for an operation, opening the file if need be; or null, with the error set. */
SLOW struct stream *ready(word f, int reading, int is_data, int at) {
    const struct declaration *d = declarations + f;
    struct file *file = files + f;
    if (is_data != d->is_data) file->error = WRONG_KIND;
    else if (TAPES && d->tape) return ready_tape(f, reading, at);
    else if (file->stream && file->reading != reading) file->error = WRONG_DIRECTION;
    else if (!file->stream && !(reading ? d->reads : d->writes)) file->error = NOT_OPEN;
    else if (file->stream || open_path(f, d->path, reading ? 'r' : 'w', 1, at)) return file->error = 0, file->stream;
    return 0;
}

HOT word x_last_error(word f) { return (word)files[f].error; }
HOT int64_t unit_size(word f) { return declarations[f].is_data ? (int64_t)sizeof(struct item) : 1; }

HOT word x_position(word f) {
    struct stream *s = files[f].stream;
    return s && files[f].reading ? (word)((s->dropped + (s->next - s->start)) / unit_size(f)) : 0;
}

SLOW void x_set_position(word f, word position, int at) {
    struct stream *s = ready(f, 1, declarations[f].is_data, at);
    if (s && !seek(s, position * unit_size(f))) files[f].error = BAD_REQUEST;
}

SLOW int x_back(word f, int at) {
    struct stream *s = files[f].stream ? ready(f, 1, declarations[f].is_data, at) : 0;
    return s && s->next > s->start && seek(s, 0);
}

SLOW void x_unlink(word list, word p, int at) { unlink((const char *)string_text(list, p, at)); }

/* ---- Characters */

/* The next character, or 0 if there is none. */
SLOW word read_character(word f, int advance, int at) {
    struct stream *s = ready(f, 1, 0, at);
    if (!s) return 0;
    while ((s->next == s->end || sequence_length(*s->next) > s->end - s->next) && fill(s, at)) {}
    if (s->next == s->end) return fails(f, AT_END);
    int size;
    word c = decode(s->next, (size_t)(s->end - s->next), &size);
    if (advance) s->next += size;
    return c;
}

WARM int read_ascii(word f, word *c, int advance, int at) {
    struct stream *s = files[f].reader;
    if (unlikely(s->next == s->end || (signed char)*s->next <= 0)) return (*c = read_character(f, advance, at)) != 0;
    *c = *s->next, s->next += advance, files[f].error = 0;
    return 1;
}

HOT int x_get_char(word f, word *c, int at) { return read_ascii(f, c, 1, at); }
HOT int x_ahead_char(word f, word *c, int at) { return read_ascii(f, c, 0, at); }

SLOW void write_bytes(word f, const void *bytes, size_t count, int at) {
    struct stream *s = ready(f, 0, 0, at);
    if (s) append(s, bytes, count, at);
}

WARM void put_bytes(word f, const void *bytes, size_t count, int at) {
    struct stream *s = files[f].writer;
    byte *next = s->next;
    if (unlikely((uintptr_t)next + count >= (uintptr_t)s->limit)) return write_bytes(f, bytes, count, at);
    s->next = next + count, files[f].error = 0;
    memcpy(next, bytes, count);
}

SLOW void write_character(word f, word c, int at) {
    byte bytes[4];
    write_bytes(f, bytes, is_character(c) ? (size_t)encode(c, bytes) : 0, at);
}

WARM void x_put_char(word f, word c, int at) {
    struct stream *s = files[f].writer;
    byte *next = s->next;
    if (unlikely((uword)c - 1 >= 0x7F || (uintptr_t)next >= (uintptr_t)s->limit)) return write_character(f, c, at);
    s->next = next + 1, files[f].error = 0;
    *next = (byte)c;
}

SLOW void x_put_string(word f, word list, word p, int at) {
    const byte *text = string_text(list, p, at);
    uword last = (uword)memory[p - 2];
    put_bytes(f, text, 4 * (size_t)(memory[p] - 3) + (last > 0) + (last > 0xFF) + (last > 0xFFFF), at);
}

/* The `count` bytes before `end`. Copying a fixed size is much the quickest, and SPARE allows it. */
HOT void put_digits(word f, const byte *end, size_t count, int at) {
    struct stream *s = files[f].writer;
    byte *next = s->next;
    if (unlikely((uintptr_t)next + count >= (uintptr_t)s->limit)) return write_bytes(f, end - count, count, at);
    s->next = next + count, files[f].error = 0;
    memcpy(next, end - count, 32);
}

SLOW void x_put_decimal(word f, word value, word width, int at) {
    byte digits[64], *end = digits + 32, *from = end;
    uword rest = value < 0 ? 0 - (uword)value : (uword)value;
    memset(digits, ' ', sizeof digits);
    do *--from = (byte)('0' + rest % 10); while (rest /= 10);
    if (value < 0) *--from = '-';
    put_digits(f, end, (size_t)(width > 32 ? 32 : width > end - from ? width : end - from), at);
}

SLOW void x_put_hexadecimal(word f, word value, int at) {
    byte digits[64] = {0}, *end = digits + 32, *from = end;
    uword rest = (uword)value;
    do *--from = (byte)"0123456789abcdef"[rest & 15]; while (rest >>= 4);
    put_digits(f, end, (size_t)(end - from), at);
}

SLOW void x_put_formatted(word f, word list, const word *values, int count, int at) {
    const byte *text = string_text(list, *values++, at);
    put_bytes(f, "", 0, at);
    for (word c; (c = next_character(&text));) {
        if (c == '%' && *text) {
            c = next_character(&text);
            if (c == 'd' || c == 'x' || c == 'c') {
                if (!--count) return;
                if (c == 'd') x_put_decimal(f, *values++, 0, at);
                else if (c == 'x') x_put_hexadecimal(f, *values++, at);
                else x_put_char(f, *values++, at);
                continue;
            }
            if (c == 'n') c = '\n';
        }
        x_put_char(f, c, at);
    }
}

/* ---- Data */

HOT struct stream *ready_for_data(word f, int reading, int at) {
    if (unlikely(!files[f].stream || files[f].reading != reading || !declarations[f].is_data)) return ready(f, reading, 1, at);
    files[f].error = 0;
    return files[f].stream;
}

SLOW int x_get_data(word f, word *value, word *type, int at) {
    const struct declaration *d = declarations + f;
    struct stream *s = ready_for_data(f, 1, at);
    struct item item;
    if (!s) return 0;
    if (s->next == s->end) return fails(f, AT_END);
    memcpy(&item, s->next, sizeof item);
    s->next += sizeof item;
    *type = item.meaning != NUMERICAL, *value = *type ? 0 : item.value;
    if (item.meaning <= POINTER) return 1;
    if (item.meaning - 2 >= (uword)d->list_count) return fails(f, OUTSIDE_AREA);
    const struct shape *area = shapes + d->area[item.meaning - 2];
    if (item.value < 0 || item.value > area->last - area->first) return fails(f, OUTSIDE_AREA);
    *value = (word)(area->first + item.value);
    return 1;
}

SLOW int x_try_put_data(word f, word value, word type, int at) {
    const struct declaration *d = declarations + f;
    struct stream *s = ready_for_data(f, 0, at);
    struct item item = {value, (uword)type};
    int i = 0;
    if (!s) return 0;
    if (type == POINTER && value) {
        while (i < d->list_count && (value < shapes[d->area[i]].first || value > shapes[d->area[i]].last)) i++;
        if (i == d->list_count) return fails(f, OUTSIDE_AREA);
        item = (struct item){(word)(value - shapes[d->area[i]].first), (uword)i + 2};
    } else if (type != NUMERICAL && type != POINTER) {
        return fails(f, BAD_REQUEST);
    } else if (TAPES && d->tape && d->zone_count) {
        const word *zones = d->area + d->list_count;
        while (i < d->zone_count && (value < zones[2 * i] || value > zones[2 * i + 1])) i++;
        if (i == d->zone_count) return fails(f, OUTSIDE_AREA);
    }
    if (likely(s->next < s->limit)) memcpy(s->next, &item, sizeof item), s->next += sizeof item;
    else append(s, &item, sizeof item, at);
    return 1;
}

SLOW void x_put_data(word f, word value, word type, int at) {
    if (likely(x_try_put_data(f, value, type, at))) return;
    fault(at, "cannot write %d to '%s': %s", value, declarations[f].name,
          files[f].error == OUTSIDE_AREA  ? "it is outside the file's area"
          : files[f].error == BAD_REQUEST ? "its type is not numerical or pointer"
                                          : "the file is not open for data");
}
