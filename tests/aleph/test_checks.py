import pytest

from affixkit.support.diagnostics import Findings
from aleph.translate.bodies import Body
from aleph.translate.checks import check_body
from aleph.translate.symbols import Symbols
from aleph.units.pool import standard_library
from aleph.units.scope import Scope
from aleph.units.unit import Unit
from tests.support import check_aleph, codes


def labels(diagnostic):
    return [(label.span.text, label.text) for label in diagnostic.related]


def test_an_uninitialised_affix_shows_its_path():
    [diagnostic] = check_aleph("'action' a+>n-c: (n<0, 1->c; n=5, (n>1, 2->c; +); 3->c), putc+c. 'root' a+1.")
    assert labels(diagnostic) == [
        ("n<0", "1. this fails"),
        ("n=5, (n>1, 2->c; +)", "2. this alternative is taken"),
        ("n>1", "3. this fails"),
        ("+", "4. this alternative is taken"),
    ]


@pytest.mark.parametrize(
    ("rule", "member"),
    [
        ("'action' a: putc+1, (1=2, putc+2; getc+#).", "getc+#"),
        ("'function' a+r>: 1->r, (r=1; incr+v).", "incr+v"),
        ("'exit' a: v=0, exit+1; putc+1.", "putc+1"),
    ],
)
def test_a_wrong_type_shows_the_member_that_makes_it_so(rule, member):
    [diagnostic] = [d for d in check_aleph(f"'variable' v=0. {rule} 'root' +.") if d.code == "rule-type"]
    assert labels(diagnostic)[0][0] == member


@pytest.mark.parametrize(
    "text",
    [
        "'action' a+>n: n=, putc+1. 'root' a+1, a.",
        "'constant' k=1+, m=2. 'root' putc+k, putc+m.",
        "'table' t[]=(1:first 2:second). 'root' putc+t[first].",
        "'action' a: putc+1 'root' a.",
        "'action' a: putc+1. b: putc+2. 'root' a, b.",
        "'root' putc+.",
        "'function' f+r>: nowhere+r. 'root' -x: f+x, putc+x.",
        "'action' a-x: add+1+x, putc+x. 'root' a.",
        "'pragmat' require=\"absent\". 'root' whatever+1.",
        "'constant' a=b, b=a. 'stack' [=a=] s[]. 'root' (=1= [b], putc+a; +).",
        "'action' a-x: putc+x, putc+x. 'root' a.",
    ],
)
def test_one_fault_gives_one_message(text):
    assert len(check_aleph(text)) == 1


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("'constant' k=1/(2-2).", "constant-value"),
        ("'constant' k=2147483648.", "syntax"),
        ("'table' t[]=(0*100 000 000).", "limit"),
        ("'stack' [=2 000 000 000=] s[].", "stack-size"),
        ("'action' a: " + "(" * 200 + "putc+1" + ")" * 200 + ".", "limit"),
        ("'variable' @v=0.", "syntax"),
        ("'pragmat' macro=(a,b). 'action' a: b. 'action' b: a.", "macro"),
        ("'action' a: +, putc+1.", "syntax"),
        ("'charfile' f[STDARG]=\"x\".", "syntax"),
        ("'variable' v=0. 'table' v=(1).", "name-kind"),
    ],
)
def test_other_faults(text, code):
    assert set(codes(check_aleph(f"{text} 'root' putc+1."))) == {code}


def test_macros_cannot_grow_without_bound():
    rules = [
        f"'pragmat' macro=m{n}. 'action' m{n}: m{n + 1}, m{n + 1}, m{n + 1}, m{n + 1}." for n in range(40)
    ]
    assert set(codes(check_aleph("".join(rules) + "'action' m40: putc+1. 'root' m0."))) == {"macro"}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("ACTION a - n: 1 -> n, (- n: 2 -> n, b + n).", "duplicate-name"),
        ("STACK [1] (x, y) s. ACTION a: * 1 -> y * s.", "extension"),
        ("TABLE (x, y) t = (1, 2). ACTION a: b + 1.", "filling"),
        ("STACK [1] s. ACTION a: b + s.", "affix-kind"),
        ("STACK [1] s. CONSTANT k = >>s. ACTION a: b + k.", "constant-value"),
        ("ACTION a: 1 < 2.", "syntax"),
        ("ACTION a: b + 1, less + 1 + 2.", "rule-type"),
    ],
)
def test_faults_of_1982(text, code):
    diagnostics = check_aleph(f"VARIABLE v = 0. ACTION b + >n: n -> v.\n{text}\nROOT a.\nEND")
    assert {d.code for d in diagnostics if d.severity == "error"} == {code}


def test_a_line_cut_at_column_72_is_explained():
    [diagnostic] = check_aleph('CHARFILE f = "output">.\nROOT put char + f + ' + " " * 60 + "/a/.\nEND")
    assert "up to 72" in diagnostic.notes[0]


@pytest.mark.parametrize("dialect", ["2025", "1982"])
def test_the_standard_library_passes_the_checks_that_a_build_skips(dialect):
    library, unit = standard_library(dialect), Unit(dialect, Findings())
    symbols = Symbols(unit, Scope(unit.modules, [], library.main))
    rules = [
        item
        for items in library.main.items.values()
        for item in items
        if getattr(item.declaration, "body", None)
    ]
    for item in rules:
        check_body(Body(symbols, {}, item.declaration, item.context, item.name), item.declaration, False)
    assert len(rules) > 15
    assert [str(d) for d in unit.findings if d.code != "side-effect-order"] == []
