"""The parser program: what a parser does, as structured statements over a cursor on the terminals.

    size + INT>: less + 0 + 1, "none", INT = 0; number + TEXT, to int + TEXT + INT.

    Choose
        on "none":   Compute less, otherwise Fail(Unmet, final)
                     Read "none"
                     Build INT
        on number:   Read number into TEXT
                     Compute to int into INT
        otherwise Fail(Expected "none" or number, final)

A statement that can fail says in its `Fail` what happens then. A *final* failure ends the parse. Any other
has read nothing: in the guard of a branch it leads to the next branch, and elsewhere it makes the `Choose`
around it fail, or the procedure. All of that is settled here, so a target has only to spell each statement.

Left recursion is a `Choose` for what the rule begins with, and then a `Grow`. Where the grammar is not LL(1),
every failure but that of a guard is final, and another parser then finds the words for it.

A set of terminals is an `int`, as in the analysis. A variable is named as in the grammar.
"""

from __future__ import annotations

from collections.abc import Sequence

from attrs import frozen

from affixkit import model
from affixkit.analysis.syntax.affix_trees import AffixTree
from affixkit.analysis.syntax.names import Terminal
from affixkit.analysis.syntax.skeleton import Choice


@frozen
class Temporary:
    """Holds a result until it is matched."""

    number: int


# The variables that the lowering adds have small letters, so no grammar can name them.
LEVEL = "Level"  # an operator rule inherits the lowest level that it may take; 0 unless it is an operand
BUILT = "Built"  # the number of the `Stage` that comes next

Prefixes = tuple[
    tuple[int, ...], ...
]  # each has a set for the next terminal, one for that after it, and so on
Holder = model.Variable | Temporary
Destinations = tuple[Holder | None, ...]  # None drops the value


# ---- Failures


@frozen
class Missing:
    terminal: Terminal


@frozen
class Expected:
    terminals: int


@frozen
class Within:
    """A rule or a part has failed, and has given its own reason. It could have begun with `terminals`."""

    terminals: int


@frozen
class Unmet:
    """A condition, with the variables and `results` to show.

    One that stands `after_reading` in its alternative is about the last terminal rather than the next.
    One `after_operand` follows an operator's right operand; what else could have come next is no help there.
    """

    rule: str
    member: model.Member
    variables: tuple[str, ...]
    results: tuple[Temporary, ...]
    after_reading: bool
    after_operand: bool


@frozen
class Chained:
    """The next terminal is a second operator of a 'nonassoc' level."""


Reason = Missing | Expected | Within | Unmet | Chained


@frozen
class Fail:
    """It is `final`, or becomes so if anything was read since the `MarkPlace` with the number `since`.

    A predicate fails without a reason: that is its answer, and no fault.
    """

    reason: Reason | None
    final: bool
    since: int | None = None


# ---- Statements. `otherwise` is None where one cannot fail.


@frozen
class Look:
    """Tests the next terminal, and leaves it unread."""

    terminals: int
    text: Holder | None
    otherwise: Fail | None


@frozen
class Read:
    terminal: Terminal
    text: Holder | None
    otherwise: Fail | None


@frozen
class Enter:
    """Calls the procedure of a rule."""

    rule: Choice
    inputs: tuple[AffixTree, ...]
    outputs: Destinations
    otherwise: Fail | None


@frozen
class Compute:
    """Calls a primitive, which is predefined or the host's."""

    primitive: model.Primitive
    inputs: tuple[AffixTree, ...]
    outputs: Destinations
    otherwise: Fail | None


@frozen
class Build:
    variable: model.Variable
    value: AffixTree


@frozen
class Match:
    """Compares the variables of the patterns that are `known`, and gives the others their values."""

    pairs: tuple[tuple[Holder, AffixTree], ...]
    known: frozenset[str]
    otherwise: Fail | None


@frozen
class Differ:
    variable: model.Variable
    value: AffixTree
    otherwise: Fail


@frozen
class Produce:
    values: tuple[AffixTree, ...]


@frozen
class Stop:
    """Rejects the input in the grammar's own words."""

    values: tuple[AffixTree, ...]


@frozen
class Unreachable:
    """What comes before it never succeeds."""


