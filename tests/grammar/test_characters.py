"""Grammars of 'characters', and the standards that are read as such."""

import random
import re

import pytest

import affixkit
import aleph
from tests import support
from tests.support import accepts, bracketed, codes, execute, told, write

NUMBERS = """'characters'.
'token' digit = /[0-9]/.
'left' "+". 'right' "**".
sum: sum, "+", sum, produce + "+"; sum, "**", sum, produce + "^"; number.
number: "0x", (/[0-9a-f]/ + TEXT, produce + TEXT)+; (digit + TEXT, produce + TEXT)+; "e", &/[+*]/.
"""


@pytest.mark.parametrize(
    ("text", "output"),
    [
        ("10+0xe1**2**3", "10e123^^+"),
        ("e+0", "0+"),
        ("1 +2", None),
        ("0xg", None),
        ("1*2", None),
        ("e", None),
    ],
)
def test_every_parser_reads_characters(text, output):
    grammar = affixkit.Grammar(NUMBERS)
    module = {"__name__": "generated"}
    exec(grammar.generate("python"), module)
    again = affixkit.Grammar(grammar.convert()), affixkit.Grammar(grammar.fix())
    for parse in (
        grammar.parse,
        grammar.parser(general=True).parse,
        module["parse"],
        *(g.parse for g in again),
    ):
        try:
            assert parse(text).output == output
        except (affixkit.ParseError, module["ParseError"]):
            assert output is None
    done = execute(aleph.compile_text(grammar.generate("aleph")), stdin=text.encode())
    assert (done.status, done.out) == ((0, output) if output else (1, ""))


def test_the_model_is_the_one_that_was_written():
    grammar = affixkit.Grammar(NUMBERS)
    assert affixkit.Grammar(grammar.declarations).declarations == grammar.declarations
    assert "/[0-9a-f]/ + TEXT" in str(grammar)


def test_classes_that_overlap_conflict_only_at_one_place():
    assert affixkit.Grammar("'characters'. a: /[1-9]/, /[0-9]/*; \"0\".").ll1
    assert told(affixkit.Grammar("'characters'. a: /[0-5]/; /[5-9]/."), "first-first") == [
        "two alternatives of 'a' can begin with \"5\""
    ]


def test_messages_and_sets_name_a_class_and_not_its_pieces():
    text = '\'characters\'. word: /[a-z]/, ("if"; /[0-9]/; "-", /[a-f]/).'
    grammar = affixkit.Grammar(text)
    module = {"__name__": "generated"}
    exec(grammar.generate("python"), module)
    program = aleph.compile_text(grammar.generate("aleph"))
    for given, message in [
        ("1", "expected /[a-z]/, found the character '1'"),
        ("x-z", "expected /[a-f]/, found the character 'z'"),
    ]:
        for parse in (grammar.parse, grammar.parser(general=True).parse, module["parse"]):
            with pytest.raises((affixkit.ParseError, module["ParseError"]), match=re.escape(message)):
                parse(given)
        assert message in execute(program, stdin=given.encode()).err
    write({"word.ag": text})
    assert "FIRST   /[a-z]/\n" in support.affixkit("sets", "word.ag").out
    page = support.affixkit("report", "word.ag").out
    assert ">if</text>" in page and "g-hj-z" not in page
    conflict = affixkit.Grammar("'characters'. a: /[a-z]/; /[a-f]/, \"c\".")
    assert told(conflict, "first-first") == ["two alternatives of 'a' can begin with /[a-f]/"]


def test_why_finds_the_class_of_a_character():
    write({"g.abnf": 'word = "h" name\nname = 1*ALPHA'})
    assert "is in FIRST(name)" in support.affixkit("sets", "g.abnf", "--why", "name", "q").out


def test_sentences_have_no_spaces():
    grammar = affixkit.Grammar("'characters'. 'ignore case'. a: \"ab\", [/X/].")
    assert {each.lower() for each in grammar.sentences(3)} == {"ab", "abx"}
    assert accepts(grammar, "AbX") and not accepts(grammar, "abx")


def test_line_ends_stay_if_a_terminal_needs_a_return():
    write(
        {
            "crlf.ag": "'characters'. a: \"a\\r\\n\", /[^a]/*.",
            "lf.ag": "'characters'. a: \"a\\n\", /[\\r ]/*.",
        }
    )
    assert support.affixkit("parse", "crlf.ag", stdin="a\r\n\n").status == 0
    assert support.affixkit("parse", "crlf.ag", stdin="a\n").status == 1
    assert support.affixkit("parse", "lf.ag", stdin="a\r\n").status == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a: /[a-z]/.", "'token' word = /[a-z]/"),
        ("'characters'. a: /[a-z]+/.", "just one character"),
        ("'characters'. 'token' t = \"ab\". a: t.", "just one character"),
        ("'characters'. 'skip' / /. a: \"a\".", "no scanner"),
        ('\'characters\'. a: &"ab", "ab".', "& tests just one"),
        ("'characters'. a: /[a/.", "bad regular expression"),
    ],
)
def test_a_fault_gets_one_message(text, words):
    (fault,) = affixkit.Grammar(text).diagnostics
    assert fault.code == "syntax" and words in str(fault)


