"""A parse leaves its host alone: the recursion limit, the collector, and the room of a primitive."""

import ast
import gc
import json
import re
import sys
import threading
from collections import Counter
from pathlib import Path

import pytest

import affixkit
from tests.support import PROJECT, call

NESTED = """
'function' innermost + INT>.
nest + INT>: "(", nest + INT, ")"; "x", probe + 30000 + INT.
probe + >INT1 + INT>: less + 0 + INT1, subtr + INT1 + 1 + INT2, probe + INT2 + INT; innermost + INT.
"""


def parse_with(how, innermost, depth):
    grammar, text = affixkit.Grammar(NESTED), "(" * depth + "x" + ")" * depth
    if how == "generated":
        module = {"__name__": "generated"}
        exec(grammar.generate("python"), module)
        return module["parse"](text, {"innermost": innermost}).value
    return grammar.parser({"innermost": innermost}, general=how == "general").parse(text).value


def down(frames):
    return 1 + down(frames - 1) if frames else 0


every_parser = pytest.mark.parametrize("how", ["ll1", "general", "generated"])


@every_parser
@pytest.mark.parametrize("depth", [0, 150, 3000])
def test_a_primitive_finds_the_host_as_it_was(how, depth):
    def settings():
        return sys.getrecursionlimit(), gc.isenabled(), gc.get_threshold(), threading.current_thread()

    def innermost():
        assert settings() == before
        return down(600)

    before = settings()
    assert parse_with(how, innermost, depth) == 600


@every_parser
def test_a_primitive_that_recurs_by_mistake_gets_its_error(how):
    def innermost():
        return max(map(lambda _: innermost(), "x"))  # noqa: C417 - by way of C, which takes the real stack

    with pytest.raises(RecursionError):
        parse_with(how, innermost, 3000)


@every_parser
def test_another_thread_gets_its_error(how):
    errors = []

    def elsewhere():
        try:
            json.loads("[" * 200_000)
        except (RecursionError, ValueError) as error:
            errors.append(type(error))

    def innermost():
        thread = threading.Thread(target=elsewhere)
        thread.start()
        thread.join()
        return 0

    parse_with(how, innermost, 3000)
    assert errors == [RecursionError]


def test_a_host_that_is_deep_itself_can_parse():
    def from_below(frames):
        return from_below(frames - 1) if frames else parse_with("ll1", lambda: 7, 3000)

    assert from_below(750) == 7


def test_a_long_chain_of_rules():
    rules = "".join(f'r{n}: ["a"], "b", r{n + 1}.\n' for n in range(1500))
    grammar = affixkit.Grammar(f'{rules} r1500: produce + "end".')
    assert grammar.parse("b" * 1500).output == "end"


@pytest.mark.parametrize(
    ("opening", "closing", "text"),
    [('("a", ', ")+", "a" * 99), ('["a", ', "]", "a" * 99), ('(less + 1 + 0, "a"; "a", ', ")", "a" * 99)],
    ids=["loops", "options", "guards"],
)
def test_groups_nested_as_deep_as_allowed(opening, closing, text):
    grammar = affixkit.Grammar(f'text: {opening * 99} "z", produce + "in" {closing * 99}.')
    assert grammar.well_formed and affixkit.Grammar(grammar.convert()).declarations == grammar.declarations
    assert grammar.parse(text + "z").output == grammar.parser(general=True).parse(text + "z").output == "in"
    assert grammar.flow_graph("text") is not None and "in" in grammar.html()
    if grammar.ll1:
        with pytest.raises(affixkit.GrammarError, match="nested too deeply"):
            grammar.generate("aleph")


def test_no_library_module_changes_a_setting_of_the_process():
    settings = r"setrecursionlimit|gc\.(disable|set_threshold|freeze)|catch_warnings|stack_size\("
    paths = [path for name in ("affixkit", "aleph", "alice") for path in (PROJECT / name).rglob("*.py")]
    changers = {
        str(path.relative_to(PROJECT)) for path in paths if re.search(settings, path.read_text("utf-8"))
    }
    assert {name for name in changers if "/cli" not in name} <= {"aleph/commands.py", "alice/runnable.py"}


def test_the_modules_of_a_generated_file_do_not_clash():
    module = ast.parse(affixkit.Grammar('text: "a".').generate("python"))
    names = [node.name for node in module.body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    for node in module.body:
        targets = getattr(node, "targets", None) or [getattr(node, "target", ast.Pass())]
        names += [each.id for target in targets for each in ast.walk(target) if isinstance(each, ast.Name)]
    assert [name for name, times in Counter(names).items() if times > 1] == []


def test_a_file_name_is_no_declaration_of_an_encoding():
    Path("coding=latin-1.ag").write_text('text: "é", produce + "ü".', "utf-8")
    Path("made.py").write_text(affixkit.load("coding=latin-1.ag").generate("python"), "utf-8")
    assert call(sys.executable, "made.py", stdin="é") == (0, "ü", "")
