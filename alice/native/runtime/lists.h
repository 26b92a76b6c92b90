/* Lists and strings. All lists lie in one reserved array, at their own addresses, so nothing ever moves. */

static word *memory;
static address tops[LISTS], lows[LISTS];

HOT address first_address(word list) { return QUEUES ? lows[list] : shapes[list].first; }
HOT word lower_limit(word list) { return (word)(first_address(list) + shapes[list].calibre - 1); }
HOT word upper_limit(word list) { return (word)tops[list]; }
HOT word calibre(word list) { return (word)shapes[list].calibre; }
HOT word virtual_lower_limit(word list) { return (word)(shapes[list].first + shapes[list].calibre - 1); }
HOT word virtual_upper_limit(word list) { return (word)shapes[list].last; }

STOPS void outside(word list, word index, int at) {
    const char *name = shapes[list].name;
    if (tops[list] < first_address(list)) fault(at, "the index %d is outside '%s', which is empty", index, name);
    fault(at, "the index %d is outside '%s', which runs from %d to %d", index, name, lower_limit(list), upper_limit(list));
}

HOT address checked(word list, word index, int offset, int at) {
    if (unlikely(index < first_address(list) + offset || index > tops[list])) outside(list, index, at);
    return (address)index - offset;
}

STOPS void full(word list, int at) {
    word room = (word)(shapes[list].last - first_address(list) + 1);
    fault(at, "the stack '%s' is full: it has room for %d words", shapes[list].name, room);
}

/* Extend a stack; the result is its new words. */
HOT word *grown(word list, address count, int at) {
    address top = tops[list];
    if (unlikely(top > shapes[list].last - count)) full(list, at);
    tops[list] = top + count;
    return memory + top + 1;
}

HOT int x_was(word list, word p) { return p >= lower_limit(list) && p <= tops[list]; }
HOT word x_length(word list) { return (word)(tops[list] - first_address(list) + 1); }
HOT void x_scratch(word list) { tops[list] = first_address(list) - 1; }
HOT int x_request_space(word list, word count) { return tops[list] + count <= shapes[list].last; }

HOT void check_block(word list, int at) {
    if (unlikely(tops[list] < lower_limit(list))) fault(at, "the stack '%s' is empty", shapes[list].name);
}

HOT void x_unstack(word list, int at) { check_block(list, at); tops[list] -= shapes[list].calibre; }

HOT void x_unstack_to(word list, word p, int at) {
    if (unlikely(p < first_address(list) - 1 || p > tops[list]))
        fault(at, "cannot unstack '%s' to %d: that is outside it", shapes[list].name, p);
    tops[list] = p;
}

HOT void x_unqueue(word list, int at) { check_block(list, at); lows[list] += shapes[list].calibre; }

SLOW void x_unqueue_to(word list, word p, int at) {
    address count = (address)p - lower_limit(list);
    if (count < 0 || count > x_length(list) || count % calibre(list))
        fault(at, "cannot unqueue '%s' to %d: that is no block of it", shapes[list].name, p);
    lows[list] += count;
}

/* ---- UTF-8. Each byte that starts no valid character is one U+FFFD. */

HOT int is_character(word c) { return c > 0 && (c < 0xD800 || (c > 0xDFFF && c <= 0x10FFFF)); }
HOT int sequence_length(byte first) { return first < 0xC2 ? 1 : first < 0xE0 ? 2 : first < 0xF0 ? 3 : 4; }

/* The character at `text`, of which `left` bytes may be read; its length goes to `size`. */
SLOW word decode(const byte *text, size_t left, int *size) {
    static const word least[] = {0, 0, 0x80, 0x800, 0x10000};
    int length = sequence_length(*text);
    *size = 1;
    if (length == 1) return *text && *text < 0x80 ? *text : 0xFFFD;
    word c = *text & (0xFF >> length);
    for (int i = 1; i < length; i++) {
        if ((size_t)i >= left || (text[i] & 0xC0) != 0x80) return 0xFFFD;
        c = c << 6 | (text[i] & 0x3F);
    }
    if (c < least[length] || !is_character(c)) return 0xFFFD;
    *size = length;
    return c;
}

/* The next character of a text that ends in a zero byte, or 0. */
HOT word next_character(const byte **text) {
    int size = **text != 0;
    word c = likely(**text < 0x80) ? **text : decode(*text, 4, &size);
    *text += size;
    return c;
}

HOT int encoded_length(word c) { return c < 0x80 ? 1 : c < 0x800 ? 2 : c < 0x10000 ? 3 : 4; }

SLOW int encode(word c, byte *out) {
    int length = encoded_length(c);
    for (int i = length - 1; i > 0; i--, c >>= 6) out[i] = (byte)(0x80 | (c & 0x3F));
    out[0] = (byte)(length == 1 ? c : c | 0xFF00 >> length);
    return length;
}

/* ---- Strings: UTF-8 with at least one zero byte after it, then the length, then the block's width. */

