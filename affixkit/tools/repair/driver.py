"""Tries a repair for each conflict, analyses the outcome, and withdraws those that did harm or no good.

    p: q; r.  q: "a", "b".  r: "a", "c".        becomes  p: "a", ("b"; "c").
    p: "a", "b"; "a", less + 1 + 2, "b".        stays, as the group would leave the choice to a guard

The general parser may go back on a choice, and the LL(1) parser may not. So a repair stays only if it leaves
no choice to a guard, and, in a grammar that has results, none to the order of alternatives either. One that
fails is tried once more without unfolding, and then given up.

Left recursion hides conflicts, so removing it can add to them. That too is withdrawn, unless the other
repairs make up for it.
"""

from __future__ import annotations

import warnings
from bisect import bisect_right
from collections import Counter
from collections.abc import Container
from typing import NamedTuple

from affixkit.analysis.check import LL1_CODES, Analysis
from affixkit.analysis.ll1.structure import LeftRecursion
from affixkit.analysis.syntax.graphs import reaching
from affixkit.analysis.syntax.names import PRODUCE
from affixkit.analysis.syntax.sets import Sets
from affixkit.analysis.syntax.skeleton import Choice, Shape
from affixkit.notation.formats import analyse
from affixkit.notation.reader import MAX_NESTING
from affixkit.support.diagnostics import Findings, IncompleteWarning, listed
from affixkit.support.source import Source
from affixkit.tools.repair.absorbing import Absorbing
from affixkit.tools.repair.bodies import nesting
from affixkit.tools.repair.draft import Draft, NoRepairError
from affixkit.tools.repair.endings import Endings
from affixkit.tools.repair.factoring import factored
from affixkit.tools.repair.recursion import remove_left_recursion
from affixkit.tools.repair.splicing import spliced

# Rules that are repaired together or not at all: a left-recursive component, or any other rule on its own.
_Component = tuple[str, ...]
_CONFLICTS = LL1_CODES - {"left-recursion"}


class _Absorption(NamedTuple):
    changed: set[str]  # the rules that it changed or added
    concerned: set[str]  # the user's rules that had the conflicts


def repair(analysis: Analysis, guarded: bool = False, always_factor: bool = False) -> str:
    """For a well-formed grammar that was read from `.ag` text. With `guarded`, guards excuse no conflict.

    With `always_factor`, a common prefix is taken out even if as many conflicts are left, as textbooks do.
    """
    codes = {"first-first", "guarded-conflict"} if guarded else {"first-first"}
    left_recursive = (
        each for each in analysis.sets.left_recursive if not each <= analysis.operators.climbing
    )
    components = sorted(_in_order(analysis.sets, each) for each in left_recursive)
    recursive = {name for component in components for name in component}
    others = _rules_with(analysis, codes).keys() - recursive
    components += [(name,) for name in analysis.names.rules if name in others]
    counts = _rules_with(analysis, codes | {"first-follow"})
    conflicts = {name: number for name, number in counts.items() if name not in recursive}
    absorbing = set() if analysis.ll1 else set(analysis.names.rules)
    found = _rules_with(analysis, LL1_CODES)
    retried: set[_Component] = set()
    while True:
        draft = Draft(analysis)
        changed = {each: _attempt(draft, each, unfold=each not in retried) for each in components}
        absorptions = _absorptions(draft, absorbing)
        text = spliced(draft)
        after = analyse(Source(text))
        harmed, left = _harmed(analysis, after), _by_origin(draft, after, LL1_CODES)
        in_vain = {
            name: absorption
            for name, absorption in absorptions.items()
            if absorption.changed & harmed or sum(left[n] - found[n] for n in absorption.concerned) >= 0
        }
        rejected = harmed | {name for name, number in conflicts.items() if left[name] > number}
        for name in (name for name, number in conflicts.items() if left[name] == number):
            if not always_factor or (name,) not in retried:  # unfolding must do some good
                rejected.add(name)
        rejected -= {name for absorption in in_vain.values() for name in absorption.changed}
        failed = {component for component, names in changed.items() if names & rejected}
        if not failed and not in_vain:
            culprits = _culprits(draft, after, [each for each in components if changed[each]])
            if culprits is None and after.well_formed:
                return text
            if not culprits:
                return analysis.grammar.span.source.text
            failed = culprits
        absorbing &= {*absorptions, *(name for component in failed for name in component)} - in_vain.keys()
        given_up = failed & retried
        components = [each for each in components if each not in given_up]
        retried |= failed


def warn_of_commitment(before: Analysis, text: str) -> None:
    """The general parser may go back on a guard or 'prefer', and the parser of a repaired grammar may not."""
    if before.ll1:
        return
    preferring = (each for each in before.skeleton.choices if any(p.preferred for p in each.productions))
    names = dict.fromkeys([*_rules_with(before, {"guarded-conflict"}), *(c.rule.name for c in preferring)])
    if names and analyse(Source(text)).ll1:
        rules = listed([f"'{name}'" for name in names], "and")
        message = (
            f"the result is LL(1), so a guard or 'prefer' in {rules} is now final; "
            "a text that needs the other alternative after all is no longer accepted"
        )
        warnings.warn(message, IncompleteWarning, stacklevel=2)


