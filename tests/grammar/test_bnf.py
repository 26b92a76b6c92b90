"""Grammars as people type them: how each is read, what is said about that, and the way back to BNF."""

import json
import random

import pytest

import affixkit
from tests import support
from tests.support import codes, told, write

# Each with its rules as `.ag`, and a part of every note on how it was read.
READINGS = [
    ("L -> x L'\nL' -> , x L' | ε", 'l: "x", l prime. l prime: ",", "x", l prime; .', []),
    ("L\u2032→+L\u2019|ϵ", 'l prime: "+", l prime; .', []),
    ("A --> a A\nA --> eps", 'a: "a", a; .', []),
    ("A => a A\n  => b", 'a: "a", a; "b".', []),
    ("A -> a A |\n  b\nB ->", 'a: "a", a; "b". b: .', []),
    ("P->[P]P|λ", 'p: "[", p, "]", p; .', ["as terminals: [ ]"]),
    ("M -> λ v . M | v", 'm: "λ", "v", ".", m; "v".', []),
    ("S->xSy|xy", 's: "x", s, "y"; "x", "y".', ["letter by letter: xy"]),
    ("S->(S)|id|while", 's: "(", s, ")"; "id"; "while".', []),
    ("S -> SS* | a", 's: s, s, "*"; "a".', ["as terminals: *"]),
    ("S -> A* b+\nA -> a", 's: a*, "b"+. a: "a".', ["notation of EBNF: * and +"]),
    ("S -> aS | iS | AS | c\nA -> b c", 's: "a", s; "i", s; a, s; "c". a: "b", "c".', []),
    ("S -> kzeS | hello", 's: "k", "z", "e", s; "hello".', ["letter by letter: kzeS", "one terminal: hello"]),
    ("S -> Sort x | S x", 's: "Sort", "x"; s, "x".', ["one terminal: Sort"]),
    ("S -> Ax\nA -> one\none -> two\ntwo -> b", 's: a, "x". a: one. one: two. two: "b".', []),
    ("S -> A''A'\nA' -> a\nA'' -> b", 's: a prime prime, a prime. a prime: "a". a prime prime: "b".', []),
    ("S -> ID | EPSILON", 's: "ID"; .', ["empty text: EPSILON"]),
    ("S -> a S | EPSILON | ε", 's: "a", s; "EPSILON"; .', ["a terminal: EPSILON"]),
    ("S -> a S | e (epsilon)", 's: "a", s; .', []),
    ("S -> a S | 空", 's: "a", s; .', []),
    ("Xs -> x Xs | null", 'xs: "x", xs; .', ["empty text: null"]),
    ("Value -> [ ] | null", 'value: "[", "]"; "null".', []),
    ("1. `S → a S`\n2-3) `S → b | c`", 's: "a", s; "b"; "c".', []),
    ("> S \U0001f86a a S\n> | b", 's: "a", s; "b".', []),
    ("P = { S -> a A\nA -> b }", 's: "a", a. a: "b".', []),
    ("Grammar: $S \\to aA$, $A \\to b$.", 's: "a", a. a: "b".', ["last point"]),
    ("* \\( S \\rightarrow a \\)", 's: "a".', []),
    ("S -> 'a', S | 'b'", 's: "a", s; "b".', ["commas"]),
    ("**S** → a **S** | b", 's: "a", s; "b".', []),
    ("S -> IF S THEN S | go", 's: "IF", s, "THEN", s; "go".', []),
    ("S1 -> aS_2\nS_2 -> b", 's1: "a", s 2. s 2: "b".', []),
    ("S -> aS / #", 's: "a", s; .', ["/ is taken", "empty text: #"]),
    ("S -> a S | e", 's: "a", s; .', ["empty text: e"]),
    ("S -> d S | e", 's: "d", s; "e".', []),
    ("op -> + | ^", 'op: "+"; "^".', []),
    ("T -> T / n\nT -> n", 't: t, "/", "n"; "n".', []),
    ("S -> A B, A -> a; B -> b", 's: a, b. a: "a". b: "b".', []),
    ("S -> a A .\nA -> b | .", 's: "a", a. a: "b"; .', ["end of every rule"]),
    ("t -> t -> t | int", 't: t, "->", t; "int".', ["no rule"]),
    ("Cond -> Cond || x | y", 'cond: cond, "||", "x"; "y".', []),
    ("S \\rightarrow aS \\mid \\epsilon \\\\", 's: "a", s; .', []),
    ("Title:\n(1) S -> a S  // more\n(2)    | b", 's: "a", s; "b".', ["title"]),
    ("S -> a S   (1)\nS -> b     (2)", 's: "a", s; "b".', []),
    ("Words.\n```\nS -> a\n```\nMore.\n```\nFIRST(S) = a\n```", 's: "a".', []),
    ("Step:\n  go\n  stop now", 'step: "go"; "stop", "now".', ["each line"]),
    ("⟨s⟩ → a ⟨s⟩ | b", 's: "a", s; "b".', []),
    ("<s>\n  ::= a <s>\n  | <empty>", 's: "a", s; .', []),
    ("<n> ::= 1 | ... | 4", 'n: "1"; "2"; "3"; "4".', []),
    ("n -> 8..11", 'n: "8"; "9"; "10"; "11".', []),
    ("n -> [a-c]", 'n: ("a"; "b"; "c").', []),
    ("<l> ::= <i> { , <i> }\n<i> ::= x", 'l: i, (",", i)*. i: "x".', ["notation of EBNF: { }"]),
    ("<s> ::= if <s> [ else <s> ] | x", 's: "if", s, ["else", s]; "x".', ["notation of EBNF: [ ]"]),
    ("<n> ::= <d>+\n<d> ::= 0 | 1", 'n: d+. d: "0"; "1".', ["notation of EBNF: +"]),
    ("<e> ::= <d>+<e> | <d>\n<d> ::= 0", 'e: d, "+", e; d. d: "0".', []),
    ("<e> ::= x (+ | -) ( <e> ) | x", 'e: "x", ("+"; "-"), "(", e, ")"; "x".', ["notation of EBNF: ( )"]),
    ("<b> ::= { <l> }\n<l> ::= x <l> | ε", 'b: "{", l, "}". l: "x", l; .', ["as terminals: { }"]),
    ("<s> ::= <id> := <number>", 's: "id", ":=", "number".', ["id and number"]),
    ("s ::= 'if' s [ 'else' s ] | 'x'", 's: "if", s, ["else", s]; "x".', []),
    ("s ::= 'a' [t]\nt ::= 'b'", 's: "a", [t]. t: "b".', []),
    ("E ::= E + T | T\nT ::= 'x'", 'e: e, "+", t; t. t: "x".', []),
    ("e ::= 'x' e'\ne' ::= '+' e | ''", 'e: "x", e prime. e prime: "+", e; .', []),
    ('R -> R "|" R | (R) | a', 'r: r, "|", r; "(", r, ")"; "a".', []),
    ("s = “a b” \u2018c\u2019 .", 's: "a b", "c".', []),
    ("a: b (',' b)* [',']\nb: NAME | '(' a ')'", 'a: b, (",", b)*, [","]. b: "NAME"; "(", a, ")".', []),
    ("S -> a S | ε ; base case", 's: "a", s; .', ["a remark"]),
    ("S -> aSb | ε (the empty string)", 's: "a", s, "b"; .', ["a remark"]),
    ("S -> a S | b    -- ends the list", 's: "a", s; "b".', ["a remark"]),
    ("S -> a S | b ; end loop", 's: "a", s; "b", ";", "end", "loop".', []),
    ("E -> E1 + T | T\nT -> id", 'e: e, "+", t; t. t: "id".', ["occurrences apart: E1"]),
    ("L→L₁,x|x", 'l: l, ",", "x"; "x".', ["occurrences apart"]),
    ("sum -> sum_1 + x | x", 'sum: sum, "+", "x"; "x".', ["occurrences apart: sum_1"]),
    ("<s> ::= <s1> x | y", 's: s, "x"; "y".', ["occurrences apart: s1"]),
    ("S -> S1 | 0", 's: s, "1"; "0".', []),
    ("E -> T // E | T\nT -> id", 'e: t, "//", e; t. t: "id".', ["// before just a name"]),
    ("E - > a E | b", 'e: "a", e; "b".', []),
    ("(a) S -> aA\n(b) A -> b", 's: "a", a. a: "b".', []),
    ("$S \\to aSb \\mid \\varepsilon$", 's: "a", s, "b"; .', []),
    *(
        (f"S -> a S | {sign}", 's: "a", s; .', ["as the empty text"])
        for sign in ["{e}", "{ε}", "(ε)", "<ε>", "{λ}", "(epsilon)", "<epsilon>", "[empty]", "&epsilon;"]
    ),
    ("S -> (S) | (ε)", 's: "(", s, ")"; .', ["as the empty text"]),
    ("<s> -> a <s> | (E)", 's: "a", s; .', ["as the empty text"]),
    ("S -> (S) | (e)", 's: "(", s, ")"; "(", "e", ")".', []),
    ("S -> a S | (e) | ε", 's: "a", s; "(", "e", ")"; .', []),
    ("s -> a s | (e)\ne -> b", 's: "a", s; "(", e, ")". e: "b".', []),
    ("S -> A (0)\nA -> f (1)", 's: a. a: "f".', ["number of a rule"]),
    ("S -> a | ^ | (S)", 's: "a"; "^"; "(", s, ")".', []),
    (
        "pairs -> { } | { id : id }",
        'pairs: "{", "}"; "{", "id", ":", "id", "}".',
        ["no rule", "as terminals: { }"],
    ),
    (
        "block -> { step }\nstep -> do | block",
        'block: "{", step, "}". step: "do"; block.',
        ["terminals: { }"],
    ),
    ("a: b [c]\nb: NAME\nc: NUMBER", 'a: b, [c]. b: "NAME". c: "NUMBER".', ["notation of EBNF: [ ]"]),
    ("<n> ::= <d>{2,3}\n<d> ::= 0 | 1", 'n: d, d, [d]. d: "0"; "1".', []),
    ("s ::= 'a'{2} ('b' 'c'){1,}", 's: "a", "a", "b", "c", ("b", "c")*.', []),
    ("<d> ::= {<s>}+ 'x' {<s>}?\n<s> ::= 'y'", 'd: s+, "x", [s]. s: "y".', ["only to group"]),
    (
        "<b> ::= { {<s>}* }\n<s> ::= go",
        'b: "{", s*, "}". s: "go".',
        ["notation of EBNF", "as terminals: { }"],
    ),
    ("<l> ::= { a | b } [ { , x }... ]", 'l: ("a"; "b"), [(",", "x")+].', ["to repeat", "notation of EBNF"]),
    ("<n> ::= <d>...\n<d> ::= 0", 'n: d+. d: "0".', ["to repeat", "notation of EBNF"]),
    ("s ::= while e do s | '!'\ne ::= nil", 's: "while", e, "do", s; "!". e: "nil".', ["no rule"]),
    ("s ::= 'go' [ALL|DISTINCT]", 's: "go", ["ALL"; "DISTINCT"].', ["as keywords"]),
    ("[1] s ::= 'a' t\n[2]\u00a0t ::= 'b'", 's: "a", t. t: "b".', []),
    ("<s> ::=\n  if <c>\n  then go\n<c> ::= a | b", 's: "if", c, "then", "go". c: "a"; "b".', []),
    ("s: 'a' s | 'b' ;", 's: "a", s; "b".', ["end of every rule"]),
    ('s = """" "a" .', 's: "\\"", "a".', []),
    ("<s> ::= ( <t> ) | 'a'\n<t> ::= 'b'", 's: t; "a". t: "b".', ["only to group"]),
    ("a : a 'x'\n  | 'y'\n  ;", 'a: a, "x"; "y".', ["end of every rule"]),
]


