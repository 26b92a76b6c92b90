"""Runs ALFL texts within the tests' process."""

import io

import pytest

from affixkit import AffixkitError, Source
from alfl.cli import recursion_limit
from alfl.session import Session


def run(text, input="", output=None):
    output = output or io.StringIO()
    session = Session(io.StringIO(input), output, recursion_limit=recursion_limit)
    try:
        session.load(Source(text))
    finally:
        session.world.close()
    return output.getvalue()


def program(body):
    return f"{{ from n == n ^ from (n+1); broken == hd []; result {body} }}"


def value(body, input=""):
    """`body` is a result, perhaps followed by equations."""
    return run(program(body), input).removesuffix("\n")


def errors(text, input=""):
    with pytest.raises(AffixkitError) as caught:
        run(text, input)
    return caught.value.diagnostics


class Screen(io.StringIO):
    """An output whose reader leaves when it is full."""

    def __init__(self, size):
        super().__init__()
        self.size = size

    def write(self, text):
        super().write(text)
        if self.tell() >= self.size:
            raise BrokenPipeError
