"""What a user can say about a build, other than in the source."""

from __future__ import annotations

from typing import Literal, NamedTuple

Dialect = Literal["2025", "1982"]


class Options(NamedTuple):
    modules: tuple[str, ...] = ()  # files to link in, whether or not they are required
    include: tuple[str, ...] = ()  # folders in which to look for files
    define: tuple[str, ...] = ()
    pragmats: tuple[str, ...] = ()  # each NAME=VALUE
    dialect: Dialect | None = None