@pytest.mark.parametrize(("text", "rules", "notes"), READINGS, ids=[each[0] for each in READINGS])
def test_reading(text, rules, notes):
    grammar = affixkit.Grammar(text, format="auto")
    assert grammar.well_formed and " ".join(grammar.convert().split()) == rules
    said = told(grammar, "assumed")
    assert len(said) == len(notes) and all(any(note in each for each in said) for note in notes), said
    assert affixkit.Grammar(grammar.convert(to="bnf"), format="bnf").well_formed


@pytest.mark.parametrize(
    ("text", "code", "place"),
    [
        ("S -> a B", "undefined-name", "B"),
        ("S -> aS'|b", "undefined-name", "S'"),
        ("stmt -> go expresion\nexpression -> x", "undefined-name", "expresion"),
        ("<s> ::= a <tail>", "undefined-name", "<tail>"),
        ("S -> a\naS -> b", "syntax", "aS"),
        ("S -> aSBC | aBC\nCB -> BC\naB -> ab", "syntax", "aB"),
        ("s ::= 'a'{3,2}", "syntax", "'a'{3,2}"),
        ("S -> a /* never closed", "syntax", "/*"),
        ("s ::= 'a' ( 'b'", "syntax", ""),
        ("n -> 1 | ... | 5000", "limit", "..."),
        ("S -> a\nwhere S is the start", "not-imported", "where S is the start"),
        ("S -> a\n% S -> b\n(x, y) -> c", "syntax", "(x, y) -> c"),
        ("S -> a | b | ...", "not-imported", "..."),
    ],
)
def test_a_doubt_is_never_silent(text, code, place):
    grave = [each for each in affixkit.Grammar(text, format="bnf").diagnostics if each.severity != "note"]
    assert (grave[0].code, grave[0].span.text) == (code, place)


