"""Python 3.11.2 mismatches possessive repetitions, so none of our own regular expressions may have one."""

import ast
import re

import pytest

from tests.support import PROJECT

FOLDERS = [
    "affixkit",
    "aleph",
    "alice",
    "benchmarks",
    "grammars",
    "examples/alfl/alfl",
    "examples/alef/affixkit_alef",
]
ESCAPE_OR_CLASS = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]", re.DOTALL)
POSSESSIVE = r"(?:[*+?]|\{[0-9,]+\})\+"
IN_GRAMMAR = re.compile(r'"(?:[^"\\\n]|\\.)*"|\$[^$\n]*\$?|/((?:[^/\\\n]|\\.)*)/')


def files(suffix):
    return sorted(path for folder in FOLDERS for path in (PROJECT / folder).rglob(f"*{suffix}"))


def has(repetition, pattern):
    return re.search(repetition, ESCAPE_OR_CLASS.sub("x", pattern)) is not None


def text_of(node):
    """That of a string, with an x for each field of an f-string."""
    if isinstance(node, ast.JoinedStr):
        return "".join(part.value if isinstance(part, ast.Constant) else "x" for part in node.values)
    if isinstance(node, ast.Constant) and isinstance(node.value, bytes):
        return node.value.decode("latin-1")
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


def in_python(source):
    """A raw string, or one given to `re`, is a pattern. In others, only a repeated group looks like one."""
    nodes, lines = list(ast.walk(ast.parse(source))), source.encode().splitlines()
    comments = {node.value for node in nodes if isinstance(node, ast.Expr)}
    calls = [node for node in nodes if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute)]
    given = {
        call.args[0] for call in calls if getattr(call.func.value, "id", "") in ("re", "regex") and call.args
    }
    for node in nodes:
        if (text := text_of(node)) and node not in comments:
            is_raw = re.match(b"[fb]?r", lines[node.lineno - 1][node.col_offset :])
            if has(POSSESSIVE if is_raw or node in given else rf"\){POSSESSIVE}", text):
                yield text


def in_grammar(source):
    return [pattern for pattern in IN_GRAMMAR.findall(source) if has(POSSESSIVE, pattern)]


@pytest.mark.parametrize(("suffix", "search"), [(".py", in_python), (".ag", in_grammar)])
def test_there_is_none(suffix, search):
    assert len(files(suffix)) > 10
    assert [(path.name, found) for path in files(suffix) for found in search(path.read_text("utf-8"))] == []


def test_the_search_finds_them():
    for source in ('r"a*+"', 're.compile("[a]++")', 'f"(?:{x})?+"', 'rb"a{1,2}+"'):
        assert list(in_python(f"pattern = {source}"))
    assert not list(in_python(r'x = r"\++[*+]+", "i++", re.compile(f"{x}+")'))
    assert in_grammar("'skip' /(?:a|b)*+/. text: \"/++/\". $ /c++/") == ["(?:a|b)*+"]
