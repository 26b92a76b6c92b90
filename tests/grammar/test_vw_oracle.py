"""The unifier and the search of two-level grammars, held to plain enumeration."""

import random
import re
from contextlib import suppress
from itertools import product

import pytest

import affixkit
from affixkit.vw.check import TwoLevelAnalysis
from affixkit.vw.metarules import SOME, VARIABLE
from affixkit.vw.unifier import Unifier
from tests.support import accepts


def languages(rules, most):
    """The words of up to `most` letters of each head. A symbol that is no head is a word."""
    words = {head: set() for head in rules}
    while True:
        before = sum(map(len, words.values()))
        for head, bodies in rules.items():
            for body in bodies:
                rows = {""}
                for symbol in body:
                    rows = {a + b for a in rows for b in words.get(symbol, [symbol]) if len(a + b) <= most}
                words[head] |= rows
        if sum(map(len, words.values())) == before:
            return words


def rule_text(head, sign, bodies, comma):
    return f"{head}{sign} {'; '.join(comma.join(body) or 'EMPTY' for body in bodies)}.\n"


def metarules_text(metarules):
    return "".join(rule_text(name, " ::", forms, " ") for name, forms in metarules.items())


# ---- The unifier

METARULES = {
    "A": ["", "aA"],
    "L": ["a", "b"],
    "W": ["", "LW"],
    "V": ["L", "VL"],
    "S": ["", "aSb"],
    "E": ["", "LLE"],
}
LONGEST = 3  # of a value


def random_equation(chance, metarules):
    variables = [metarules.variable(metarules.types[chance.choice("AWWVVSEL")], n) for n in range(3)]
    sides = [
        "".join(chance.choices([*variables, *variables, "a", "b"], k=chance.randint(n, 3))) for n in (1, 0)
    ]
    return chance.sample(sides, 2)


def assignments(notion, metarules, words):
    variables = sorted(set(VARIABLE.findall(notion)))
    for values in product(*(words[metarules.type_of(variable)] for variable in variables)):
        yield str.maketrans(dict(zip(variables, values, strict=True)))


def test_the_unifier_finds_just_the_values_that_make_two_notions_equal():
    text = metarules_text(METARULES) + "text: a symbol."
    metarules = TwoLevelAnalysis(affixkit.Source(text), None).metarules
    words = {metarules.types[name]: own for name, own in languages(METARULES, LONGEST).items()}
    words[SOME] = words[metarules.types["V"]]
    solvable = 0
    for seed in range(400):
        one, other = random_equation(random.Random(seed), metarules)
        variables = sorted(set(VARIABLE.findall(one + other)))
        wanted = {
            tuple(variable.translate(values) for variable in variables)
            for values in assignments(one + other, metarules, words)
            if one.translate(values) == other.translate(values)
        }
        unifier, found = Unifier(metarules, 10**6), set()
        unifier.limit = 5
        for solution in unifier.unify(one, other, (), set(variables)):
            assert solution.applied(one) == solution.applied(other)
            forms = [solution.applied(variable) for variable in variables]
            if any(len(re.findall("[ab]", form)) > LONGEST for form in forms):
                continue
            for values in assignments("".join(forms), metarules, words):
                row = tuple(form.translate(values) for form in forms)
                met = all(notion.translate(values) in words[type] for notion, type in solution.constraints)
                if met and all(len(value) <= LONGEST for value in row):
                    found.add(row)
        assert found == wanted, seed
        if wanted:
            solvable += 1
    assert solvable > 200


# ---- The search

FINITE = [["", "i", "ii"], ["i", "j", "ij"], ["", "L", "Li"]]
ENDLESS = [["i", "Ni"], ["", "iN"], ["", "iNj"]]
SPELLINGS = {"asymbol": "a", "bsymbol": "b", "endsymbol": ";", "outsymbol": ""}
MOST = 3  # terminals


