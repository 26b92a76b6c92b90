"""Every example in docs/diagnostics.md gives its code, and every code in the source is there."""

import re

import pytest

import affixkit
import alice
from tests.support import PROJECT, check_aleph, write

PAGE = (PROJECT / "docs" / "diagnostics.md").read_text("utf-8")
ROWS = [
    (section.partition("\n")[0], *row)
    for section in PAGE.split("\n## ")
    for row in re.findall(r"(?m)^\| `([a-z-]+)`(?: \((\w+)\))? \| `(.*?)` \|", section)
]
MODULE = "'pragmat' module={}. 'constant' shared=1. 'root' +."


def diagnostics(section, example):
    formats = {"Affix grammars": "ag", "Other formats": "auto", "Van Wijngaarden grammars": "vw"}
    if example.startswith("%%"):
        write({"g.y": example, "g.l": "%%\nx return 'x';"})
        return affixkit.load("g.y").diagnostics
    if section in formats:
        return affixkit.Grammar(example.replace("\\|", "|"), format=formats[section]).diagnostics
    if section == "ALEPH":
        write({f"{name}.ale": MODULE.format(name) for name in ("one", "two")})
        if "'root'" not in example:
            example += " 'root' putc+1."
        return check_aleph(example)
    with pytest.raises(affixkit.AffixkitError) as caught:
        if section == "ALICE":
            write({"example.alice": f"{example}\n"})
            alice.load("example.alice")
        elif section == "Parsing":
            grammar = affixkit.Grammar(example)
            grammar.parser().parse("x", unambiguous=not grammar.ll1)
        else:
            affixkit.Grammar(example).generate("aleph")
    return caught.value.diagnostics


@pytest.mark.parametrize(
    ("section", "code", "severity", "example"), ROWS, ids=[f"{r[0]}-{r[1]}" for r in ROWS]
)
def test_example(section, code, severity, example):
    assert (code, severity or "error") in [(d.code, d.severity) for d in diagnostics(section, example)]


def test_no_code_is_missing():
    texts = (
        path.read_text("utf-8")
        for package in ("affixkit", "aleph", "alice")
        for path in (PROJECT / package).rglob("*.py")
    )
    giving = r'(?:\.(?:error|warning|misused)\(|Rejection\(|[( ]"(?:error|warning|note)",)\s*"([a-z-]+)",'
    used = {code for text in texts for code in re.findall(giving, text)} - {"error", "warning", "note"}
    assert len(used) > 35 and used <= {code for _, code, _, _ in ROWS}
