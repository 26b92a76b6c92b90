import pytest

from grammars import regenerate

PARSERS = regenerate.PARSERS | regenerate.WITH_TREES


@pytest.mark.parametrize("grammar", PARSERS)
def test_committed_parsers_are_fresh(grammar):
    committed = (regenerate.PROJECT / PARSERS[grammar]).read_text("utf-8")
    assert committed == regenerate.generate(grammar), "run `make parsers`"