@pytest.mark.parametrize(
    "action", ["{print('+')}", "{ E.val = E1.val + T.val }", "  E.val := E1.val + T.val", "{ $$ = $1 + $3; }"]
)
def test_an_action_is_left_out_with_a_warning(action):
    grammar = affixkit.Grammar(f"E -> E + T {action}\nE -> T\nT -> id", format="auto")
    assert " ".join(grammar.convert().split()) == 'e: e, "+", t; t. t: "id".'
    assert told(grammar, "not-imported") == ["actions are left out (1 place)"]


def test_a_recursive_start_rule_may_come_last():
    text = "<d> ::= 0 | 1\n<step> ::= <d> | <program>\n<program> ::= begin <step> end"
    assert affixkit.Grammar(text, format="bnf").root == "program"
    grammar = affixkit.Grammar("d ::= '0'\nrow ::= d d", format="ebnf")
    assert told(grammar, "assumed") == ["the start rule is not the first: row (1 place)"]


def test_a_word_that_hides_letters_is_named():
    grammar = affixkit.Grammar("<s> ::= <l> | <l> or <s>\n<l> ::= a | ... | z", format="bnf")
    assert any(each.endswith("in a row: or (1 place)") for each in told(grammar, "assumed"))


def test_names_in_any_script():
    grammar = affixkit.Grammar("वाक्य → शब्द वाक्य | ε\nशब्द → 漢 | cafe\u0301", format="auto")
    assert grammar.rules == ["वाक्य", "शब्द"] and grammar.ll1 and grammar.parse("漢 cafe\u0301")


