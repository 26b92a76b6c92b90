"""The LL(1) parser as docs/notation.md words it, with no care for speed or for messages."""

from affixkit.analysis.syntax.names import ERROR_BIT
from affixkit.analysis.syntax.skeleton import Shape
from affixkit.earley.evaluator import Evaluator, Semantics
from affixkit.runtime.results import Result
from affixkit.runtime.run import Rejection, Run
from affixkit.runtime.scanner import END, Scanner


class Reference:
    def __init__(self, grammar):
        self.analysis, self.sets = grammar._analysis, grammar._analysis.sets
        self.bits = {terminal.kind: terminal.bit for terminal in self.analysis.names.terminals}
        self.semantics = Semantics(self.analysis)

    def printed(self, text):
        """None if it rejects the text."""
        self.run = Run(Scanner(*self.analysis.lexicon.tables).scan(text), {})
        self.evaluator, root = Evaluator(self.semantics, self.run), self.analysis.skeleton.root
        try:
            values = self.choose(root, {})
        except Rejection:
            return None
        if values is None or self.run.tokens.kinds[self.evaluator.at] != END:
            return None
        return str(Result(tuple(values[name] for name in root.gives), "".join(self.run.output), None))

    def allows(self, choice, production):
        first, empty = self.sets.first_of(production.items)
        if choice in self.sets.predicates or first & ERROR_BIT:
            return True
        next_bit = self.bits.get(self.run.tokens.kinds[self.evaluator.at], 0)
        return next_bit & first or (empty and next_bit & self.sets.follow[choice])

    def choose(self, choice, values, size=None):
        start, kept = self.evaluator.at, len(self.run.output)
        for production in choice.productions:
            if self.allows(choice, production):
                reached = values
                for item in production.items[:size]:
                    reached = None if reached is None else self.member(item, reached)
                if reached is not None:
                    self.was_empty = not production.items
                    return reached
                if self.evaluator.at != start:
                    self.run.stop(start, "a failure after reading")
                del self.run.output[kept:]
        return None

    def member(self, item, values):
        evaluator, choice = self.evaluator, item.choice
        if item.reads:
            if self.run.tokens.kinds[evaluator.at] != item.reads.kind:
                return None
            evaluator.at += 1
            return evaluator.receiving(item, [self.run.tokens.texts[evaluator.at - 1]], values)
        if choice is None:
            return evaluator.carry_out(item, values)
        if choice.shape in (Shape.RULE, Shape.GROUP):
            inner = self.choose(choice, evaluator.entering(item, choice, values))
            results = None if inner is None else [inner[name] for name in choice.gives]
        else:
            results = self.repeat(choice, values)
        return None if results is None else evaluator.leaving(item, choice, results, values)

    def repeat(self, choice, values):
        rounds, current = [], choice
        while (inner := self.choose(current, values, size=1)) is not None:
            if not self.was_empty:
                rounds.append(inner)
            if self.was_empty or choice.shape is Shape.OPTION:
                return [tuple(each[name[:-1]] for each in rounds) for name in choice.gives]
            current = choice.loop
        return None
