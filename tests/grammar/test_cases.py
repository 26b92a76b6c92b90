import pytest

from affixkit.analysis.check import analyse
from affixkit.text.files import read_source
from tests.support import CASES, assert_as_marked, header


@pytest.mark.parametrize("path", sorted((CASES / "grammar-check").glob("*.ag")), ids=lambda path: path.stem)
def test_diagnostics(path):
    diagnostics = analyse(read_source(path)).diagnostics
    assert_as_marked(diagnostics, [path])
    assert header(path, "example") in [None, *(diagnostic.example for diagnostic in diagnostics)]
