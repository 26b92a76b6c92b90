"""The LL(1), general and generated parsers give the same answers, on sentences and near misses."""

import itertools
import os
import random
import re

import pytest

import affixkit
import aleph
from tests.grammar.random_grammars import ll1_grammar, near_misses
from tests.grammar.reference import Reference
from tests.support import execute

SEEDS = range(int(os.environ.get("AFFIXKIT_TEST_GRAMMARS", "30")))


def outcome(parse, text):
    """What is printed, or where the text is rejected."""
    try:
        return True, str(parse(text))
    except Exception as error:
        if type(error).__name__ != "ParseError":  # a generated module has its own class
            raise
        return False, f"{error.span.line}:{error.span.column}"


@pytest.mark.parametrize("seed", SEEDS)
def test_parsers_agree(seed):
    chance, guarded = random.Random(seed), seed % 3 == 2
    grammar, sentences = ll1_grammar(chance, guarded)
    print(grammar)
    module = {"__name__": "generated"}
    exec(grammar.generate("python", tree=True), module)
    program = aleph.compile_text(grammar.generate("aleph"))
    assert not program.warnings
    general, with_tree = grammar.parser(general=True, tree=True), grammar.parser(tree=True)
    # Where a test settles a conflict, only the general parser goes back on the choice.
    may_back_up = any(d.severity == "note" for d in grammar.diagnostics) or "error +" in str(grammar)
    for text in [*sentences, *(miss for each in sentences for miss in near_misses(each, sentences, chance))]:
        accepted, printed = outcome(grammar.parse, text)
        assert accepted or text not in sentences
        expected = outcome(with_tree.parse, text)
        assert expected[0] == accepted and expected[1].endswith(printed), text
        assert outcome(module["parse"], text) == expected, text
        if accepted and not guarded:
            assert outcome(general.parse, text) == expected, text
        elif not (guarded or may_back_up):
            assert not outcome(general.parse, text)[0], text
        done = execute(program, stdin=text.encode())
        assert (done.status, done.out) == ((0, printed) if accepted else (1, "")), text
        assert accepted or re.match(r"<stdin>:\d+:\d+: error\[(syntax|context|rejected)\]", done.err), text


@pytest.mark.parametrize("seed", SEEDS)
def test_guards_give_way_as_the_manual_says(seed, monkeypatch):
    """Every other grammar gets no room on the stack, so that its twins do the work."""
    if seed % 2:
        monkeypatch.setattr("affixkit.descent.targets.python.module._MOST_HEIGHT", 0)
        monkeypatch.setattr("affixkit.runtime.run.spare_frames", lambda: 0)
    chance = random.Random(seed)
    texts = [" ".join(words) for size in range(4) for words in itertools.product("abc7x", repeat=size)]
    for _ in range(4):
        grammar, sentences = ll1_grammar(chance, guarded=True)
        reference = Reference(grammar)
        for text in [*sentences, *texts]:
            accepted, printed = outcome(grammar.parse, text)
            assert (printed if accepted else None) == reference.printed(text), f"{text!r} in\n{grammar}"


def test_the_grammars_have_every_construct():
    text = "".join(str(ll1_grammar(random.Random(seed))[0]) for seed in range(10))
    assert all(mark in text for mark in (")*", ")+", "[", "&", "!=", "error +", "produce +", "*,"))
    assert affixkit.Grammar(str(ll1_grammar(random.Random(0))[0])).ll1