def _in_order(sets: Sets, component: set[Choice]) -> _Component:
    """The rules that are called from outside come last, so that the others are unfolded into them."""
    rules = [choice for choice in component if choice.shape is Shape.RULE]
    names = {rule.rule.name for rule in rules}

    def is_entry(rule: Choice) -> bool:
        return rule is sets.skeleton.root or any(user.rule.name not in names for user in sets.uses.pred[rule])

    rules.sort(key=lambda rule: (is_entry(rule), -rule.span.start))
    return tuple(rule.rule.name for rule in rules)


def _attempt(draft: Draft, component: _Component, unfold: bool) -> set[str]:
    """The rules that it changed or added."""
    before = draft.rules.copy()
    try:
        remove_left_recursion(draft, component)
        for name in [*component, *(name for name in draft.rules if name not in before)]:
            draft.rules[name] = factored(draft, draft.rules[name], unfold)
            if nesting(draft.rules[name].alternatives) > MAX_NESTING:  # it could not be read again
                raise NoRepairError
    except NoRepairError:
        draft.rules = before
    touched = (name for name, rule in draft.rules.items() if rule is not before.get(name))
    return {name for name in touched if draft.rules[name] != before.get(name)}


def _absorptions(draft: Draft, names: Container[str]) -> dict[str, _Absorption]:
    """For each of the user's rules among the names: what it and its tails have absorbed, if anything."""
    endings, absorptions = Endings(draft), dict[str, _Absorption]()
    for name, rule in list(draft.rules.items()):
        origin, size = draft.origin_of(name), len(draft.rules)
        if origin not in names:
            continue
        absorbing = Absorbing(draft, endings, rule)
        new = absorbing.result()
        if new != rule and nesting(new.alternatives) <= MAX_NESTING:
            draft.rules[name] = new
            absorption = absorptions.setdefault(origin, _Absorption(set(), {origin}))
            absorption.changed.update([name, *list(draft.rules)[size:]])
            absorption.concerned.update(map(draft.origin_of, absorbing.opened))
    return absorptions


def _harmed(before: Analysis, after: Analysis) -> set[str]:
    """The rules that may not stay as they are, if a repair made them so."""
    errors = {diagnostic.code for diagnostic in after.diagnostics if diagnostic.severity == "error"}
    harmed = set(_rules_with(after, (errors - LL1_CODES) | {"left-recursion"}))
    guarded, hidden = {"guarded-conflict"}, {"hidden-by-error"}
    harmed |= _rules_with(after, guarded).keys() - _rules_with(before, guarded).keys()
    harmed |= (_rules_with(after, hidden) - _rules_with(before, hidden)).keys()
    old, new = _grouping(before), _grouping(after)
    harmed |= {name for name in old.keys() | new.keys() if old.get(name) != new.get(name)}
    if _has_results(before.sets):  # which depend on the order in which the parses of a rule's parts are tried
        in_conflict = [after.skeleton.rules[name] for name in _rules_with(after, LL1_CODES)]
        in_conflict += LeftRecursion(after.operators, Findings()).hiding  # whose conflicts are not reported
        harmed |= {choice.rule.name for choice in reaching(after.sets.uses, in_conflict)}
    return harmed


def _culprits(draft: Draft, after: Analysis, components: list[_Component]) -> set[_Component] | None:
    """If there are more conflicts than before, counting left recursion or not: who added the most."""
    for codes in (_CONFLICTS, LL1_CODES):
        added = _by_origin(draft, after, codes)
        added.subtract(_rules_with(draft.analysis, codes))
        if (excess := added.total()) <= 0:
            continue
        shares = Counter({component: sum(added[name] for name in component) for component in components})
        culprits = set()
        for component, share in shares.most_common():
            if share > 0 and excess > 0:
                culprits.add(component)
                excess -= share
        # Otherwise the new conflicts are in rules that did not change, where left recursion had hidden them.
        recursive = {choice.rule.name for each in draft.analysis.sets.left_recursive for choice in each}
        return culprits or {each for each in components if each[0] in recursive} or set(components)
    return None


def _grouping(analysis: Analysis) -> dict[str, list[tuple[object, ...]]]:
    """For each rule with operators, all that settles how they group."""
    operators = analysis.operators
    return {
        rule.rule.name: [
            (each.left is None, each.right is None, each.level, each.least, each.excludes)
            for each in map(operators.of.get, rule.productions)
            if each
        ]
        for rule in operators.rules
    }


def _has_results(sets: Sets) -> bool:
    assert sets.skeleton.root is not None
    produces = any(item.meaning is PRODUCE for choice in sets.reachable for item in choice.items)
    return produces or bool(sets.skeleton.root.gives)


def _rules_with(analysis: Analysis, codes: Container[str]) -> Counter[str]:
    """How many diagnostics with one of the codes each rule has."""
    rules = list(analysis.names.rules.values())
    starts = [rule.span.start for rule in rules]
    places = (diagnostic.span.start for diagnostic in analysis.diagnostics if diagnostic.code in codes)
    return Counter(rules[bisect_right(starts, place) - 1].name for place in places)


def _by_origin(draft: Draft, after: Analysis, codes: Container[str]) -> Counter[str]:
    """The same, where those of a tail count for the rule that it came from."""
    return Counter(map(draft.origin_of, _rules_with(after, codes).elements()))
