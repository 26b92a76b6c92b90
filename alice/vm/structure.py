"""Turns a graph of Python statements and tests into `if` and `while`, as Python has no jump.

The layout follows the dominator tree (Ramsey, "Beyond Relooper"). Most joins then need nothing: control
falls through to them. The others get a loop that runs once, to `break` from; a jump through several
loops goes by way of the variable `leave`. A graph that is irreducible, or deeper than Python allows,
becomes a loop around a binary search for the current step.

    0: if n > 0 go to 1, else to 2          while True:
    1: n -= 1; go to 0                       if not (n > 0): return n
    2: return n                              n -= 1

The code nests as deep as a rule is long, so the functions that walk it are generators for `unwind`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from affixkit.support.stack import Recursion, unwind

_MOST_LOOPS, _MOST_INDENT, _MOST_ELIFS, _MOST_JOINED = 18, 80, 300, 30


class Step:
    """Runs `lines`, and goes on at `yes`; or at `no` if there is a test that is false.

    A negative label ends.
    """

    def __init__(self, lines: list[str], test: str | None, yes: int, no: int = -1) -> None:
        self.lines, self.test, self.yes, self.no = lines, test, yes, no
        self.joined = 1  # tests

    @property
    def targets(self) -> tuple[int, ...]:
        return (self.yes,) if self.test is None else (self.yes, self.no)


class _If(NamedTuple):
    test: str
    then: _Code
    otherwise: _Code


class _Loop(NamedTuple):
    label: int
    body: _Code


class _Block(NamedTuple):
    """`label` is what comes after it."""

    label: int
    body: _Code


_Code = list[str | int | _If | _Loop | _Block]  # an int is a jump, and ends its list


class _Unstructured(Exception):
    pass


def structure(steps: dict[int, Step], entry: int, ends: Mapping[int, list[str]]) -> list[str]:
    """`ends` has the lines for each negative label; they must leave the function."""
    order = _join(steps, entry)
    try:
        printer = _Printer(ends)
        code = unwind(_Layout(steps, order).jump(None, entry))
        lines, _ = unwind(printer.lines(code, None, []))
        if any(len(line) - len(line.lstrip(" ")) > _MOST_INDENT for line in lines):
            raise _Unstructured
    except _Unstructured:
        return [f"step = {entry}", "while True:", *_indented(_dispatch(steps, sorted([*order, *ends]), ends))]
    return ["leave = 0", *lines] if printer.leaves else lines


def _reverse_postorder(steps: dict[int, Step], entry: int) -> list[int]:
    order: list[int] = []
    seen = set()
    pending = [(entry, False)]
    while pending:
        label, done = pending.pop()
        if done:
            order.append(label)
        elif label >= 0 and label not in seen:
            seen.add(label)
            pending += [(label, True), *((target, False) for target in steps[label].targets)]
    return order[::-1]


def _join(steps: dict[int, Step], entry: int) -> list[int]:
    """Merge straight runs of steps, and tests that `and` or `or` can combine."""
    order = _reverse_postorder(steps, entry)
    arrivals = Counter([entry, *(target for label in order for target in steps[label].targets)])
    for label in reversed(order):
        step = steps[label]
        while step.test is not None and step.joined < _MOST_JOINED:
            for inner, shared, operator in ((step.yes, step.no, "and"), (step.no, step.yes, "or")):
                other = steps.get(inner)
                if (
                    other
                    and arrivals[inner] == 1
                    and other.test
                    and not other.lines
                    and shared in other.targets
                ):
                    straight = (other.no if operator == "and" else other.yes) == shared
                    step.test = f"({step.test}) {operator} {'' if straight else 'not '}({other.test})"
                    step.yes, step.no = (other.yes, other.no) if straight else (other.no, other.yes)
                    step.joined += other.joined
                    arrivals[shared] -= 1
                    break
            else:
                break
    for label in _reverse_postorder(steps, entry):
        step = steps[label]
        while arrivals[label] and step.test is None and step.yes >= 0 and arrivals[step.yes] == 1:
            arrivals[step.yes] = 0
            other = steps[step.yes]
            step.lines += other.lines
            step.test, step.yes, step.no = other.test, other.yes, other.no
    return _reverse_postorder(steps, entry)


class _Layout:
    """Decides where the code of each step goes: at the one jump to it, or after some other step's code."""

    def __init__(self, steps: dict[int, Step], order: list[int]) -> None:
        self.steps = steps
        self.rank = {label: index for index, label in enumerate(order)}
        self.sources: dict[int, list[int]] = {label: [] for label in order}
        self.latches: dict[int, list[int]] = {}
        for label in order:
            for target in steps[label].targets:
                if target >= 0:
                    self._add_edge(label, target)
        self.parent: dict[int, int] = {}
        for label in order[1:]:
            self.parent[label] = self._common_dominator(self.sources[label])
        self.loops = {head: self._loop(head) for head in order if head in self.latches}
        self.inside: dict[int, list[int]] = {}  # the joins that come after a step's code, within its loop
        self.after: dict[int, list[int]] = {}  # and the steps that come after its loop
        self._place(order)
        self.placed = {
            label for placed in (self.inside, self.after) for labels in placed.values() for label in labels
        }

    def _add_edge(self, source: int, target: int) -> None:
        if self.rank[target] > self.rank[source]:
            self.sources[target].append(source)
        else:
            self.latches.setdefault(target, []).append(source)

    def _common_dominator(self, labels: list[int]) -> int:
        common = labels[0]
        for label in labels[1:]:
            while label != common:
                if self.rank[label] > self.rank[common]:
                    label = self.parent[label]
                else:
                    common = self.parent[common]
        return common

    def _loop(self, head: int) -> set[int]:
        members, pending = {head}, list(self.latches[head])
        while pending:
            label = pending.pop()
            if self.rank[label] < self.rank[head]:
                raise _Unstructured  # the loop has a second way in
            if label not in members:
                members.add(label)
                pending += self.sources[label] + self.latches.get(label, [])
        return members

    def _place(self, order: list[int]) -> None:
        sizes = dict.fromkeys(order, 1)
        looping = set(self.loops)
        for label in reversed(order[1:]):
            sizes[self.parent[label]] += sizes[label]
            if label in looping:
                looping.add(self.parent[label])
        around: dict[int, list[int]] = {label: [] for label in order}  # outermost loop first
        for head, members in self.loops.items():
            for label in members:
                around[label].append(head)
        exits: dict[int, list[int]] = {}
        for label in order[1:]:
            left = next((head for head in around[self.parent[label]] if label not in self.loops[head]), None)
            if left is not None:
                exits.setdefault(left, []).append(label)
            elif len(self.sources[label]) > 1:
                self.inside.setdefault(self.parent[label], []).append(label)
        for head, labels in exits.items():
            joins = [label for label in labels if len(self.sources[label]) > 1] or [
                max(labels, key=sizes.__getitem__)
            ]
            self.after[head] = [label for label in labels if label in joins or label in looping]

    def jump(self, source: int | None, target: int) -> Recursion[_Code]:
        if (
            target < 0
            or target in self.placed
            or (source is not None and self.rank[target] <= self.rank[source])
        ):
            return [target]
        return (yield from self.code(target))

    def code(self, label: int) -> Recursion[_Code]:
        step = self.steps[label]
        code: _Code = [*step.lines]
        if step.test is None:
            code += yield self.jump(label, step.yes)
        else:
            then = yield self.jump(label, step.yes)
            otherwise = yield self.jump(label, step.no)
            code.append(_If(step.test, then, otherwise))
        for join in self.inside.get(label, ()):
            code = [_Block(join, code), *(yield self.code(join))]
        if label in self.loops:
            code = [_Loop(label, code)]
        for join in self.after.get(label, ()):
            code = [_Block(join, code), *(yield self.code(join))]
        return code


