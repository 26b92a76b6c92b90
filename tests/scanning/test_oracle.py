"""Every scanner gives what the manual says: the longest match, then a string, then the earlier expression."""

import os
import re
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import affixkit
import aleph
from affixkit.runtime import matching
from affixkit.runtime.scanner import STRAY, Scanner
from tests.support import execute

EXAMPLES = int(os.environ.get("AFFIXKIT_TEST_SCANNERS", "25"))


def oracle(rivals, text):
    """`rivals` are kinds, None for a skip, with their compiled expressions; the strings come first."""
    at, tokens = 0, []
    while at < len(text):
        ends = [(found.end(), kind) for kind, pattern in rivals if (found := pattern.match(text, at))]
        end, kind = max(ends, key=lambda pair: pair[0], default=(at, None))
        if end == at:
            end, kind = at + 1, None if text[at].isspace() and all(dict(rivals)) else STRAY
        tokens += [(kind, at, end)] if kind else []
        at = end
    return tokens


ATOMS = ["a", "b", "c", ":", " ", "[ab]", "[^a]", "[^bc]", ".", r"\s", r"\w", "(?i:a)", "ab", "ba"]
CONTEXTS = ["(?=:)", "(?!b)", "(?<=a)", "(?<!b)", r"\b", "$", "^", "(?=a*c)", "(?>a|ab)", "b*+"]
OVERRUNNING = ["a[^c]*c", "ab(?:[^:]|:a)*:b", "c.*?cc", "a(?:b[ab]*c)?", "(?:b|a[^:]*:)+", "a(?:(?!bc).)*bc"]


def expressions(atoms):
    atom = st.sampled_from(atoms)
    factor = st.recursive(
        atom,
        lambda inner: st.one_of(
            st.builds("(?:{}){}".format, atom, st.sampled_from(["*", "+", "?", "*?", "+?", "??", "{1,2}"])),
            st.builds("(?:{}{}){}".format, atom, inner, st.sampled_from(["*", "+", "?", "*?", "{2}"])),
            st.builds("(?:{}|{})".format, inner, inner),
        ),
        max_leaves=3,
    )
    series = st.lists(factor, min_size=1, max_size=3).map("".join)
    return st.one_of(series, st.builds(str.__add__, st.sampled_from("abc:"), series))


def token_sets(expression):
    """Expressions and whether each is a skip, and strings."""
    declarations = st.lists(st.tuples(expression, st.sampled_from([False, False, True])), max_size=3)
    return st.tuples(declarations, st.sets(st.text("abc: ", min_size=1, max_size=3), min_size=1, max_size=3))


REGULAR = token_sets(st.one_of(expressions(ATOMS), st.sampled_from(OVERRUNNING[:-1])))
ANY = token_sets(st.one_of(expressions(ATOMS + CONTEXTS), st.sampled_from(OVERRUNNING)))
TEXTS = st.lists(st.text("aabbc: \nA", max_size=12), min_size=6, max_size=6)


def made(token_set):
    """A grammar that prints its terminals, and their rivals for the oracle."""
    declarations, strings = token_set
    rivals = [(f'"{text}"', re.compile(re.escape(text))) for text in sorted(strings)]
    lines = []
    for number, (expression, is_skip) in enumerate(declarations):
        rivals.append((None if is_skip else f"t{number}", re.compile(expression)))
        lines.append(f"'skip' /{expression}/." if is_skip else f"'token' t{number} = /{expression}/.")
    shown = 'end offset + INT1, produce + {} + " " + INT + " " + INT1 + ";"'
    reads = [f"{kind}, {shown.format(number)}" for number, (kind, _) in enumerate(rivals) if kind]
    return affixkit.Grammar(f"text: (start offset + INT, ({'; '.join(reads)}))*. {' '.join(lines)}"), rivals


def printed(rivals, text):
    """By the grammar; None if it must reject the text."""
    tokens, kinds = oracle(rivals, text), [kind for kind, _ in rivals]
    if any(kind == STRAY for kind, _, _ in tokens):
        return None
    return "".join(f"{kinds.index(kind)} {start} {end};" for kind, start, end in tokens)


def listed(tokens):
    return list(zip(tokens.kinds, tokens.starts, tokens.ends, strict=True))[:-1]


@pytest.fixture(autouse=True)
def short_strides(monkeypatch):
    """So that short texts leave dead ends, and have their loops passed by `re`."""
    monkeypatch.setattr(matching, "_ROUNDS_BEFORE_RE", 2)
    monkeypatch.setattr(matching, "_STRIDE", 2)


@settings(max_examples=20 * EXAMPLES)
@given(st.one_of(ANY, REGULAR), TEXTS)
def test_both_paths(token_set, texts):
    grammar, rivals = made(token_set)
    scanner = Scanner(*grammar._analysis.lexicon.tables)
    for text in texts:
        assert listed(scanner.scan(text)) == listed(scanner.scan_one_by_one(text)) == oracle(rivals, text)


@settings(max_examples=EXAMPLES)
@given(ANY, TEXTS)
def test_the_generated_file(token_set, texts):
    grammar, rivals = made(token_set)
    module = {"__name__": "generated"}
    exec(grammar.generate("python"), module)
    module["_STRIDE"] = 2
    for text in texts:
        assert listed(module["SCANNER"].scan(text)) == oracle(rivals, text)


@settings(max_examples=EXAMPLES)
@given(REGULAR, TEXTS)
def test_the_aleph_automaton(token_set, texts):
    grammar, rivals = made(token_set)
    program = aleph.compile_text(grammar.generate("aleph").replace("Stride=32", "Stride=2"))
    for text in texts:
        done = execute(program, stdin=text.encode())
        assert (None if done.status else done.out) == printed(rivals, text)