HOT int x_is_string(word list, word p) {
    address first = first_address(list);
    if (p < first + 2 || p > tops[list]) return 0;
    address width = memory[p];
    return width >= 3 && width <= p - first + 1 && (uword)memory[p - 1] < 4 * width - 8 && !((uword)memory[p - 2] >> 24);
}

STOPS void no_string(word list, word p, int at) {
    fault(at, "%d does not point to a string in '%s'", p, shapes[list].name);
}

WARM word x_string_width(word list, word p, int at) {
    if (unlikely(!x_is_string(list, p))) no_string(list, p, at);
    return memory[p];
}

HOT byte *string_text(word list, word p, int at) { return (byte *)(memory + p - x_string_width(list, p, at) + 1); }
HOT word x_string_length(word list, word p, int at) { x_string_width(list, p, at); return memory[p - 1]; }
HOT word x_previous_string(word list, word p, int at) { return p - x_string_width(list, p, at); }
HOT void x_unstack_string(word list, int at) { tops[list] -= x_string_width(list, upper_limit(list), at); }

SLOW word nth_character(const byte *text, word n) {
    word c;
    while ((c = next_character(&text)) && n--) {}
    return c;
}

WARM int x_string_elem(word list, word p, word n, word *c, int at) {
    const byte *text = string_text(list, p, at);
    word length = memory[p - 1];
    if ((uword)n >= (uword)length) return 0;
    *c = likely(!text[length]) ? text[n] : nth_character(text, n); /* as many bytes as characters: ASCII */
    return 1;
}

/* The order of UTF-8 is that of its characters. */
WARM word x_compare_string(word list, word p, word other, word q, int at) {
    const word *left = (const word *)string_text(list, p, at), *right = (const word *)string_text(other, q, at);
    while (*left == *right && (uword)*left >> 24) left++, right++;
    uword a = __builtin_bswap32((uword)*left), b = __builtin_bswap32((uword)*right);
    return (a > b) - (a < b);
}

SLOW word x_compare_string_n(word list, word p, word other, word q, word most, int at) {
    const byte *left = string_text(list, p, at), *right = string_text(other, q, at);
    for (; most > 0; most--) {
        word a = next_character(&left), b = next_character(&right);
        if (a != b || !a) return (a > b) - (a < b);
    }
    return 0;
}

SLOW word x_string_hash(word list, word p, int at) {
    uword code = 0x811C9DC5; /* FNV-1a */
    for (const byte *text = string_text(list, p, at); *text; text++) code = (code ^ *text) * 0x01000193;
    return (word)(code >> 1);
}

/* Extend a stack with a string block that lacks only its bytes. */
HOT byte *new_string(word list, address size, word length, int at) {
    word width = (word)(size / 4 + 3), *block = grown(list, width, at);
    block[width - 3] = 0, block[width - 2] = length, block[width - 1] = width;
    return (byte *)block;
}

SLOW void x_pack_string(word list, word count, word target, int at) {
    if (count < 0 || count > x_length(list))
        fault(at, "cannot pack %d characters: '%s' has %d", count, shapes[list].name, x_length(list));
    const word *codes = memory + tops[list] - count + 1;
    address size = count;
    for (word i = 0; i < count; i++) {
        if (likely((uword)codes[i] - 1 < 0x7F)) continue;
        if (!is_character(codes[i])) fault(at, "cannot pack %d: it is no character", codes[i]);
        size += encoded_length(codes[i]) - 1;
    }
    byte *out = new_string(target, size, count, at);
    if (size == count) for (word i = 0; i < count; i++) out[i] = (byte)codes[i];
    else for (word i = 0; i < count; i++) out += encode(codes[i], out);
}

WARM void x_unpack_string(word list, word p, word target, int at) {
    const byte *text = string_text(list, p, at);
    word length = memory[p - 1], *out = grown(target, length, at);
    for (word i = 0; i < length; i++) out[i] = next_character(&text);
}

SLOW void x_copy_string(word list, word p, word target, int at) {
    const byte *text = string_text(list, p, at);
    memcpy(grown(target, memory[p], at), text, sizeof(word) * (size_t)memory[p]);
}

/* ---- For the C of a user's externals; externals.h declares them there */

word aleph_lower(word list) { return lower_limit(list); }
word aleph_upper(word list) { return upper_limit(list); }
word *aleph_word(word list, word index) { return memory + checked(list, index, 0, 0); }
const char *aleph_string(word list, word p) { return (const char *)string_text(list, p, 0); }
void aleph_push(word list, word value) { *grown(list, 1, 0) = value; }

void aleph_push_string(word list, const char *string) {
    address size = 0;
    word length = 0, c;
    for (const byte *text = (const byte *)string; (c = next_character(&text)); length++) size += encoded_length(c);
    byte *out = new_string(list, size, length, 0);
    for (const byte *text = (const byte *)string; (c = next_character(&text));) out += encode(c, out);
}
