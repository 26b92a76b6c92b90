"""Each fault gets one diagnostic, with its code, at its place in the file that the user wrote."""

import pytest
from alef_support import HERE, faults

import affixkit
from affixkit_alef.syntax.reader import GRAMMAR

PRELUDE = """\
typedef Any; typedef aggr Later; aggr Pair { int a; int b; }; aggr Twice { Pair; Pair; };
adt Box[T] { Pair; int secret; void put(*Box, T); int copy(.Box); };
void Box.put(Box *b, T v) {} int Box.copy(Box b) { return 0; } float ratio(void) { return 1; }
int i, v[3], *p; float f; byte *s; Any any; Pair pair; Twice twice; Box[int] box; Later *later;
chan(int) c; chan(int, float) either;
"""

STATEMENTS = {
    "syntax": ["i = ;", "i++; int late;", "Unknown x;", "i = 1 ? 2 : 3;", "else i++;", "i = `;", "int task;"],
    "literal": ["i = 09;", "i = 'ab';", r's = "\q";', "i = 99999999999999999999;", "f = 1e999;"],
    "undeclared": ["nowhere();"],
    "duplicate": [
        "int x; float x;",
        "a: ; a: ;",
        "rescue r {} rescue r {}",
        "switch i { case 1: case 2 - 1: ; }",
        "switch i { default: default: ; }",
        "typeof any { case Pair: case tuple(int, int): ; }",
        "chan(int, int) x;",
    ],
    "type-mismatch": [
        "p = s;",
        "p = 1;",
        "i = p;",
        "i = any;",
        "i = (int)any;",
        "any = (alloc Pair)1;",
        "f = (float)p;",
        "if(pair) ;",
        "i();",
        "i[0];",
        "v[f];",
        "pair->a;",
        "<-i;",
        "either <-= 'c';",
        "box.put(1.5);",
        "box.put((alloc T)1);",
        ".Box.copy();",
        "box.put;",
        "switch f { }",
        "typeof i { }",
        "alloc i;",
        "unalloc f;",
        "return 1;",
        "become ratio();",
        "i = box.put(1);",
    ],
    "operand-type": [
        "p + p;",
        "p < s;",
        "f << 1;",
        "~f;",
        "f++;",
        "zerox i;",
        "any == any;",
        "i := 1;",
        "c < c;",
    ],
    "not-an-lvalue": ["v = p;", "i + 1 = 2;", "(int)i = 1;", "&3;", "ratio = nil;", "alloc nil;", "i++ ++;"],
    "incomplete-type": ["Later x;", "later->x;", "later++;", "alloc later;", "void x;", "int x[];"],
    "not-constant": ["int x[i];", "switch i { case i: ; }", "int x[1 / 0];", "chan(int)[i] x;"],
    "declaration": ["int x[0];", "int inner(void) { return 1; }", "chan(int)[-1] x;"],
    "intern-member": ["box.secret;", "box.a;", "pair = box;", "(pair, i) = box;"],
    "ambiguous-member": ["twice.a;", "twice.Pair;", "pair = twice;"],
    "tuple-mismatch": ["(i, i, i) = pair;", "pair = (1, 'c');"],
    "argument-count": ["ratio(1);", "Box[int, int] x;", "Pair[int] x;"],
    "no-target": [
        "goto nowhere;",
        "raise;",
        "raise nobody;",
        "rescue { raise; }",
        "break;",
        "for(;;) break 0;",
        "for(;;) switch i { default: continue 2; }",
        "for(;;) par { break; }",
        "par { return; }",
        "out: par { goto out; }",
    ],
    "misplaced": ["if(0::3) ;", "p = ...;", "proc i;"],
    "alt-case": ["alt { }", "alt { default: ; }", "alt { case i: ; }", "alt { case c <-= <-c: ; }"],
    "variant-receive": ["i = <-either;", "alt { case i = <-either: ; }", "alt { case <-either: ; }"],
    "reserved": ["int ALEFx;"],
    "limit": ["int x[1 << 30];"],
}
DECLARATIONS = {
    "duplicate": ["int i;", "aggr Pair { int x; };", "aggr Two { int x; byte x; };", "enum { Pair };"],
    "conflicting-types": [
        "int ratio(void);",
        "extern float i;",
        "int strlen(int); int g() { return strlen(1); }",
    ],
    "initialiser": [
        "int x[1] = { 1, 2 };",
        "Pair x = { 1, 2, 3 };",
        "int x[2][2] = { 1, 2 };",
        "union U { int a; }; U x = { 1 };",
        'byte x[1] = "abc";',
    ],
    "not-constant": ["int x = i;", "float x = ratio();", "Any x = (alloc Any)1;"],
    "declaration": ["aggr Open { extern int x; };", "void Pair.f(void) {}", "void g(*Box);", "int;"],
    "no-member": ["void Box.other(Box *b) {}"],
    "incomplete-type": ["aggr Self { Self inside; };"],
    "undefined": ["int g(void); int h(void) { return g(); }", "extern int x; int *y = &x;"],
    "preprocessor": ["#include <absent.h>", "#error stop", "#if 1"],
}


