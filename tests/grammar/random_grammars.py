"""Random well-formed affix grammars, most of them LL(1), and texts near their sentences."""

import affixkit
from affixkit.tools.sentences.sampling import random_sentence

DOMAINS = """
N :: EMPTY; N i.
K :: red; green; pair INT TEXT.
INTS :: INT*.
KS :: K*.
'token' number = /[0-9]/.
'token' word = /[x-z]+/.
"""
KINDS = ["INT", "INT", "N", "K", "TEXT", "INTS", "KS"]
LETTERS = [f'"{letter}"' for letter in "abcdefghjklmnopqrstuvw"]


class Maker:
    """With `guarded`, alternatives often begin alike, and `'prefer'` settles it."""

    def __init__(self, random, guarded=False):
        self.random, self.guarded = random, guarded
        self.count = 0
        self.heads = [([], self.some(KINDS, 2))]
        self.heads += [(self.some(KINDS, 2), self.some(KINDS, 2)) for _ in range(random.randint(1, 4))]
        self.silent = [number > 0 and random.random() < 0.3 for number in range(len(self.heads))]

    def some(self, options, most):
        return self.random.choices(options, k=self.random.randint(0, most))

    def fresh(self, domain):
        self.count += 1
        return f"{domain}{self.count}"

    def text(self):
        return DOMAINS + "\n".join(map(self.rule, range(len(self.heads))))

    def rule(self, number):
        self.number = number
        given, owed = ([self.fresh(domain) for domain in part] for part in self.heads[number])
        head = " + ".join([f"r{number}", *(f">{v}" for v in given), *(f"{v}>" for v in owed)])
        return f"{head}: {self.choice(given, owed, 0)}."

    def choice(self, known, owed, depth, solid=False):
        count = self.random.randint(1, 3)
        alternatives = [self.alternative([*known], owed, depth, solid, n == count - 1) for n in range(count)]
        if self.random.random() < 0.1 and not solid:
            alternatives.append(f'error + "stopped " + {self.random.choice([*known, "7"])}')
        return "; ".join(f"'prefer' {each}" if self.guarded else each for each in alternatives)

    def alternative(self, known, owed, depth, solid, last):
        random, reads = self.random, not self.silent[self.number]
        members = [self.quiet(known) for _ in range(random.choice([0, 0, 1, 2]))]
        if not reads and not last:
            members.append(self.test(known))
        has_read = reads and (solid or random.random() < 0.75)
        if has_read:
            members.append(self.terminal(known))
        members += [self.member(known, depth, reads, has_read) for _ in range(random.randint(0, 3))]
        members += [f"{v} = {self.value(affixkit.model.Variable(v).domain, known)}" for v in owed]
        return ", ".join(members)

    def terminal(self, known):
        if self.random.random() < 0.8:
            return self.random.choice(LETTERS[:3] if self.guarded else LETTERS)
        known.append(text := self.fresh("TEXT"))
        if self.random.random() < 0.5:
            return f"word + {text}"
        known.append(self.fresh("INT"))
        return f"number + {text}, to int + {text} + {known[-1]}"

    def member(self, known, depth, reads, has_read):
        random = self.random
        kind = random.choice(["quiet", "call", "call", "terminal", "group", "loop"])
        callees = [
            number
            for number in range(len(self.heads))
            if (number > self.number or (has_read and random.random() < 0.2))
            and (reads or self.silent[number])
        ]
        if kind == "call" and callees:
            given, owed = self.heads[number := random.choice(callees)]
            actuals = [self.value(domain, known) for domain in given]
            actuals += ["?" if random.random() < 0.1 else self.pattern(domain, known, []) for domain in owed]
            return " + ".join([f"r{number}", *actuals])
        if kind == "terminal" and reads:
            return self.terminal(known)
        if kind == "group" and depth < 2:
            owed = [self.fresh(domain) for domain in self.some(KINDS, 1)]
            group = f"({self.choice(known, owed, depth + 1)})"
            known += owed
            return group
        if kind == "loop" and depth < 2 and reads:
            owed = [self.fresh(domain) for domain in self.some(["INT", "K"], 2)]
            body = random.choice(["({})*", "({})+", "[{}]"]).format(self.choice(known, owed, depth + 1, True))
            lists = [self.fresh("KS" if v[0] == "K" else "INTS") for v in owed]
            known += lists
            return ", ".join([body, *(f"{name} = {v}*" for name, v in zip(lists, owed, strict=True))])
        return self.quiet(known)

    def quiet(self, known):
        random = self.random
        kind = random.choice(["test", "test", "produce", "produce", "build", "compute"])
        if kind == "test":
            return self.test(known)
        if kind == "produce":
            return " + ".join(["produce", *self.some([*known, '"<"', '"\\n"', "4"], 2), '";"'])
        domain = random.choice(KINDS) if kind == "build" else "INT"
        name = self.fresh(domain)
        operation = random.choice(["add", "subtr", "div"])
        operands = f"{self.value('INT', known)} + {self.value('INT', known)}"
        member = (
            f"{name} = {self.value(domain, known)}"
            if kind == "build"
            else f"{operation} + {operands} + {name}"
        )
        known.append(name)
        return member

    def test(self, known):
        random = self.random
        if random.random() < 0.15:
            return f"&{random.choice(LETTERS[:3])}"
        if not known or random.random() < 0.3:
            return f"less + {self.value('INT', known)} + {self.value('INT', known)}"
        domain = affixkit.model.Variable(name := random.choice(known)).domain
        if random.random() < 0.5:
            return f"{name} != {self.value(domain, known)}"
        return f"{name} = {self.pattern(domain, known, [*known])}"

    def expression(self, domain, variable):
        forms = {
            "INT": [["0"], ["3"], ["-2"], ["8"]],
            "TEXT": [['"x"'], ['""'], ['"yz"']],
            "N": [["EMPTY"], ["i"], ["N", "i"]],
            "K": [["red"], ["green"], ["pair", "INT", "TEXT"]],
            "INTS": [["EMPTY"], ["INT", "INTS"], ["INTS", "INT"], ["INT", "INT"]],
            "KS": [["EMPTY"], ["K"], ["red", "KS", "K"]],
        }
        if self.random.random() < 0.6 and (name := variable(domain)):
            return name
        parts = self.random.choice(forms[domain])
        spare = {"INT": "5", "TEXT": '"y"', "K": "green"}
        return " ".join((variable(p) or spare.get(p, "")) if p in KINDS else p for p in parts).strip()

    def value(self, domain, known):
        return self.expression(domain, lambda wanted: self.one_of(wanted, known))

    def pattern(self, domain, known, compared):
        def variable(wanted):
            if self.random.random() < 0.3 and (name := self.one_of(wanted, compared)):
                return name
            known.append(self.fresh(wanted))
            return known[-1]

        return self.expression(domain, variable)

    def one_of(self, domain, known):
        names = [name for name in known if name.rstrip("0123456789") == domain]
        return self.random.choice(names) if names else None


def ll1_grammar(random, guarded=False):
    """One with some sentences; these come with it."""
    while True:
        grammar = affixkit.Grammar(Maker(random, guarded).text())
        if grammar.well_formed and grammar.ll1:
            words = grammar._words(None, None)
            sentences = {random_sentence(words, random.randrange, 30) for _ in range(20)} - {None}
            if len(sentences) > 4:
                return grammar, sorted(sentences)


def near_misses(sentence, others, random):
    """A terminal dropped, added or replaced."""
    words, spare = sentence.split(), [*" ".join(others).split(), "7", "x", "%"]
    for _ in range(3):
        at = random.randint(0, len(words))
        added = [random.choice(spare)] * random.randint(0, 1)
        yield " ".join(words[:at] + added + words[at + random.randint(not added, 1) :])
