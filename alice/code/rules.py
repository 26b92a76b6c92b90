"""A rule is a flow graph: a list of nodes, each of which names its successors by their indices."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from alice.code.operands import Destination, Operand, Value

SUCCESS, FAILURE, NOWHERE = -1, -2, -3  # the labels that are not nodes

TYPES = ("function", "question", "action", "predicate", "exit")
IN, OUT, INOUT, TABLE, STACK, FILE = KINDS = ("i", "o", "b", "t", "s", "f")
OUTPUTS, ADDRESSES = (OUT, INOUT), (TABLE, STACK, FILE)


def forwardable(own: str, wanted: str) -> bool:
    """Whether an affix of a repeat block can be passed on as one of another (manual 3.4 e)."""
    return own == wanted or own + wanted in (INOUT + IN, INOUT + OUT, OUT + IN, STACK + TABLE)


class Signature(NamedTuple):
    """A rule's type, with a letter of KINDS for each fixed affix and each affix of its repeat block."""

    type: str
    fixed: str = ""
    repeat: str = ""

    def __str__(self) -> str:
        kinds = f"{self.fixed}@{self.repeat}" if self.repeat else self.fixed
        return f"{self.type} {kinds}".rstrip()

    @staticmethod
    def parse(text: str) -> Signature | None:
        type, _, kinds = text.partition(" ")
        fixed, _, repeat = kinds.partition("@")
        return Signature(type, fixed, repeat) if type in TYPES and set(fixed + repeat) <= set(KINDS) else None

    @property
    def can_fail(self) -> bool:
        return self.type in ("question", "predicate")

    @property
    def outputs(self) -> list[int]:
        """The positions of the fixed affixes that are passed back."""
        return [position for position, kind in enumerate(self.fixed) if kind in OUTPUTS]

    @property
    def inputs(self) -> list[int]:
        return [position for position, kind in enumerate(self.fixed) if kind != OUT]

    @property
    def window(self) -> range:
        """The slots that show the current repeat block."""
        return range(len(self.fixed), len(self.fixed) + len(self.repeat))

    def kinds(self, call: Call) -> str:
        """The kind of each actual of a call, forwarded blocks aside."""
        if not self.repeat:
            return self.fixed
        per_block = len(self.repeat) - self.repeat.count(OUT)
        extra = len(call.inputs) - len(self.inputs) if per_block else len(call.outputs) - len(self.outputs)
        return self.fixed + self.repeat * (extra // (per_block or len(self.repeat)))


class Place(NamedTuple):
    """Where a node comes from. `caller` is the call that it was inlined for."""

    file: str = ""
    line: int = 0
    rule: str = ""
    checked: bool = True  # native code checks its indices
    caller: Place | None = None


class Site(NamedTuple):
    """Where the linker should point if something that needs its values turns out wrong."""

    file: str
    line: int
    column: int
    width: int = 1


class Call(NamedTuple):
    """A call of a rule (by serial) or of a standard external (by tag); transports and the like are those.

    Each output goes to all its destinations, in order. With `forwards`, the blocks that the calling rule
    has not yet shifted out are passed after the others.
    """

    callee: int | str
    inputs: tuple[Operand, ...]
    outputs: tuple[tuple[Destination, ...], ...]
    place: Place
    yes: int = NOWHERE
    no: int = NOWHERE
    forwards: bool = False

    def actuals(self, kinds: str) -> Iterator[tuple[str, Operand | None, tuple[Destination, ...]]]:
        """For each affix: its kind, what goes in, and where it goes back to."""
        inputs, outputs = iter(self.inputs), iter(self.outputs)
        for kind in kinds:
            yield kind, next(inputs) if kind != OUT else None, next(outputs) if kind in OUTPUTS else ()


class Zone(NamedTuple):
    """The zones of one area share its site; without a site, an area may be hidden by earlier ones."""

    low: Value
    high: Value
    target: int
    site: Site | None = None


class Classify(NamedTuple):
    """Goes on at the first zone that holds the source. If none does, that is a run-time error."""

    source: Operand
    zones: tuple[Zone, ...]
    place: Place


class Goto(NamedTuple):
    """Handy while a graph is built or changed; a tidy graph has one only in an empty, endless loop."""

    yes: int


Node = Call | Classify | Goto


class Rule(NamedTuple):
    name: str
    signature: Signature
    slots: int
    entry: int
    nodes: tuple[Node, ...]


class Foreign(NamedTuple):
    """A user's external rule: a C template natively, a Python function on the VM."""

    name: str
    signature: Signature
    template: str
