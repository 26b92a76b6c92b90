import re
import unicodedata

import pytest

from grammars import regenerate

PARSERS = regenerate.PARSERS | regenerate.WITH_TREES


def comparable(module):
    """The characters of a class such as \\w follow the Unicode of the Python that wrote the module, 3.11."""
    if unicodedata.unidata_version == "14.0.0":
        return module
    return re.sub(r"(?s)\nEXPRESSIONS.*?\nPRIMITIVES", "", module)


@pytest.mark.parametrize("grammar", PARSERS)
def test_committed_parsers_are_fresh(grammar):
    committed = (regenerate.PROJECT / PARSERS[grammar]).read_text("utf-8")
    assert comparable(committed) == comparable(regenerate.generate(grammar)), "run `make parsers`"
