"""Each form of scanning as a user meets it: in parsers, messages, checks, sentences and print."""

from itertools import islice

import pytest

import affixkit
from affixkit import model
from affixkit.notation.printing import tidy
from tests import support
from tests.support import codes, write

NAME = "'token' name = /[a-z]+/."
LAYOUT = rf"""{NAME} 'layout' nl, ind, ded 'except' "(" ")", "\\".
text: line*. line: name+, ["(", name*, ")"], nl, [ind, line+, ded].
"""
MODES = rf"""{NAME} 'token' quote = "\"" 'push' string. 'token' close = "}}" 'pop'.
'token' chars = /[^"$]+/ 'in' string. 'token' hole = "${{" 'in' string 'push' default.
'token' unquote = "\"" 'in' string 'pop'.
text: term*. term: name; "\"", [chars], [hole, term, "}}"], unquote.
"""
MORE = f"""{NAME} 'more' "<" 'push' angle. 'token' raw = ">" 'in' angle 'pop'. 'more' /./ 'in' angle.
'also' name = /[0-9]+/. text: (name; raw)*.
"""
TWINS = "'contextual'. 'token' key = /[a-z]+/. 'token' value = /[a-z]+/. text: (key, \"=\", value)*."
ORDERED = f"""'ordered'. 'token' un = "un" 'priority' 1. {NAME} text: (un; name; "if"; "<"; "<=")*."""


def scanned(grammar, text):
    tokens = affixkit.Grammar(grammar).parser().scan(text)
    return " ".join(f"{token.kind}:{token.text}" if token.text.strip() else token.kind for token in tokens)


@pytest.mark.parametrize(
    ("grammar", "text", "tokens"),
    [
        (MODES, 'a " b${ c }"', 'name:a quote:" chars: b hole:${ name:c close:} unquote:"'),
        (MODES, "} a", "close:} name:a"),
        (MORE, "a <b c> 12", "name:a raw:<b c> name:12"),
        (MORE, "a <b", "name:a"),
        (TWINS, "a=b c=d", 'key:a "=":= value:b key:c "=":= value:d'),
        (ORDERED, "undo if iffy <=", 'un:un name:do "if":if name:iffy "<=":<='),
        (LAYOUT, "a\n b\n\n\tc\nd", "name:a nl ind name:b nl ind name:c nl ded ded name:d nl"),
        (LAYOUT, "a \\\r\n  b (\nc)\r\n", 'name:a name:b "(":( name:c ")":) nl'),
        (LAYOUT, " a\n\f b", "ind name:a nl name:b nl ded"),
        (f"{LAYOUT} 'skip' /#.*/.", "a\n  #x\n  b\n", "name:a nl ind name:b nl ded"),
        (f"{LAYOUT} 'skip' 'nested' \"{{\" \"}}\".", "a {\n } b", "name:a nl ind name:b nl ded"),
        (f"{NAME} 'token' if = \"if\" 'weak'. text: name.", "if", "name:if"),
        (f"{NAME} 'token' if = \"if\" 'ignore case'. text: if, \"x\".", "If x", 'if:If "x":x'),
        ("""'ignore case'. text: "É", "é", "ß".""", "éÉß", '"É":é "É":É "ß":ß'),
        (
            """'ignore case'. 'layout' n, i, d 'except' "do" "od". t: "do", "od".""",
            "DO\n Od",
            '"do":DO "od":Od n',
        ),
    ],
)
def test_the_terminals(grammar, text, tokens):
    assert scanned(grammar, text) == tokens


def test_what_can_come_next_depends_on_the_callers():
    grammar = f"""{NAME} 'contextual' "end". text: item, item; "(", item, "end". item: name, ["!"]."""
    assert scanned(grammar, "a end") == "name:a name:end"
    assert scanned(grammar, "( a end") == '"(":( name:a "end":end'


MISLEADING = f"""{NAME} 'contextual' "end". text: item, item; "(", item, "end".
item: name + TEXT, produce + TEXT; "[", item, "]".
"""


def test_a_wrong_guess_at_the_context_does_not_show():
    parser = affixkit.Grammar(MISLEADING).parser()
    for _ in range(3):
        assert parser.parse("a end").output == "aend"
        with pytest.raises(affixkit.ParseError, match="found name 'b'"):
            parser.parse("a end b")