STANDARDS = {
    "names and strings have no case": (
        'Top = "Get" sub\nSUB = %s"aB" / %x41',
        ["GETaB", "getA"],
        ["getab", "geta"],
    ),
    "counts": ('a = 2"x" 1*2"y" *1"z" 2*"w"', ["xxyww", "xxyyzwww"], ["xyww", "xxyyyww", "xxyw"]),
    "a long count": ("a = 2*998DIGIT", ["12", "1" * 998], ["1", "1" * 999]),
    "codes": ("a = %d48.49 / %b1100001-1100010", ["01", "b"], ["0", "c", "B"]),
    "more alternatives": ('a = "x"\n  ; note\n  / "y"\na =/ "z"', ["x", "y", "z"], ["xy"]),
    "core rules": ("a = HEXDIG LWSP CRLF", ["f \r\n\t\r\n", "F\r\n"], ["g\r\n", "f\n"]),
    "its own core rule": ('a = HEXDIG\nDIGIT = "0"', ["0", "a"], ["1"]),
    "a core rule in prose": ("a = DIGIT\nDIGIT = <see RFC 5234>", ["7"], ["x"]),
    "no prose at all": ('a = "x" 0<pchar>', ["x"], [""]),
    "a list": ('a = 1#"x"', ["x", "x ,\tx"], ["", "x x"]),
    "indented, over a page break": (
        '   a = "x"\n\nSomeone     Standards Track   [Page 3]\n\f\nRFC 1     Title\n\n       "y"',
        ["xy"],
        ["x"],
    ),
    "white space that is spelled out": (
        "a ::= b (S b)*\nb ::= [a-z]+\nS ::= #x20+",
        ["ab  c"],
        [" a", "a\tb"],
    ),
    "white space that is not": ("a ::= 'ab' [a-c] '!'", [" ab c\n!", "abc!"], ["a bc!"]),
    "only the line end is": ("a ::= ('ab' [a-c] #xA)+", ["ab c\naba \n"], ["ab\nc\n", "abc"]),
    "strings that hide each other": ("a ::= 'a' 'n' | 'an' 'd'", ["an", "a n", "an d"], ["a nd"]),
    "a class with a space": ("a ::= '<' s '>'\ns ::= '\"' [^\"]* '\"'", ['< " a " >'], ['< " " " >']),
    "a class with a space among other terminals": (
        "a ::= k '=' ('\"' c* '\"' | '[' k ']')\nk ::= 'x' 'y'\nc ::= [^\"\\] | '\\' [nt]",
        ['x y = " \\n" ', "xy = [ xy ]"],
        ['xy="\\ n"'],
    ),
    "a count": ("a ::= HEX{2} [0-9]{1,2}\nHEX ::= [a-f]", ["ab1", "a b 12"], ["a21", "ab123"]),
    "a count in a token": ("a ::= CODE+\nCODE ::= [a-f]{2}", ["ab cdef"], ["a b", "abc"]),
    "a comment after #": ("# a title\na ::= 'x' #x20 ([a-c] - 'b') # more", ["x a"], ["x", "x b", "xa"]),
    "a title": ("Strings\n\na ::= '\"' [^\"]* '\"'", ['"a b"'], ['"']),
    "a dash between characters": ("a ::= '0'-'9' ['a'-'c'] D\nD ::= ('x'-'z')+", ["5byz"], ["5-y", "5'y"]),
    "escapes in a class": ("a ::= 'x' [ \\t]+ 'y'", ["x \ty"], ["xty", "x\\y"]),
    "classes among angle brackets": ("<a> ::= [+-]? <d>+\n<d> ::= [^a-z+-]", ["-1", "1"], ["+-1", "a"]),
    "white space that no rule calls": (
        "a ::= 'x' ('=' 'x')*\nSpace ::= S\nS ::= (#x20 | #x9)+",
        ["x = x", "x=x"],
        ["x x"],
    ),
    "a rule without white space": ("a ::= b b\nb ::= 'x' 'y' /* ws: explicit */", ["xy xy"], ["x y xy"]),
    "overlapping capitals": ("a ::= D H\nD ::= [0-9]\nH ::= [0-9a-f]", ["11", "1 f"], ["f1"]),
    "a keyword that is a name too": ("a ::= 'let' ID\nID ::= [a-z]+", ["let let"], ["let"]),
    "marked tokens": ("a ::= n+\n<?TOKENS?>\nn ::= '#' [0-9]+", ["#1 #23"], ["# 1"]),
    "an exception": ("a ::= '<' (c* - (c* 'xy' c*)) '>'\nc ::= [x-z]", ["<>", "<xxzyx>"], ["<zxyz>"]),
}