@frozen
class Note:
    """These terminals could have come here; an error at this terminal will say so."""

    terminals: int


@frozen
class NoteUnbarred:
    """The same for 'nonassoc' operators, if the rule's `LEVEL` allows their `level` and no `Bar` is here."""

    terminals: int
    level: int
    number: int  # of the bar


@frozen
class MarkPlace:
    """Remembers the place of the cursor."""

    number: int


@frozen
class Bar:
    """No operator of the 'nonassoc' level with this number may come at this place."""

    number: int


@frozen
class NotBarred:
    number: int
    otherwise: Fail


@frozen
class PutBack:
    """In an operand: the guide's last answer is for the caller, which will ask again."""

    decision: int


@frozen
class OpenLists:
    """For `V*`: the lists to which `Keep` adds the value of each `V`, until they are closed."""

    lists: tuple[str, ...]


@frozen
class Keep:
    lists: tuple[str, ...]


@frozen
class CloseLists:
    lists: tuple[str, ...]


@frozen
class Undo:
    """What a guard may have added when it fails, which is then dropped."""

    number: int
    output: bool
    nodes: bool


@frozen
class Branch:
    """It is taken if the next terminal is among `terminals` and the `guard` succeeds.

    A branch that is not `tested` is sure of its terminal. The body of one that `tests_itself` begins with a
    statement that would fail, with nothing done, on just the other terminals: that may serve as the test.

    If it has `prefixes`, the test is that the input goes on with one of them; and if it has a `pick`, that
    the guide gives this number. An operator needs a `level` of at least the rule's `LEVEL` as well.
    """

    terminals: int
    tested: bool
    tests_itself: bool
    guard: Block
    undo: Undo | None
    body: Block
    prefixes: Prefixes = ()
    pick: int | None = None
    level: int | None = None


@frozen
class Choose:
    """Takes the first branch that it can, and fails by `no_branch` if there is none.

    `otherwise` comes after any failure within it that is not final. It may use the variables that are `known`
    and keep values in `lists`, and it `gives` the others that matter after it.

    One with a `decision` asks the guide for a pick first, and for another when a guard fails.
    """

    branches: tuple[Branch, ...]
    no_branch: Fail | None
    otherwise: Fail | None
    known: frozenset[str]
    lists: tuple[str, ...]
    gives: tuple[str, ...]
    decision: int | None = None


@frozen
class Loop(Choose):
    """Chooses again after each time that it has taken its first branch. The input bounds one that `reads`.

    One that is taken `at_least_once` chooses only after a round. It has just that branch, with no guard.
    """

    reads: bool = True
    at_least_once: bool = False


@frozen
class Stage:
    """A `rule` has just been read, and has these `affixes`. Either one of the `steps` goes on from there,
    or the loop is left by way of `leaving`; or it fails by `no_step`. The steps have no guards.
    """

    rule: Choice
    affixes: tuple[str, ...]
    steps: tuple[Branch, ...]
    decision: int | None
    leaving: Block
    no_step: Fail | None


@frozen
class Grow:
    """The loop of left recursion. If it has several stages, `BUILT` is the index of the next."""

    stages: tuple[Stage, ...]


Statement = (
    Look | Read | Enter | Compute | Build | Match | Differ | Produce | Stop | Unreachable
    | Note | NoteUnbarred | MarkPlace | Bar | NotBarred | PutBack | OpenLists | Keep | CloseLists
    | Choose | Grow
)  # fmt: skip
Block = tuple[Statement, ...]


@frozen
class Procedure:
    """A rule. It gets its inherited affixes, and gives the derived ones. It `calls` other procedures."""

    rule: Choice
    inherited: tuple[str, ...]
    reads: bool
    body: Choose
    calls: tuple[Choice, ...]

    @property
    def grows(self) -> bool:
        return any(isinstance(statement, Grow) for statement in self.body.branches[0].body)


def failure_of(statement: Statement) -> Fail | None:
    if isinstance(statement, Look | Read | Enter | Compute | Match | Differ | NotBarred | Choose):
        return statement.otherwise
    return None


def goes_on(block: Sequence[Statement]) -> bool:
    """Whether its end can be reached."""
    return not block or not isinstance(block[-1], Stop | Unreachable)
