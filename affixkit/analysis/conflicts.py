"""The LL(1) check: where one terminal does not settle a choice, and whether a guard does."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from affixkit.analysis.examples import Example, Examples
from affixkit.analysis.guards import EVERY, Guards
from affixkit.analysis.names import END_BIT, ERROR_BIT
from affixkit.analysis.sets import Sets
from affixkit.analysis.skeleton import Choice, Production, Shape
from affixkit.analysis.structure import LeftRecursion
from affixkit.support.diagnostics import Findings, Label, listed

# Among the terminals that allow an alternative, the bit of `error` is free to stand for "can be empty".
_EMPTY = ERROR_BIT
_MOST_EXAMPLES = 500  # each may cost a search of the whole grammar


class _Start(NamedTuple):
    production: Production
    first: int
    allowed: int


class _Conflict(NamedTuple):
    choice: Choice
    earlier: _Start
    later: _Start
    terminals: int
    guarded: bool


class Conflicts:
    def __init__(self, sets: Sets, guards: Guards, recursion: LeftRecursion, findings: Findings) -> None:
        self.sets, self.guards, self.recursion, self.findings = sets, guards, recursion, findings
        self._reported = 0
        for choice in sets.skeleton.choices:
            if len(choice.productions) > 1 and not self._empty_body(choice) and choice not in sets.predicates:
                self._check(choice)
                self._check_hidden_by_error(choice)

    @cached_property
    def examples(self) -> Examples:
        return Examples(self.sets)

    def _check(self, choice: Choice) -> None:
        """Each alternative is reported once at most, with the first earlier one that is in its way."""
        follow = 0 if choice in self.recursion.hiding else self.sets.follow[choice] & ~ERROR_BIT
        earlier: list[_Start] = []
        taken = 0
        for production in choice.productions:
            if production in self.recursion.productions:
                continue
            first, empty = self.sets.first_of(production.items)
            first &= ~ERROR_BIT
            start = _Start(production, first, first | (follow | _EMPTY if empty else 0))
            if start.allowed & taken:
                self._report(self._worst(choice, earlier, start))
            if not production.preferred:
                earlier.append(start)
                taken |= start.allowed

    def _worst(self, choice: Choice, earlier: list[_Start], later: _Start) -> _Conflict:
        guarded = None
        for start in earlier:
            shared = start.allowed & later.allowed
            if shared:
                reads, passes = self.guards.of(start.production.items)
                follow = self.sets.follow[choice] & ~ERROR_BIT
                ends = passes & follow if follow else passes & END_BIT
                unguarded = shared & (reads & ~ERROR_BIT | (ends | _EMPTY if ends else 0))
                if unguarded:
                    return _Conflict(choice, start, later, unguarded, False)
                guarded = guarded or _Conflict(choice, start, later, shared, True)
        assert guarded is not None
        return guarded

    def _empty_body(self, choice: Choice) -> bool:
        """An option or repetition whose body can be empty. A guard excuses an option, but not a loop."""
        if choice.shape not in (Shape.OPTION, Shape.LOOP) or choice.body not in self.sets.nullable:
            return False
        if choice.shape is Shape.OPTION:
            body = choice.productions[0]
            if (
                body.preferred
                or body in self.recursion.productions
                or self.guards.of(body.items).passes != EVERY
            ):
                return False
            message, label = (
                f"{choice.description} can be empty in two ways",
                "taken or not, this can be empty",
            )
            help = "drop the brackets, or make what is between them read something"
        else:
            message, label = f"{choice.description} might never end", "what is repeated can be empty"
            help = "make what is repeated read at least one terminal"
        example = self._example(choice, self.sets.follow[choice] & ~ERROR_BIT, everywhere=False).text
        self.findings.add(
            "error", "first-first", message, choice.span, label=label, example=example, help=help
        )
        return True

    def _check_hidden_by_error(self, choice: Choice) -> None:
        for production, following in zip(choice.productions, choice.productions[1:], strict=False):
            may_stop = self.sets.first_of(production.items)[0] & ERROR_BIT
            if may_stop and self.guards.of(production.items).reads & ERROR_BIT:
                what = (
                    "this alternative is never tried"
                    if following.span != production.span
                    else "this is never left"
                )
                self.findings.add(
                    "note",
                    "hidden-by-error",
                    f"{what}: what comes first is allowed by every terminal, as it can reach `error` at once",
                    following.span,
                    help="move the alternative with `error` out to the choice where nothing else can come",
                )
                return

    def _example(self, choice: Choice, terminals: int, everywhere: bool) -> Example:
        self._reported += 1
        if not terminals or self._reported > _MOST_EXAMPLES:
            return Example()
        return (self.examples.reaching if everywhere else self.examples.followed)(choice, terminals)

    def _report(self, conflict: _Conflict) -> None:
        choice, earlier, later, terminals, guarded = conflict
        where = choice.description
        both_begin = terminals & earlier.first & later.first
        if both_begin:
            code, terminals = "first-first", both_begin
            message = f"two alternatives of {where} can begin with {self._names(terminals)}"
            labels = "this one", "and this one"
            help = (
                "move the shared start in front of a group, as `affixkit fix` does, "
                "or begin the earlier with a test"
            )
        elif terminals & _EMPTY:
            code, terminals = "first-first", self.sets.follow[choice] & ~ERROR_BIT
            message = f"two alternatives of {where} can be empty"
            labels = "this one", "and this one"
            help = "let only one of them be empty, or begin the earlier one with a test"
        else:
            code, names = "first-follow", self._names(terminals)
            help = "let that terminal belong to one place only, or write 'prefer' at the start of the "
            if choice.shape in (Shape.OPTION, Shape.LOOP):
                message = f"{where} can begin with {names}, which can also follow it"
                labels = "", "may be taken or skipped"
                help += "option to take it" if choice.shape is Shape.OPTION else "repeated group to go on"
            else:
                message = f"{where} can be empty, and {names} can both begin and follow it"
                labels = "this one can be empty", f"this one can begin with {names}"
                labels = labels[::-1] if terminals & earlier.first else labels
                help += "earlier alternative to take it"
        related = [Label(earlier.production.span, labels[0])] if labels[0] else []
        example = self._example(choice, terminals, everywhere=bool(both_begin))
        follower = example.follower.origin.span if example.follower else None
        if code == "first-follow" and follower and follower != later.production.span:
            related.append(Label(follower, "this can come next"))
        self.findings.add(
            "note" if guarded else "error",
            "guarded-conflict" if guarded else code,
            f"{message}; a guard decides" if guarded else message,
            later.production.span,
            *related,
            label=labels[1],
            example=example.text,
            help="if the guard fails, what comes after is tried; write 'prefer' to silence this"
            if guarded
            else help,
        )

    def _names(self, terminals: int) -> str:
        return listed(self.sets.skeleton.names.kinds(terminals), most=5)