def test_the_first_rule_is_the_start_though_a_useless_one_calls_it():
    assert affixkit.Grammar("S -> a\nC -> S c", format="bnf").root == "S"
    assert affixkit.Grammar("S -> a\nS' -> S", format="bnf").root == "S'"


@pytest.mark.parametrize("seed", range(40))
def test_a_random_grammar_is_the_same_in_every_style(seed):
    chance = random.Random(seed)
    names = ["S", *chance.sample(["A", "B", "S'", "T"], 2)]
    symbols = [*names, *"abc+*(),"]
    rules = {
        n: [[chance.choice("abc")], *(chance.choices(symbols, k=chance.randrange(4)) for _ in "12")]
        for n in names
    }
    rules["S"].append(["a", *names[1:]])

    def typed(arrow, space, empty, name="{}"):
        lines = []
        for head, bodies in rules.items():
            shown = [
                space.join(name.format(s) if s in rules else s for s in body) or empty for body in bodies
            ]
            lines.append(name.format(head) + arrow + f"{space}|{space}".join(shown))
        return affixkit.Grammar("\n".join(lines), format="auto")

    styles = [typed(" -> ", " ", "ε"), typed("→", "", "λ"), typed(" ::= ", " ", "epsilon", "<{}>")]
    for grammar in styles:
        if not told(grammar, "assumed") and not any(
            op in "".join(b) for r in rules.values() for b in r for op in ("++", "**")
        ):
            found = {
                rule.name: [
                    [getattr(m, "name", None) or m.text for m in each.members] for each in rule.alternatives
                ]
                for rule in grammar.declarations
            }
            assert found == rules


