"""The context-free skeleton: a rule for each hyper-rule, and one for each hypernotion with several meanings.

    text: row N.   row i: x symbol.   row N i: row N, x symbol.

Here `row N` can match two left-hand sides, so it becomes a call of `any row N: row i; row N i.`
"""

from __future__ import annotations

from affixkit import model
from affixkit.support.source import Span
from affixkit.vw.metarules import VARIABLE
from affixkit.vw.reader import HyperAlternative, HyperRule, Notion
from affixkit.vw.references import SYMBOL, References


def rule_names(rules: list[HyperRule]) -> list[str]:
    """A left-hand side that comes again gets its line."""
    names: dict[str, None] = {}
    for rule in rules:
        options = (str(rule.left), f"{rule.left} (line {rule.left.span.line})", f"{rule.left} ({len(names)})")
        names[next(name for name in options if name not in names)] = None
    return list(names)


def skeleton(references: References, root: Notion) -> model.Grammar:
    return _SkeletonBuilder(references).grammar(root)


class _SkeletonBuilder:
    def __init__(self, references: References) -> None:
        self.references, self.names = references, rule_names(references.grammar.rules)
        self.added: dict[str, model.Rule | model.Token] = {}

    def grammar(self, root: Notion) -> model.Grammar:
        rules = [
            model.Rule(name, (), tuple(map(self._alternative, rule.alternatives)), span=rule.left.span)
            for name, rule in zip(self.names, self.references.grammar.rules, strict=True)
        ]
        match start := self._members(root):
            case [model.Call(name)] if not isinstance(self.added.get(name), model.Token):
                root_name = name
            case _:
                root_name = "the root"
                self._add_rule(root_name, [start], root.span)
        return model.Grammar(
            (model.Root(root_name, span=root.span), *rules, *self.added.values()),
            span=root.span._replace(start=0, end=0),
        )

    def _alternative(self, alternative: HyperAlternative) -> model.Alternative:
        members = (member for notion in alternative.members for member in self._members(notion))
        return model.Alternative(tuple(members), span=alternative.span)

    def _members(self, notion: Notion) -> list[model.Member]:
        """One, or none for a notion that reads nothing."""
        options = self._options(notion)
        if len(options) == 1:
            return options[0]
        metarules = self.references.metarules
        spelled = VARIABLE.sub(
            lambda found: f" {metarules.names[metarules.type_of(found[0])] or '?'} ",
            metarules.encoded(notion),
        )
        name = " ".join(["any", *spelled.split()])
        self._add_rule(name, options, notion.span)
        return [model.Call(name, span=notion.span)]

    def _options(self, notion: Notion) -> list[list[model.Member]]:
        """A token stands for a blind alley, or for more terminals than can be listed."""
        meaning, span = self.references.of(notion), notion.span
        options: list[list[model.Member]] = [[model.Call(self.names[n], span=span)] for n in meaning.rules]
        can_read_nothing = meaning.can_be_empty
        for letters in meaning.terminals or ():
            declared = self.references.grammar.terminals.get(letters)
            if declared and declared.is_output:
                can_read_nothing = True
            else:
                text = declared.text if declared else letters.removesuffix(SYMBOL)
                options.append([model.String(text, span=span)])
        if meaning.terminals is None or not (options or can_read_nothing):
            token = self.added.setdefault(f"<{notion}>", model.Token(f"<{notion}>", span=span))
            options.append([model.Call(token.name, span=span)])
        if can_read_nothing:
            options.append([])
        return options

    def _add_rule(self, name: str, options: list[list[model.Member]], span: Span) -> None:
        if name not in self.added:
            alternatives = tuple(model.Alternative(tuple(option), span=span) for option in options)
            self.added[name] = model.Rule(name, (), alternatives, span=span)