def test_a_primitive_is_not_called_for_a_guess():
    grammar, seen = affixkit.Grammar(f"{MISLEADING.replace('produce', 'note')} 'action' note + >TEXT."), []
    grammar.parse("a end", {"note": seen.append})
    assert seen == ["a", "end"]


CALLED = f"""{NAME} 'token' number = /[0-9]+/. 'left' "+". 'nonassoc' "<".
'called' sum "an expression", atom "an operand", name "a name", ";" "a semicolon".
text: "let", name, "=", sum, ";"; "say", atom; "do", [sum], "!".
sum: sum, "+", sum; sum, "<", sum; "-", atom; atom.
atom: name; number.
"""


@pytest.mark.parametrize(
    ("grammar", "text", "place", "message"),
    [
        (CALLED, "let 1", "1", "expected a name, found number '1'"),
        (CALLED, "let a = ;", ";", "expected an expression, found a semicolon"),
        (CALLED, "let a = 1 + ;", ";", "expected an expression, found a semicolon"),
        (CALLED, "let a = 1 < ;", ";", "expected an expression, found a semicolon"),
        (CALLED, "let a = - ;", ";", "expected an operand, found a semicolon"),
        (CALLED, "do =", "=", 'expected an expression or "!", found "="'),
        (CALLED, "say a b", "b", "expected the end of the input, found a name 'b'"),
        (
            f"""{LAYOUT} 'called' nl "a new line", line "a line".""",
            "a\n(",
            "(",
            "expected a line, ind or the end",
        ),
        (f"""{LAYOUT} 'called' nl "a new line".""", "a () b", "b", "expected a new line, found name 'b'"),
        (LAYOUT, "a\n  b\n c", "", "the margin of this line matches no open one"),
        (
            f"""{NAME} 'skip' 'nested' "(*" "*)". text: name*.""",
            "a (* (* *)",
            "(*",
            "this '(*' is never closed",
        ),
        ("""'contextual'. text: "a", "b".""", "b", "b", 'expected "a", found "b"'),
    ],
)
def test_every_parser_has_the_same_message(grammar, text, place, message):
    loaded, module = affixkit.Grammar(grammar), {"__name__": "generated"}
    exec(loaded.generate("python"), module)
    parser = loaded.parser()
    for parse in (
        parser.parse,
        lambda text: parser.parse(text, unambiguous=True),
        lambda text: parser.parse(parser.scan(text)),
        module["parse"],
    ):
        with pytest.raises((affixkit.ParseError, module["ParseError"])) as caught:
            parse(text)
        (found,) = caught.value.diagnostics
        assert found.message.startswith(message) and found.span.text == place


@pytest.mark.parametrize(
    ("declarations", "code", "said"),
    [
        ("'token' t = \"b\" 'push' strng. 'skip' /x/ 'in' string.", "undefined-name", "mode named 'strng'"),
        ("'contextual' nome.", "undefined-name", "no token is named 'nome'"),
        ("'contextual' text.", "undefined-name", "no token is named 'text'"),
        ("'contextual' \"b\".", "undefined-name", 'no rule reads "b"'),
        ("'called' nome \"x\".", "undefined-name", "no rule or token is named 'nome'"),
        ('\'called\' "a" "x", a symbol "y".', "duplicate-name", "'called' twice"),
        ("'called' text \"\".", "syntax", "needs some words"),
        ("'also' nome = \"b\".", "undefined-name", "no token is named 'nome'"),
        ("'layout' n, i, d. 'also' n = \";\".", "duplicate-name", "can have no spelling"),
        ("'layout' n, i, d. 'layout' o, j, e.", "duplicate-name", "has one 'layout'"),
        ("'layout' n, n, d.", "duplicate-name", "'n' is defined twice"),
        ("'layout' n, i. 'contextual' n.", "syntax", 'expected ","'),
        ("'skip' /a/ 'ignore case'.", "syntax", "is for strings"),
        ("'skip' /a/ 'weak'.", "syntax", "only a string"),
        ("'skip' 'nested' \"\" \"a\".", "syntax", "empty string"),
        ("'skip' /a(?R)/.", "syntax", "only a 'longest' expression"),
        ("'skip' 'longest' /a(?&b)/.", "syntax", "no group (?P<b>...)"),
        ("'skip' 'longest' /(?P<b>x?)(?&b)(?R)a/.", "syntax", "must read a character"),
    ],
)
def test_a_faulty_declaration(declarations, code, said):
    (found,) = affixkit.Grammar(f'text: "a". {declarations}').diagnostics
    assert found.code == code and said in found.message


