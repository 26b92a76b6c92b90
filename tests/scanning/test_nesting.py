"""Expressions that call their groups, against ANTLR's way of matching done naively."""

import random

import pytest

import affixkit
from affixkit.runtime.scanning import nesting
from affixkit.runtime.tokens import STRAY
from affixkit.scanning import regular
from affixkit.scanning.regular import Characters, Either, Irregular, Series
from tests.scanning.test_oracle import steps

LAZY, GREEDY = r"\((?:(?R)|.)*?\)", r"\((?:(?R)|[^()])*\)"


def naive_end(pattern, text):
    """A thread is all that it has yet to match. One that has been lazy ends when an earlier one matches."""
    groups = regular.groups(pattern)

    def spread(todo, lazy, threads):
        if not todo:
            threads.setdefault(((), False))
            return
        part, rest = todo[0], todo[1:]
        if isinstance(part, Characters) or (isinstance(part, Irregular) and part.at_end):
            if not (lazy and ((), False) in threads):
                threads.setdefault((todo, lazy))
        elif isinstance(part, Irregular):
            spread((groups[part.calls], *rest), lazy, threads)
        elif isinstance(part, Series | Either):
            for option in [part[0]] if isinstance(part, Series) else [(each,) for each in part[0]]:
                spread((*option, *rest), lazy, threads)
        else:
            ways = [(part.body, *rest) if part.most else (part.body, *todo), rest]
            for way in reversed(ways) if part.lazy else ways:
                spread(way, lazy or part.lazy, threads)

    def takes(part, character):
        if isinstance(part, Irregular) or not character:
            return isinstance(part, Irregular) and not character
        return regular.overlap(part.ranges, regular.single(character))

    threads, end = {}, 0
    spread((groups[""],), False, threads)
    for index, character in enumerate([*text, *[""] * len(text)], 1):
        before, threads = threads, {}
        for todo, lazy in before:
            if todo and takes(todo[0], character):
                spread(todo[1:], lazy, threads)
        if ((), False) in threads:
            end = min(index, len(text))
    return end


def parser_of(pattern):
    return affixkit.Grammar(f"""'token' t = 'longest' /{pattern}/. 'skip' "~". text: (t; "(")*.""").parser()


@pytest.mark.parametrize("width", [1, 12])
@pytest.mark.parametrize(
    "pattern",
    [
        LAZY,
        GREEDY,
        r"\((?:.|(?R))*?\)",
        r"\((?:(?R)|.)*\)",
        r"\(a(?:(?R)|.)*?(?:a\)|\Z)",
        r"\((?P<n>a(?&n)a|\(.*?\))\)",
        r"(?&p)b|a(?P<p>\((?:(?P<q>a(?&p)?b)|\)\))*?\))(?&q)?",
        r"a.*?(?:b|\Z)",
    ],
)
def test_the_match_is_antlrs(pattern, width, monkeypatch):
    monkeypatch.setattr(nesting, "_FIRST_WIDTH", width)
    monkeypatch.setattr("affixkit.runtime.matching._ROUNDS_BEFORE_RE", 2)
    chance, parser = random.Random(1), parser_of(pattern)
    for _ in range(120):
        text = chance.choice(["(", "((", "(a", "a("]) + "".join(
            chance.choices("(())aab", k=chance.randint(0, 12))
        )
        first = parser.scan(text)[0]
        assert (0 if first.kind in (STRAY, '"("') else first.span.end) == naive_end(pattern, text), text


def test_a_lazy_comment_with_too_few_ends_stops_at_the_last():
    assert [token.text for token in parser_of(LAZY).scan("((a)(a)a")] == ["((a)(a)", "a"]


@pytest.mark.parametrize("pattern", [LAZY, GREEDY])
@pytest.mark.parametrize("closing", ["a)", "a"])
def test_the_work_grows_as_the_depth(pattern, closing):
    small, large = (steps(lambda n=n: parser_of(pattern).scan("(a" * n + closing * n)) for n in (60, 240))
    assert large < 5 * small


def test_a_nested_text_that_loses_is_not_read_again():
    parser = affixkit.Grammar("""'skip' 'nested' "(" ")". 'token' t = "(" 'priority' 1. text: t*.""").parser()
    small, large = (steps(lambda n=n: parser.scan("(" * n)) for n in (200, 800))
    assert large < 4.5 * small
