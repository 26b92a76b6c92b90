"""Text that is safe to show: a control character could rewrite the terminal, so it becomes U+FFFD."""

from __future__ import annotations

import re

# A byte that the locale could not decode is a surrogate; U+DC80 to U+DC9F are the controls among those.
_UNSAFE_IN_TEXT = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]"
_UNSAFE_IN_NAME = r"[\x00-\x1f\x7f-\x9f\ud800-\udc9f\udd00-\udfff]"


def visible(text: str) -> str:
    """Line feeds and tabs stay."""
    return _with_placeholders(_UNSAFE_IN_TEXT, text)


def visible_name(name: str) -> str:
    """On one line. A name in a legacy code page keeps its letters, so that the file can be found."""
    return _with_placeholders(_UNSAFE_IN_NAME, name)


def _with_placeholders(unsafe: str, text: str) -> str:
    if text.isprintable():
        return text
    return re.sub(unsafe, "\ufffd", re.sub(r"[\udc80-\udcff]+", _as_utf8, text))


def _as_utf8(undecoded: re.Match[str]) -> str:
    """What the terminal will make of those bytes."""
    return undecoded[0].encode(errors="surrogateescape").decode(errors="surrogateescape")