@settings(max_examples=4 * EXAMPLES)
@given(expressions(ATOMS).filter(lambda text: not re.search(r"[*+?]\?", text)), TEXTS)
def test_a_longest_expression_takes_all_that_it_can(expression, texts):
    parser = affixkit.Grammar(f"'token' t = 'longest' /{expression}/. 'skip' \"~\". text: t.").parser()
    for text in filter(None, texts):
        ends = [end for end in range(1, len(text) + 1) if re.fullmatch(expression, text[:end])]
        first = parser.scan(text)[0]
        assert (first.kind, first.span.end) == (("t", ends[-1]) if ends else (STRAY, 1))


@pytest.mark.parametrize(
    ("declarations", "strings", "text"),
    [
        ([("[a-z]+(?=:)", False)], {":"}, "ab: a: a :"),
        ([("a(?!b)", False)], {"b", "c"}, "ab ac"),
        ([("c(?!b)", True)], {"b"}, "cb cc"),
        ([("[a-c]+", False), ("b:", False)], {":"}, "b: ab:"),  # two expressions begin alike
        ([("[a-c]", False)], {"ab"}, "ab a"),  # an expression matches a part of a string
        ([(" a", False)], {"a"}, " a a  a"),  # a token begins like white space
        ([("a+", True)], {"aa"}, "aa"),
        ([(r"\s+|#[ ]*[a-z]", True)], {",", "#"}, "#, #a"),
        ([("a[^c]*c", False)], {"a", "b"}, "ac" + "ab" * 40),
        ([("(?<=b)a[^c]*c", False)], {"a", "b"}, "aaaaaabaaaaac"),  # an attempt that only its context failed
        ([("(?i)[à-ÿµs]", False)], {":"}, "ÀŸΜſ:"),
    ],
)
def test_known_traps(declarations, strings, text):
    grammar, rivals = made((declarations, strings))
    assert [(t.kind, t.span.start, t.span.end) for t in grammar.parser().scan(text)] == oracle(rivals, text)


def test_a_string_can_be_skipped():
    assert [t.text for t in affixkit.Grammar("""'skip' "~". a: "x"*.""").parser().scan("~x~~x")] == ["x", "x"]


def test_a_lazy_repetition_ends_even_in_a_longest_expression():
    parser = affixkit.Grammar("'token' t = 'longest' /a.*?c|ab*/. text: t*.").parser()
    assert [token.text for token in parser.scan("abcacabb")] == ["abc", "ac", "abb"]


@pytest.mark.parametrize("expression", ["c(?:a?|b)*", "c(?:|a)+", "c(?:b*?|a)*a", "c(?:a|b??)*"])
def test_an_empty_round_ends_a_loop_as_in_python(expression):
    grammar, rivals = made(([(expression, False)], {"a", "b"}))
    text = "cabab cba caab"
    assert execute(grammar.generate("aleph"), stdin=text.encode()).out == printed(rivals, text)


def steps(job):
    """The lines of Python that it runs, which unlike a time are the same in every run."""
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        job()
    finally:
        sys.settrace(before)
    return count


OVERRUNS = pytest.mark.parametrize(
    ("declarations", "unit"),
    [
        (r"""'token' t = /"(?:[^"\\]|\\.)*"/.""", r"\"k\": 1"),
        (r"'token' t = /\/\*[\s\S]*?\*\//.", "/* "),
        (r"'token' t = 'longest' /\/\*[\s\S]*?\*\//.", "/* "),
        (r"'token' t = /\/\*(?:(?!\*\/).)*\*\//.", "/* "),
        (r"'token' t = /x/. 'skip' /(?:\s|\/\*.*?\*\/)+/.", "/* "),
        (r"'token' t = /\/\*.*?\*\/|\(\*.*?\*\)/.", "/* (* "),
    ],
)
PUNCTUATION = r"""'token' other = /[k:1(\\]/. text: (t; other; "/"; "*"; "\"")*."""


@OVERRUNS
def test_an_overrun_is_not_repeated(declarations, unit):
    scanner = Scanner(*affixkit.Grammar(declarations + PUNCTUATION)._analysis.lexicon.tables)
    attempts = []

    class Counting:
        def __init__(self, pattern):
            self.pattern, self.findall = pattern, pattern.findall

        def match(self, text, start=0):
            attempts.append(start)
            return self.pattern.match(text, start)

    for expression in scanner.expressions:
        if expression.pattern and "*" in expression.pattern:
            scanner._patterns[expression.pattern] = Counting(re.compile(expression.pattern))
    small, large = (steps(lambda size=size: scanner.scan(unit * size)) for size in (100, 400))
    assert large < 4.5 * small and len(attempts) < 30


@pytest.mark.parametrize("expression", ["a[^c]*c", "a(?: [ab ]*c)?"])
def test_one_expression_for_all_terminals_does_not_repeat_an_overrun(expression):
    grammar, _ = made(([(expression, False)], {"b"}))
    combined = Scanner(*grammar._analysis.lexicon.tables).combined
    assert combined is None or len(re.findall(combined, "a b" * 100)) < 5


def test_an_overrun_is_not_repeated_in_aleph():
    grammar = affixkit.Grammar(r"'token' t = /\/\*.*?\*\/|\(\*.*?\*\)/." + PUNCTUATION)
    program = aleph.compile_text(grammar.generate("aleph"))
    assert execute(program, stdin=b"/* (* ").status == 0
    small, large = (steps(lambda n=n: execute(program, stdin=b"/* (* " * n)) for n in (100, 400))
    assert large < 4.5 * small
