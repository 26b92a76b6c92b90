/* The standard externals on words. The plainest are written as operators, which wrap around under -fwrapv. */

STOPS void bad_division(word b, int at) {
    fault(at, b ? "the quotient of min int and -1 does not fit in a word" : "division by zero");
}

HOT void check_division(word a, word b, int at) {
    if (unlikely(b <= 0) && (b == 0 || (b == -1 && a == INT32_MIN))) bad_division(b, at);
}

HOT word x_quotient(word a, word b, int at) { check_division(a, b, at); return a / b; }
HOT word x_remainder(word a, word b, int at) { check_division(a, b, at); return a % b; }

HOT void x_divide(word a, word b, word *quotient, word *remainder, int at) {
    check_division(a, b, at);
    *quotient = a / b, *remainder = a % b;
}

HOT void x_divide_down(word a, word b, word *quotient, word *remainder, int at) {
    x_divide(a, b, quotient, remainder, at);
    if (*remainder < 0) *quotient += b > 0 ? -1 : 1, *remainder = b > 0 ? *remainder + b : *remainder - b;
}

HOT void double_length(int64_t value, word *head, word *tail) {
    *head = (word)(value / 0x80000000LL), *tail = (word)(value % 0x80000000LL);
}

HOT void x_long_plus(word a, word b, word *head, word *tail) { double_length((int64_t)a + b, head, tail); }
HOT void x_long_minus(word a, word b, word *head, word *tail) { double_length((int64_t)a - b, head, tail); }
HOT void x_long_times(word a, word b, word *head, word *tail) { double_length((int64_t)a * b, head, tail); }

HOT int checked_shift(word n, int at) {
    if (unlikely((uword)n > 32)) fault(at, "cannot shift by %d: a shift is from 0 to 32", n);
    return n;
}

HOT word x_shift_left(word a, word n, int at) { return (word)((uint64_t)(uword)a << checked_shift(n, at)); }
HOT word x_shift_right(word a, word n, int at) { return (word)((uint64_t)(uword)a >> checked_shift(n, at)); }