@pytest.mark.parametrize(
    ("text", "fixed"),
    [
        ("L → L , x | x", "L  → x L'\nL' → , x L' | ε\n"),
        ("L -> L a | L' \nL' -> b | λ", "L   -> L' L''\nL'' -> a L'' | λ\nL'  -> b | λ\n"),
        ("<a b> ::= x y | x z", "<a b>  ::= x <a b'>\n<a b'> ::= y | z\n"),
        ("l = l, '+', 'x' | 'x' ;", "l = 'x', { '+', 'x' } ;\n"),
        ("l ::= l [,;] N | N+\nN ::= [0-9]+", "l ::= N+ ( [,;] N )*\nN ::= [0-9]+\n"),
        ('l: l, "x"; "y".', '<l> ::= "y" { "x" }\n'),
    ],
)
def test_a_repair_is_written_in_the_writers_style(text, fixed):
    grammar = affixkit.Grammar(text, format="auto")
    assert grammar.fix(to="bnf") == fixed
    again = affixkit.Grammar(fixed, format="bnf")
    assert again.ll1 and set(again.sentences(4)) == set(grammar.sentences(4))


def test_bnf_is_factored_as_in_a_textbook_though_a_conflict_stays():
    write({"g.txt": "S -> iS | iSeS | a"})
    done = support.affixkit("fix", "g.txt", "--to", "bnf")
    assert (done.status, done.out) == (1, "S  -> i S S' | a\nS' -> ε | e S\n")


def test_no_help_advises_a_repair_that_is_not_made():
    write({"g.txt": "E -> E + E | id", "g.ag": 'p: "a", "b"; "a", less + 1 + 2, "b".'})
    assert "a rule for each level" in support.affixkit("check", "g.txt").err
    for run in (("check", "g.txt"), ("fix", "g.txt"), ("fix", "g.ag")):
        done = support.affixkit(*run)
        assert done.status == 1 and "`affixkit fix" not in done.err


def test_abnf_is_refused_as_bnf_at_its_own_text():
    write({"g.abnf": 'r = r "a" / "b"'})
    assert support.affixkit("fix", "g.abnf", "--to", "bnf").err.startswith(
        "g.abnf:1:1: error[not-translatable]"
    )


@pytest.mark.parametrize(
    "text", ['a + INT>: "x", INT = 1.', "'token' t = /a+/. a: t.", '\'left\' "+". a: "x".']
)
def test_bnf_loses_nothing_in_silence(text):
    with pytest.raises(affixkit.GrammarError, match="BNF has no"):
        affixkit.Grammar(text).convert(to="bnf")