@pytest.mark.parametrize(
    ("grammar", "said"),
    [
        (f"{NAME} 'token' t = /[a-f]+/ 'in' m. 'skip' \"<\" 'push' m. text: name, t.", None),
        (f"{NAME} 'token' t = /[a-f]+/ 'in' m. text: name, t.", "nothing leads to the mode 'm'"),
        (f"{NAME} 'token' t = /[a-f]+/. 'also' t = /[0-9]/. text: name, t.", None),
        (f"{NAME} 'token' t = /[a-f]+/ 'priority' 1. text: name, t.", None),
        ("'token' a = /a/ 'priority' 1. 'token' t = /ab+/. text: a, t.", "'a' always wins"),
        ("'ordered'. 'token' a = /a/. 'token' t = /ab+/. text: a, t.", "'a' always wins"),
        (f"'ordered'. {NAME} 'token' t = \"if\". text: name, t.", None),
        (f"{NAME} 'token' t = \"if\" 'weak'. text: name, t.", "'name' always wins"),
        ("'token' a = \"x\" 'pop'. 'token' t = \"x\". text: a, t.", "'a' always wins"),
        ("'token' a = /x/ 'priority' 1. text: a, \"x\".", "\"x\" can never be scanned: 'a' always wins"),
        (f"{NAME} 'token' t = /[a-f]+/. 'contextual' t. text: name, t.", "'name' always wins"),
        (f"{NAME} 'token' t = /[a-f]+/. 'contextual' name. text: name, t.", None),
        (f"{NAME} 'token' t = /[a-f]+/. 'contextual'. text: ts, name. ts: t*.", "'name' always wins"),
        (f"{NAME} 'token' t = /[a-f]+/. 'contextual'. text: ts, name, ts. ts: t*.", None),
    ],
)
def test_a_shadow_depends_on_modes_and_context(grammar, said):
    found = [each.message for each in affixkit.Grammar(grammar).diagnostics if each.code == "shadowed-token"]
    assert [said in message for message in found] == ([True] if said else [])


@pytest.mark.filterwarnings("ignore:some sentences are left out")
@pytest.mark.parametrize(
    ("grammar", "length", "sentence"),
    [
        (MODES, 6, '"a${ a }"'),
        (MORE, 2, "a <>"),
        (TWINS, 3, "a = a"),
        (ORDERED, 2, "un if"),
        (LAYOUT, 6, "a\n  a"),
        (r"'token' t = 'longest' /x(?P<n>\((?&n)?\))y(?&n)/. text: t.", 1, "x()y()"),
        ("'token' t = 'nested' \"<\" \">\". text: t.", 1, "<>"),
        ("'skip' \"<\" 'switch' m. 'token' t = /a/ 'in' m. text: t, t.", 2, "<aa"),
        ("'contextual'. 'token' a = /x/. 'token' b = /x|yy/. text: (a, \"!\"; b), b.", 2, "yy x"),
    ],
)
def test_sentences(grammar, length, sentence):
    loaded = affixkit.Grammar(grammar)
    short = list(loaded.sentences(length))
    assert sentence in short and len(set(short)) == len(short)
    for text in [*short, *islice(loaded.random_sentences(seed=1), 5)]:
        loaded.parse(text)


@pytest.mark.parametrize("grammar", [LAYOUT, MODES, MORE, TWINS, ORDERED, CALLED])
def test_a_grammar_prints_back(grammar):
    loaded = affixkit.Grammar(grammar)
    assert codes(loaded.diagnostics) == []
    assert affixkit.Grammar(tidy(loaded._analysis.grammar)).declarations == loaded.declarations


def test_the_modes_of_another_format_get_names_of_the_notation():
    inside, other = model.Mode("IN_TEXT"), model.Mode("DEFAULT")
    skip = model.Skip(model.String("a"), modes=(inside, other), changes=(model.Change("push", inside),))
    assert tidy(model.Grammar((skip,))) == "'skip' \"a\" 'in' in text, default mode 'push' in text.\n"


def test_a_token_needs_a_return_only_if_all_its_spellings_do():
    write({"g.ag": """'token' nl = "\\r\\n". 'also' nl = ";". s: "a", [nl]."""})
    assert "nl" not in support.affixkit("parse", "g.ag", "--tree", stdin="a\r\n").out
