"""The derivation of sentential forms, against a search that tries every split, and through domains."""

import random
from itertools import islice, product

import pytest

import affixkit
from affixkit.analysis.affixes.sentential import Deriver, Outline, Rewrite
from tests.support import codes


def every_derivation(rewrites, symbol, form, open=()):
    """In order, but for those in which a head derives itself."""
    if form == symbol:
        yield symbol
    for number, (head, body, _) in enumerate(rewrites):
        if head == symbol and (symbol, form) not in open:
            for row in every_row(rewrites, body, form, (*open, (symbol, form))):
                yield Outline(number, row)


def every_row(rewrites, body, form, open):
    if not body and not form:
        yield ()
    for size in range(len(form) + 1) if body else ():
        for first in every_derivation(rewrites, body[0], form[:size], open):
            yield from ((first, *rest) for rest in every_row(rewrites, body[1:], form[size:], open))


def random_rewrites(chance, bodies):
    return [Rewrite(head, body) for head in "AB" for body in chance.sample(bodies, chance.randint(1, 3))]


FORMS = ["".join(row) for size in range(4) for row in product("xyB", repeat=size)]


def test_the_first_two_derivations_are_those_of_a_plain_search():
    bodies, counts = ["x", "y", "xA", "Ax", "AA", "AB", "BA", "yB", "xBy", "Bx"], [0, 0, 0]
    for seed in range(60):
        rewrites = random_rewrites(random.Random(seed), bodies)
        deriver = Deriver(rewrites)
        for form in FORMS:
            wanted = list(islice(every_derivation(rewrites, "A", form), 2))
            assert deriver.derivations("A", form) == wanted, (rewrites, form)
            counts[len(wanted)] += 1
    assert min(counts) > 20


def test_cycles_and_empty_bodies_hide_no_derivation():
    for seed in range(60):
        rewrites = random_rewrites(random.Random(seed), ["", "", "x", "A", "B", "AB", "BAx", "yA", "BB"])
        deriver = Deriver(rewrites, preferred="A")
        for form in FORMS[:13]:
            derivable = any(every_derivation(rewrites, "A", form))
            assert deriver.derives("A", form) == derivable, (rewrites, form)
            assert len(deriver.derivations("A", form)) == (1 if derivable else 0), (rewrites, form)


def giving(domains, expression):
    return affixkit.Grammar(f"{domains} a + A>: A = {expression}.")


@pytest.mark.parametrize(
    "domains, expression, value",
    [
        ("A :: 'prefer' x; A A.", "x x x", (("x",), (("x",), ("x",)))),
        ("A :: 'prefer' EMPTY; A A; x.", "x x", (("x",), ("x",))),
        ("A :: 'prefer' B*. B :: x; x x.", "x x", (("x",), ("x",))),
        ("A :: B*. B :: EMPTY; x.", "x x", (("x",), ("x",))),
        ('A :: INT TEXT B. B :: 1 "s".', '1 "s" 1 "s"', (1, "s", (1, "s"))),
    ],
)
def test_the_value_of_an_expression(domains, expression, value):
    def plain(term):
        return tuple(map(plain, term)) if isinstance(term, tuple) else term

    assert plain(giving(domains, expression).parse("").value) == value


@pytest.mark.parametrize(
    "domains, expression, one, another",
    [
        ("A :: A; x.", "x", "A(A(A(x)))", "A(A(x))"),
        ("A :: x; B A. B :: EMPTY.", "x", "A(x)", "A(B() A(x))"),
        ("A :: B*. B :: x; x x.", "x x", "[B(x), B(x)]", "[B(x x)]"),
        ("A :: INT; 1.", "1", "A(1)", "A(1)"),
    ],
)
def test_two_derivations_are_shown(domains, expression, one, another):
    (fault,) = giving(domains, expression).diagnostics
    assert fault.code == "affix-domain" and fault.notes[1:] == (f"one is {one}", f"another is {another}")


def test_a_literal_of_a_form_is_matched_by_no_other():
    assert codes(giving("A :: x 1.", "x 2").diagnostics) == ["affix-domain"]


@pytest.mark.parametrize("domains", ["A :: i; A i.", "A :: i; i A.", "A :: B*. B :: i."])
def test_a_long_expression(domains):
    checked = affixkit.Grammar(f'{domains} a: "a".')._analysis.domains
    expression = affixkit.model.Expression((affixkit.model.Mark("i"),) * 3000)
    assert checked.derive(affixkit.model.Variable("A"), expression) is not None


def test_the_domains_that_were_ambiguous_are_known():
    grammar = giving("A :: B C. B :: x; B B. C :: y; C C.", "x x x y y")
    assert grammar._analysis.domains.ambiguous == {"A", "B"}