def random_grammar(chance, forms):
    """Metarules, and hyper-rules as pairs of a left-hand side and its alternatives."""

    def notion():
        parts = chance.choice(["", "N", "N", "N", "N1", "N i", "i N", "i", "L", "N L", "N N1", "N N"]).split()
        return " ".join([chance.choice("ppq"), *parts])

    def member():
        terminals = ["a symbol", "L symbol", "L symbol", "end symbol", "out symbol"]
        return chance.choice([*terminals, "N", *(notion() for _ in range(4))])

    def alternatives(least):
        return [[member() for _ in range(chance.randint(least, 2))] for _ in range(chance.randint(1, 2))]

    rules = [("text", [[notion(), member()], *alternatives(1)])]
    rules += [(notion(), alternatives(0)) for _ in range(chance.randint(3, 5))]
    return {"N": chance.choice(forms), "L": ["a", "b"]}, rules


def expanded(metarules, rules):
    """The sentences of the context-free grammar that has each hyper-rule with all short values."""
    words, plain = languages(metarules, 4), {"": [[]], **{n: [[text]] for n, text in SPELLINGS.items()}}
    for left, alternatives in rules:
        for members in alternatives:
            names = sorted(set(re.findall("[A-Z]1?", " ".join([left, *members]))))
            for row in product(*(words[name[0]] for name in names)):
                values = dict(zip(names, row, strict=True))
                head, *body = ("".join(values.get(p, p) for p in each.split()) for each in (left, *members))
                plain.setdefault(head, []).append([f"<{member}>" for member in body])
    named = {f"<{head}>": bodies for head, bodies in plain.items()}
    blind = {member for bodies in named.values() for body in bodies for member in body if len(member) > 1}
    return languages(dict.fromkeys(blind, ()) | named, MOST)["<text>"]


def two_level(metarules, rules):
    text = metarules_text(metarules) + "'token' end symbol = \";\". 'output' out symbol = \"o\".\n"
    text += "".join(rule_text(left, ":", alternatives, ", ") for left, alternatives in rules)
    return affixkit.Grammar(text, format="vw")


@pytest.mark.parametrize("forms", [FINITE, ENDLESS], ids=["finite", "endless"])
def test_the_search_agrees_with_the_expanded_grammar(forms):
    decided = 0
    for seed in range(40):
        chance = random.Random(seed)
        metarules, rules = random_grammar(chance, forms)
        grammar, wanted, found = two_level(metarules, rules), expanded(metarules, rules), set()
        with suppress(affixkit.SearchLimitError):
            for sentence in grammar.sentences(MOST, max_steps=8000):
                found.add(sentence.replace(" ", ""))
            assert found == wanted, str(grammar)
            if wanted:
                decided += 1
        assert found <= wanted, str(grammar)
        parser = grammar.parser(tree=True)
        texts = ["".join(chance.choices("ab;", k=chance.randint(0, MOST))) for _ in range(5)]
        for text in [*sorted(wanted)[-5:], *texts]:
            with suppress(affixkit.SearchLimitError):
                try:
                    tree = parser.parse(text, max_steps=2000).tree
                except affixkit.ParseError:
                    assert text not in wanted, str(grammar)
                else:
                    assert text in wanted and tree.span.text == text, str(grammar)
    assert decided >= 15


def test_a_conversion_has_the_sentences_of_the_expanded_grammar():
    metarules = {"N": ["", "iN"], "L": ["a", "b"]}
    rules = [
        ("text", [["row N of L", "end symbol", "row N of L1"], ["row i N of b"]]),
        ("row of L", [["L symbol"]]),
        ("row i N of L", [["L symbol", "row N of L"]]),
    ]
    converted, wanted = affixkit.Grammar(two_level(metarules, rules).convert()), expanded(metarules, rules)
    texts = ["".join(row) for size in range(MOST + 1) for row in product("ab;", repeat=size)]
    assert {text for text in texts if accepts(converted, text)} == wanted
    assert wanted == {"bb", "bbb", "a;a", "a;b", "b;a", "b;b"}