class _Frame(NamedTuple):
    """A Python loop: the labels that `continue` and `break` lead to, and those left for through it."""

    again: int | None
    out: int | None
    leaving: set[int]


class _Printer:
    def __init__(self, ends: Mapping[int, list[str]]) -> None:
        self.ends = ends
        self.leaves = False
        self._escapes: dict[int, set[int]] = {}

    def escapes(self, code: _Code, follow: int | None) -> Recursion[set[int]]:
        """The labels jumped to other than by falling, or by breaking out of a loop, through to `follow`."""
        labels: set[int] = set()
        for item in code:
            if isinstance(item, _If):
                labels |= yield self.escapes(item.then, follow)
                labels |= yield self.escapes(item.otherwise, follow)
            elif isinstance(item, _Loop):
                labels |= (yield self.escapes(item.body, item.label)) - {item.label, follow}
            elif isinstance(item, _Block):
                labels |= (yield self.block_escapes(item)) - {item.label}
            elif isinstance(item, int) and item >= 0 and item != follow:
                labels.add(item)
        return labels

    def block_escapes(self, block: _Block) -> Recursion[set[int]]:
        if block.label not in self._escapes:
            self._escapes[block.label] = yield self.escapes(block.body, block.label)
        return self._escapes[block.label]

    def lines(
        self, code: _Code, follow: int | None, frames: list[_Frame]
    ) -> Recursion[tuple[list[str], bool]]:
        """The lines, and whether control can fall off their end, which leads to `follow`."""
        lines: list[str] = []
        falls = True
        for item in code:
            if isinstance(item, str):
                lines.append(item)
                continue
            if isinstance(item, int):
                falls = item == follow
                more = [] if falls else self.jump(item, frames)
            elif isinstance(item, _If):
                more, falls = yield self.branch(item, follow, frames)
            elif isinstance(item, _Loop):
                more = yield self.loop(item.body, item.label, _Frame(item.label, follow, set()), frames)
            elif item.label in (yield self.block_escapes(item)):
                more = yield self.loop(item.body, item.label, _Frame(None, item.label, set()), frames)
            else:
                more, _ = yield self.lines(item.body, item.label, frames)
            lines += more
        return lines, falls

    def jump(self, label: int, frames: list[_Frame], reset: bool = False) -> list[str]:
        if label < 0:
            return self.ends[label]
        if label in (frames[-1].again, frames[-1].out):
            statement = "continue" if label == frames[-1].again else "break"
            return ["leave = 0", statement] if reset else [statement]
        self.leaves = True
        frames[-1].leaving.add(label)
        return ["break"] if reset else [f"leave = {label + 1}", "break"]

    def loop(self, body: _Code, follow: int, frame: _Frame, frames: list[_Frame]) -> Recursion[list[str]]:
        if len(frames) >= _MOST_LOOPS:
            raise _Unstructured
        inner, falls = yield self.lines(body, follow, [*frames, frame])
        if falls and frame.again is None:
            inner.append("break")
        lines = ["while True:", *_indented(inner)]
        for label in sorted(frame.leaving):
            lines += [f"if leave == {label + 1}:", *_indented(self.jump(label, frames, reset=True))]
        return lines

    def branch(
        self, branch: _If, follow: int | None, frames: list[_Frame]
    ) -> Recursion[tuple[list[str], bool]]:
        test = branch.test
        then, then_falls = yield self.lines(branch.then, follow, frames)
        otherwise, otherwise_falls = yield self.lines(branch.otherwise, follow, frames)
        if not then or (not otherwise_falls and (then_falls or len(otherwise) < len(then))):
            test, then, otherwise = f"not ({test})", otherwise, then
            then_falls, otherwise_falls = otherwise_falls, then_falls
        lines = [f"if ({test}):", *_indented(then)]
        if not then_falls or not otherwise:
            return lines + otherwise, then_falls or otherwise_falls
        if otherwise[0].startswith("if ") and all(
            line.startswith((" ", "elif ", "else:")) for line in otherwise[1:]
        ):
            if sum(line.startswith("elif ") for line in otherwise) > _MOST_ELIFS:
                raise _Unstructured
            return [*lines, f"el{otherwise[0]}", *otherwise[1:]], True
        return [*lines, "else:", *_indented(otherwise)], True


def _indented(lines: list[str]) -> list[str]:
    return [" " + line for line in lines] or [" pass"]


def _dispatch(steps: dict[int, Step], labels: list[int], ends: Mapping[int, list[str]]) -> list[str]:
    if len(labels) > 1:
        half = len(labels) // 2
        low, high = _dispatch(steps, labels[:half], ends), _dispatch(steps, labels[half:], ends)
        return [f"if step < {labels[half]}:", *_indented(low), "else:", *_indented(high)]
    if labels[0] < 0:
        return ends[labels[0]]
    step = steps[labels[0]]
    return [*step.lines, f"step = {step.yes}" + (f" if ({step.test}) else {step.no}" if step.test else "")]