def rows(table):
    return [(text, code) for code, texts in table.items() for text in texts]


def found(text):
    return [(fault.code, fault.span.line) for fault in faults(text)]


def test_grammar_is_ll1():
    affixkit.load(GRAMMAR).check(strict=True)


@pytest.mark.parametrize(("text", "code"), rows(STATEMENTS))
def test_statement(text, code):
    assert found(f"{PRELUDE}void main(void) {{\n{text}\n}}\n") == [(code, 7)]


@pytest.mark.parametrize(("text", "code"), rows(DECLARATIONS))
def test_declaration(text, code):
    assert found(f"{PRELUDE}{text}\nvoid main(void) {{}}\n") == [(code, 6)]


@pytest.mark.parametrize("source", sorted(HERE.glob("cases/check/*.alef")), ids=lambda path: path.stem)
def test_case(source):
    text = source.read_text("utf-8")
    marked = [number for number, line in enumerate(text.split("\n"), 1) if "expect error" in line]
    assert [line for _, line in found(text)] == marked


def test_checking_goes_on_without_echoes():
    text = "int bad[0];\nvoid main(void) {\nbad[1] = 2;\nif(one)\ntwo;\n}"
    assert found(text) == [("declaration", 1), ("undeclared", 4), ("undeclared", 5)]


def test_places_survive_the_preprocessor():
    text = "#define TWICE(x) ((x) + gone)\nvoid main(void) {\n\tint a;\n"
    text += "\ta =   /* far */\tTWICE(1); a  =  lost;\n\ta = \\\n  astray;\n}"
    places = [(fault.span.line, fault.span.column, fault.span.text) for fault in faults(text)]
    assert places == [(4, 18, "TWICE"), (4, 34, "lost"), (6, 3, "astray")]


def test_missing_semicolon_is_on_its_own_line():
    assert found("void main(void) {\nmain()\n\nmain();\n}") == [("syntax", 2)]


@pytest.mark.parametrize("text", ["", "int main;", "void main(void) {", '#line 90 "elsewhere"\n?'])
def test_no_program(text):
    assert str(faults(text)[0])


def test_nesting_without_end():
    assert found(f"void main(void) {{ int i; i = {'!' * 20_000}i; }}") == [("limit", 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = ;", 'expected an expression, found ";"'),
        ("a = a b;", 'expected an operator or ";", found "b"'),
        ("if(a) )", 'expected a statement, found ")"'),
        ("a = é;", 'expected an expression, found "é"'),
        ("chan(3) c;", 'expected a type, found "3"'),
        ('a = "open;', "this quote is not closed on its line"),
    ],
)
def test_syntax_errors_speak_of_alef(text, message):
    assert faults(f"void main(void) {{ {text} }}")[0].message == message