def test_messages_and_sets_have_the_writers_notation():
    write({"g.txt": "L -> L' L'\nL' -> a | ε"})
    assert "'prefer'" not in support.affixkit("check", "g.txt").err
    assert "L' (reads, can be empty)\n  FIRST   a ε\n  FOLLOW  a $\n" in support.affixkit("sets", "g.txt").out
    rules = json.loads(support.affixkit("sets", "g.txt", "--format", "json").out)["rules"]
    assert rules[1]["follow"] == ['"a"', "<end>"]


FORMATS = {
    "ag": 'text: "a", "b".',
    "vw": "L :: a.\ntext: L symbol, L of b.\nL of b: b symbol.",
    "bnf": "S -> a b",
    "ebnf": "text = 'a', 'b' ;",
    "abnf": 'text = 1*"a" "b"',
    "antlr": "grammar G;\ntext : 'a' 'b' ;",
    "yacc": "%%\ntext : 'a' 'b' ;",
    "lark": 'start: A "b"\nA: /a/',
    "eag": 'S <+ "r": R>: "a" "b".\nR = "r".',
}


@pytest.mark.parametrize("format", FORMATS)
def test_the_content_tells_the_format(format):
    write({"g.txt": FORMATS[format]})
    assert str(affixkit.load("g.txt")) == str(affixkit.Grammar(FORMATS[format], format=format))
    assert affixkit.load("g.txt").parse("ab")


def test_standard_input_and_from():
    write({"in.txt": "ab", "g.y": "S -> a b"})
    assert support.affixkit("check", "-", stdin="S -> a b").out == "<stdin>: well-formed and LL(1)\n"
    assert support.affixkit("parse", "-", "in.txt", stdin="S -> a b").status == 0
    assert support.affixkit("parse", "-", stdin="S -> a b").status == 2
    assert support.affixkit("check", "g.y", "--from", "bnf").status == 0
    assert "the formats are" in support.affixkit("check", "g.y", "--from", "peg").err


def test_rules_that_are_all_in_braces_are_pest_unless_the_format_is_named():
    text = "low = { 'a'..'z' }\nhigh = { 'A'..'Z' }\nword = { (low | high)+ }"
    assert "pest" in affixkit.Grammar(text, format="auto").diagnostics[0].message
    assert affixkit.Grammar(text, format="ebnf").well_formed


def test_antlr_needs_no_first_line():
    assert affixkit.Grammar("sum : INT ('+' INT)* EOF ;\nINT : [0-9]+ ;", format="auto").parse("1+23")


def test_an_ag_without_its_last_point_stays_one():
    assert codes(affixkit.Grammar('text: "a"; "b"', format="auto").diagnostics) == ["syntax"]


def test_a_faulty_ag_stays_one():
    (fault,) = affixkit.Grammar('a: "x", b.\nb: "y" "z".\nc: a.', format="auto").diagnostics
    assert fault.code == "syntax" and fault.span.line == 2


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Sum <- Num ('+' Num)*\nNum <- [0-9]+", "PEG"),
        ('sum = { num ~ ("+" ~ num)* }\nnum = { ASCII_DIGIT+ }', "pest"),
        ("module.exports = grammar({\n  name: 'x',\n  rules: { a: $ => 'a' }\n});", "tree-sitter"),
        ('sum = a:word "+" b:word { return a + b; }\nword = [a-z]+', "Peggy"),
        ("COMPILER Sum\nPRODUCTIONS\n  Sum = number .\nEND Sum.", "Coco/R"),
        ('sum (>left, total>):\n  "+", number (right).', "Nijmegen"),
        ("S -> A\nA -> a\nA -> b", "BNF"),
    ],
)
def test_another_notation_gets_one_message_that_names_it(text, name):
    for format in ("ag",) if name == "BNF" else ("ag", "auto", "ebnf"):
        diagnostics = affixkit.Grammar(text, format=format).diagnostics
        assert codes(diagnostics) == ["syntax"] and name in diagnostics[0].message
