import json
import sys
from pathlib import Path

import pytest

import affixkit
import aleph
from tests.support import CASES, PROJECT, assert_as_marked, call, execute, header, on_both

PARSE_CASES = sorted((CASES / "grammar-parse").glob("*.ag"))


def spec(path):
    return json.loads(path.with_suffix(".json").read_text("utf-8"))


def each(paths):
    return pytest.mark.parametrize("path", list(paths), ids=lambda path: path.stem)


ll1_cases = each(path for path in PARSE_CASES if spec(path)["ll1"])


@each(sorted((CASES / "grammar-check").glob("*.ag")))
def test_diagnostics(path):
    diagnostics = affixkit.load(path).diagnostics
    assert_as_marked(diagnostics, [path])
    assert header(path, "example") in [None, *(diagnostic.example for diagnostic in diagnostics)]


@each(PARSE_CASES)
def test_parsing(path):
    grammar = affixkit.load(path)
    assert grammar.ll1 == spec(path)["ll1"]
    for trial in spec(path)["trials"]:
        if "output" in trial:
            assert str(grammar.parse(trial["input"])) == trial["output"]
        else:
            with pytest.raises(affixkit.ParseError) as caught:
                grammar.parse(trial["input"])
            assert trial["rejected"] in str(caught.value)


@each(path for path in PARSE_CASES if "sentences" in spec(path))
def test_sentences(path):
    wanted = spec(path)["sentences"]
    assert sorted(affixkit.load(path).sentences(wanted["max_length"])) == sorted(wanted["all"])


def assert_behaves(run, path):
    for trial in spec(path)["trials"]:
        done = run(trial["input"].encode())
        assert (done.status, done.out) == ((0, trial["output"]) if "output" in trial else (1, ""))
        assert trial.get("rejected", "") in done.err


@ll1_cases
def test_generated_python(path):
    Path("made.py").write_text(affixkit.load(path).generate("python"), "utf-8")
    assert_behaves(lambda text: call(sys.executable, "-SI", "made.py", stdin=text), path)


@on_both
@ll1_cases
def test_generated_aleph(path, back_end):
    program = aleph.compile_text(affixkit.load(path).generate("aleph"))
    assert not program.warnings
    assert_behaves(lambda text: execute(program, back_end, stdin=text), path)


@each(sorted((PROJECT / "grammars").glob("*.ag")))
def test_shipped_grammars_are_clean(path):
    grammar = affixkit.load(path)
    grammar.check(strict=True)
    assert affixkit.Grammar(str(grammar)).declarations == grammar.declarations
