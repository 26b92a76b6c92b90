"""Grammars that are not LL(1), or have operators: the generated parsers give what the general parser does."""

import ast
import os
import random
import re
from collections import Counter
from functools import partial

import pytest

import affixkit
import aleph
from tests.grammar.random_grammars import near_misses
from tests.grammar.tangled_grammars import tangled_grammar
from tests.support import execute

COUNT = int(os.environ.get("AFFIXKIT_TEST_GRAMMARS", "24"))


def outcome(parse, text):
    """Whether it is accepted, and what is printed. None if the general parser gives up."""
    try:
        return True, str(parse(text))
    except Exception as error:  # a generated module has its own classes
        if type(error).__name__ == "SearchLimitError":
            return None
        if type(error).__name__ != "ParseError":
            raise
        return False, str(error)


def searched(general, text):
    return outcome(partial(general.parse, max_steps=5_000), text)


def wanted(parser, text):
    with pytest.raises(affixkit.ParseError) as caught:
        parser.parse(text)
    return set(caught.value.expected)


def with_misses(texts, chance):
    return [*texts, *(miss for text in texts[:6] for miss in near_misses(text, texts, chance))]


def has_tests(grammar):
    return bool(re.search(r"less|&|error|r\d[^,;]* \+ 0[,;]", str(grammar)))


def check_aleph(grammar, texts, parser):
    """It names a rule only where a test could undo a choice, or a text has derivations without end."""
    try:
        program = aleph.compile_text(grammar.generate("aleph"))
    except affixkit.GrammarError as error:
        assert all(re.search(r"'(r\d|text)'", each.message) for each in error.diagnostics)
        assert has_tests(grammar) or "only the general parser" in str(error)
        return
    assert not program.warnings
    for text in texts:
        if expected := searched(parser, text):
            accepted, printed = expected
            done = execute(program, stdin=text.encode())
            assert (done.status, done.out) == ((0, printed) if accepted else (1, "")), text
            if not accepted and not has_tests(grammar):
                assert done.err.strip() == printed.splitlines()[0].replace("<text>", "<stdin>"), text


@pytest.mark.parametrize("seed", range(COUNT))
def test_all_parsers_agree(seed):
    chance = random.Random(seed)
    grammar, texts = tangled_grammar(chance)
    print(grammar)
    texts, tree = with_misses(texts, chance), chance.choice([True, "compact"])
    module = {"__name__": "generated"}
    exec(grammar.generate("python", tree=tree), module)
    general, generated = grammar.parser(general=True, tree=tree), grammar.parser(tree=tree)
    for text in texts:
        if expected := searched(general, text):
            assert outcome(generated.parse, text) == expected, text
            assert outcome(module["parse"], text) == expected, text
    check_aleph(grammar, texts, grammar.parser(general=True))


@pytest.mark.parametrize("seed", range(COUNT))
def test_only_a_test_sends_a_text_to_the_general_parser(seed, monkeypatch):
    """Every other grammar gets no room on the stack, so that its twins do the work."""
    if seed % 2:
        monkeypatch.setattr("affixkit.descent.targets.python.module._MOST_HEIGHT", 0)
        monkeypatch.setattr("affixkit.runtime.run.spare_frames", lambda: 0)
    chance = random.Random(-seed)
    for _ in range(3):
        grammar, texts = tangled_grammar(chance)
        general, generated = grammar.parser(general=True, tree=True), grammar.parser(tree=True)
        if generated._ahead and not has_tests(grammar):
            generated._general = None
        for text in with_misses(texts, chance):
            if expected := searched(general, text):
                assert outcome(generated.parse, text) == expected, f"{text!r} in\n{grammar}"


@pytest.mark.parametrize("seed", range(COUNT // 3))
def test_operators_that_one_terminal_settles(seed):
    chance = random.Random(seed)
    grammar, texts = tangled_grammar(chance, ll1=True)
    print(grammar)
    texts, tree = with_misses(texts, chance), chance.choice([True, "compact"])
    general, generated = grammar.parser(general=True, tree=tree), grammar.parser(tree=tree)
    for text in texts:
        found, expected = outcome(generated.parse, text), searched(general, text)
        if found[0]:
            assert found == expected, text
        elif not has_tests(grammar):
            assert found[1].partition(" ")[0] == expected[1].partition(" ")[0], text  # the place
            if "'nonassoc'" not in found[1]:
                assert wanted(generated, text) == wanted(general, text), text
    program = aleph.compile_text(grammar.generate("aleph"))
    assert not program.warnings
    for text in texts:
        accepted, printed = outcome(grammar.parse, text)
        done = execute(program, stdin=text.encode())
        assert (done.status, done.out) == ((0, printed) if accepted else (1, "")), text


def test_the_grammars_take_every_path():
    grammars = [tangled_grammar(random.Random(seed))[0] for seed in range(48)]
    code = "".join(grammar.parser()._plan.text for grammar in grammars)
    marks = "kinds[at + 1]", "guide.settle", "guide.instead", "guide.put_back", "Level <=", "Built"
    assert [mark for mark in marks if mark not in code] == []


def test_the_parts_of_a_file_that_stands_alone_have_no_name_in_common():
    text = affixkit.Grammar('\'contextual\'. s: "a"; "a", s.').generate("python")
    names = Counter()
    for node in ast.parse(text).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names[node.name] += 1
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names.update(
                each.id for target in targets for each in ast.walk(target) if isinstance(each, ast.Name)
            )
    assert [name for name, count in names.items() if count > 1] == []