@pytest.mark.parametrize("name", STANDARDS)
def test_a_standard_is_read_exactly(name):
    text, good, bad = STANDARDS[name]
    imported = affixkit.Grammar(text, format="ebnf" if "::=" in text else "abnf")
    assert not told(imported, "not-imported") and "unreachable-rule" not in codes(imported.diagnostics)
    for grammar in (imported, affixkit.Grammar(imported.convert())):
        assert [each for each in good + bad if accepts(grammar, each)] == good


@pytest.mark.parametrize(
    "text", ['d = "0" | "1" | ... | "9" ;', 'd = "0" | … | "9" .', 'd = "0" - "9" ;', 'd = "0".."9", ;']
)
def test_a_range_of_ebnf(text):
    grammar = affixkit.Grammar(text, format="ebnf")
    assert [each for each in "/059:" if accepts(grammar, each)] == ["0", "5", "9"]


def test_white_space_that_was_put_in_is_written_as_bnf():
    grammar = affixkit.Grammar("a ::= 'x' '\"' [^\"]* '\"'", format="ebnf")
    assert affixkit.Grammar(grammar.convert(to="bnf"), format="bnf").parse(' x " y" ')


def test_a_repair_prints_a_long_class_whole():
    letters = "/[a-zA-Z0-9_.àâçèéêîôùûäöüßÀÂÇÈÉÊÎÔÙÛÄÖÜ]/"
    long = f'"one", "two", "three", "four", "five", "six", "seven", {letters}*'
    grammar = affixkit.Grammar(f'\'characters\'. a: a, {long}, "!"; "b".')
    assert letters in grammar.fix()


def test_abnf_becomes_aleph():
    grammar = affixkit.Grammar('a = "k" 1*DIGIT %s"B"', format="abnf")
    program = aleph.compile_text(grammar.generate("aleph"))
    assert [execute(program, stdin=text).status for text in (b"K12B", b"k1B", b"k1b")] == [0, 0, 1]


def test_tokens_that_keep_apart_stay_tokens():
    grammar = affixkit.Grammar("a ::= 'if' N | 'in' N ([+-] N)*\nN ::= [0-9]+", format="ebnf")
    assert grammar.ll1 and bracketed(grammar, "in 12 - 3") == "a(in 12 - 3)"


@pytest.mark.parametrize("seed", range(15))
def test_exceptions_agree_with_regular_expressions(seed):
    chance = random.Random(seed)

    def part(depth):
        """In both notations."""
        if depth == 0:
            return chance.choice([("'a'", "a"), ("'ab'", "ab"), ("[a-b]", "[ab]"), ("[b-c]", "[bc]")])
        (one, first), (other, second) = part(depth - 1), part(chance.randrange(depth))
        forms = [("({} {})", "(?:{}{})"), ("({} | {})", "(?:{}|{})"), ("({}* {}?)", "(?:(?:{})*(?:{})?)")]
        ours, theirs = chance.choice(forms)
        return ours.format(one, other), theirs.format(first, second)

    (allowed, first), (excepted, second) = part(3), part(2)
    parser = affixkit.Grammar(f"a ::= #x20 ({allowed} - {excepted})", format="ebnf")
    for text in {"".join(chance.choices("abc", k=chance.randrange(6))) for _ in range(150)}:
        assert accepts(parser, f" {text}") == bool(
            re.fullmatch(first, text) and not re.fullmatch(second, text)
        )


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("abnf", 'a = "x" / b\nb = <any letter>'),
        ("ebnf", "a ::= 'x' | B\nB ::= [0-9]? b\nb ::= /* any letter */"),
        ("ebnf", "a ::= 'x' | b\nb ::= [http://example.org/#b]"),
        ("ebnf", "a = 'x' | b ;\nb = ? a letter ? ;"),
        ("ebnf", "<a> ::= x | <b>\n<b> ::= any letter"),
        ("ebnf", "<a> ::= 'x' | <b>\n<b> ::= any printable character"),
        ("ebnf", "<a> ::= 'x' | <any character but a quote>"),
        ("ebnf", "<a> ::= x | <any character but a quote>"),
        ("ebnf", "a -> x | b\nb -> // see the appendix"),
    ],
)
def test_prose_is_never_the_empty_text(format, text):
    grammar = affixkit.Grammar(text, format=format)
    assert ["prose" in each for each in told(grammar, "not-imported")] == [True]
    assert accepts(grammar, "x") and not accepts(grammar, "") and not accepts(grammar, "1")


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ('a = "x"\na = "y"', "duplicate-name"),
        ('a = 3*2"x"', "syntax"),
        ("a = %x110000", "syntax"),
        ("a = b", "undefined-name"),
    ],
)
def test_faults_of_abnf(text, code):
    assert codes(affixkit.Grammar(text, format="abnf").diagnostics)[0] == code
