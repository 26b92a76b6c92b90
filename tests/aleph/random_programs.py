"""A Hypothesis strategy for well-typed ALEPH programs that end, as trees of tuples, and their text.

Every rule's first affix `d` is a depth that falls with each call, and every loop counts down a local of
its own or shifts a repeat block. A run-time error is an ending like any other.

    source       5, "x" (an affix or variable), ("element", list, selector, index), ("calibre", list)
    index        a pointer local, ("top", list) or ("bottom", list)
    member       ("call", name, actuals, forwards), ("move", source, destinations), ("test", relation, a, b),
                 ("extend", list, sources), ("jump", label), "+", "-", or a Compound
"""

from typing import NamedTuple

from hypothesis import strategies as st

MIN, MAX = -(2**31), 2**31 - 1
VARIABLES = {"g0": 3, "g1": -7}
LISTS = {"t": (["t"], [5, -1, 9]), "s": (["s"], [1, 2]), "u": (["u"], [8]), "p": (["lo", "hi"], [3, 4, 5, 6])}
DATA = """'pragmat' bounds=on.
'variable' g0=3, g1=-7.
'table' t[]=(5,-1,9).
'stack' [1] s[]=(1,2), [=12=] u[]=(8), [2] (lo,hi) p[]=((3,4),(5,6)).
"""
_NUMBERS = [0, 1, 2, 3, -1, -2, 7, 10, 31, 100, 46341, 2**30, -(2**30), MAX, MIN]
_FUNCTIONS = {
    "add": "iio",
    "subtr": "iio",
    "mult": "iio",
    "addmult": "iiio",
    "incr": "b",
    "decr": "b",
    "min": "ib",
}
_FUNCTIONS |= {
    "max": "ib",
    "get abs": "io",
    "bool and": "iio",
    "bool or": "iio",
    "bool xor": "iio",
    "bool invert": "io",
}
_SHAPES = ["", "o", "b", "io", "ib", "oo", "to", "sb", "bo", "s"]


class Compound(NamedTuple):
    label: str
    locals: list
    alternatives: list  # each a list of members
    classifier: object = None
    areas: list = ()  # each a list of (low, high); the last alternative may have none


class Rule(NamedTuple):
    name: str
    type: str
    fixed: str  # the kinds of its affixes after `d`
    repeat: str
    body: Compound = None

    @property
    def formals(self):
        return [("i", "d"), *((kind, f"{kind}{n}") for n, kind in enumerate(self.fixed + self.repeat))]


class Scope(NamedTuple):
    known: frozenset  # affixes with a value
    writable: tuple
    pointers: tuple = ()  # (local, list)
    calls: bool = True


@st.composite
def programs(draw):
    """The rules; the last one is the root."""
    random = draw(st.randoms(use_true_random=True))
    count = draw(st.integers(1, 6))
    types = ["function", "question", "action", "predicate"]
    heads = []
    for n in range(count):
        type = random.choice(types)
        fixed = random.choice([s for s in _SHAPES if type != "function" or "o" in s or "b" in s])
        like = (
            random.choice(heads) if heads and random.random() < 0.5 else None
        )  # so that last calls can be swapped
        repeat = random.choice(["", "", "", "i", "b", "ib"])
        heads.append(like._replace(name=f"r{n}") if like else Rule(f"r{n}", type, fixed, repeat))
    heads.append(Rule("stop", "exit", "i", ""))
    return [_Builder(random, heads, head).rule() for head in [*heads, Rule("", "action", "", "")]]


class _Builder:
    def __init__(self, random, rules, head):
        self.random, self.rules, self.head = random, rules, head
        self.effects = head.type in ("action", "predicate", "exit")
        self.lists = [name for kind, name in head.formals if kind in "ts"]
        self.serial, self.budget = 0, 22

    def fresh(self, stem):
        self.serial += 1
        return f"{stem}{self.serial}"

    def chance(self, probability):
        return self.random.random() < probability

    def rule(self):
        head = self.head
        if head.type == "exit":
            return head._replace(body=Compound("", [], [[show("i0"), ("call", "exit", ["i0"], False)]]))
        values = [(kind, name) for kind, name in head.formals if kind in "iob"]
        scope = Scope(frozenset(n for k, n in values if k != "o"), (*(n for _, n in values[1:]), "x", "y"))
        start = [("move", self.source(scope), ["x"]), ("move", self.source(scope), ["y"])]
        scope = scope._replace(known=scope.known | {"x", "y"})
        if not head.name:
            members = [("move", 3, ["d"]), *start]
            for rule in self.rules[:-1] * 2:
                call = self.call(scope, rule)[0]
                members += [
                    Compound("", [], [[call, show(1)], [show(0)]]) if _fails(rule) else call,
                    show("x"),
                    show("y"),
                ]
            members += [
                *map(show, VARIABLES),
                *(show(("element", n, LISTS[n][0][0], ("top", n))) for n in "sup"),
            ]
            return head._replace(body=Compound("", ["d", "x", "y"], [members]))
        owed, fails = [name for kind, name in values if kind == "o"], _fails(head)
        base = self.sequence(scope._replace(calls=False), fails, 1, owed=owed)
        rest = self.sequence(scope, fails, 3, owed=owed)
        alike = [rule for rule in self.rules if rule[1:] == head[1:]]
        if alike and not head.repeat and self.chance(0.5):  # a last call that could be swapped
            actuals = [self.source(scope) if kind == "i" else name for kind, name in head.formals[1:]]
            rest.append(("call", self.random.choice(alike).name, ["d", *actuals], False))
        guard = [self.test(scope)] * fails
        effect = [("call", "incr", ["g0"], False)] * self.effects
        alternatives = [
            [("test", "=", "d", 0), *start, *guard, *effect, *base],
            [("call", "decr", ["d"], False), *start, *rest],
        ]
        return head._replace(body=Compound("", ["x", "y"], alternatives))

    # ---- Operands

    def element(self, scope, changes=False):
        pointers = [each for each in scope.pointers if not changes or each[1][0] != "t"]
        if pointers and self.chance(0.7):
            index, name = self.random.choice(pointers)
        else:
            name = self.random.choice([n for n in [*LISTS, *self.lists] if not changes or n[0] != "t"])
            index = self.random.choice(["top", "bottom"]), name
        return "element", name, self.random.choice(LISTS[name][0]) if name in LISTS else name, index

    def source(self, scope):
        if self.chance(0.55):
            return self.random.choice([*sorted(scope.known), *VARIABLES])
        if self.chance(0.3):
            return (
                self.element(scope)
                if self.chance(0.9)
                else ("calibre", self.random.choice([*LISTS, *self.lists]))
            )
        return self.random.choice(_NUMBERS)

    def destination(self, scope, kind="o"):
        if self.effects and self.chance(0.25):
            return (
                self.random.choice(list(VARIABLES)) if self.chance(0.5) else self.element(scope, changes=True)
            )
        if kind == "o" and self.chance(0.1):
            return "#"
        return self.random.choice([name for name in scope.writable if kind == "o" or name in scope.known])

    def actual(self, scope, kind):
        if kind in "ts":
            return self.random.choice([n for n in [*LISTS, *self.lists] if kind == "t" or n[0] != "t"])
        return self.source(scope) if kind == "i" else self.destination(scope, kind)

    # ---- Members. Each comes with the affixes that it gives a value.

    def call(self, scope, rule):
        forwards = rule.repeat and rule.repeat == self.head.repeat and self.chance(0.6)
        kinds = rule.fixed + rule.repeat * self.random.randint(not forwards, 3)
        actuals = [self.actual(scope, kind) for kind in kinds]
        if rule.fixed == self.head.fixed and self.chance(0.6):
            own = [name for _, name in self.head.formals[1:]]
            actuals[: len(rule.fixed)] = [
                a if k == "i" else n for a, k, n in zip(actuals, rule.fixed, own, strict=False)
            ]
        return ("call", rule.name, ["d", *actuals], bool(forwards)), _given(kinds, actuals)

    def callable(self, scope, fails):
        allowed = (
            r
            for r in self.rules[:-1]
            if _fails(r) == fails and (self.effects or r.type in ("function", "question"))
        )
        return list(allowed) if scope.calls else []

    def test(self, scope):
        if self.head.repeat and self.chance(0.25):
            return "call", "shift affix block", [], True
        return (
            "test",
            self.random.choice(["=", "!=", "<", "<=", ">", ">="]),
            self.source(scope),
            self.source(scope),
        )

    def failing(self, scope, depth):
        if (rules := self.callable(scope, True)) and self.chance(0.35):
            return self.call(scope, self.random.choice(rules))
        if depth and self.budget > 0 and self.chance(0.3):
            return self.compound(scope, True, depth - 1), set()
        return self.test(scope), set()

    def sure(self, scope, depth):
        pick = self.random.random()
        if pick < 0.2 and (rules := self.callable(scope, False)):
            return self.call(scope, self.random.choice(rules))
        if pick < 0.45 and depth and self.budget > 0:
            return self.random.choice([self.compound, self.loop, self.pointing])(
                scope, False, depth - 1
            ), set()
        if pick < 0.6 and self.effects:
            stack = self.actual(scope, "s")
            if self.chance(0.3):
                return ("extend", stack, [self.source(scope) for _ in LISTS.get(stack, [[0]])[0]]), set()
            return ("call", "unstack", [stack], False) if self.chance(0.02) else show(
                self.source(scope)
            ), set()
        if pick < 0.72:
            targets = [self.destination(scope) for _ in range(self.random.randint(1, 2))]
            return ("move", self.source(scope), targets), _given("oo", targets)
        if pick < 0.75 and self.head.repeat:
            return ("call", "get affix blockno", [target := self.destination(scope)], True), _given(
                "o", [target]
            )
        name, kinds = self.random.choice(
            [*_FUNCTIONS.items(), ("divrem", "iioo"), ("div", "iio"), ("list length", "to")]
        )
        actuals = [self.actual(scope, kind) for kind in kinds]
        if name.startswith("div") and self.chance(0.9):
            actuals[1] = self.random.choice([1, 2, 7, -3, 1000, MIN])
        if self.chance(0.1):
            name, kinds = self.random.choice(["left clear", "right clear"]), "bi"
            actuals = [self.actual(scope, "b"), self.random.choice([1, 5, 31, 32])]
        return ("call", name, actuals, False), _given(kinds, actuals)

    def sequence(self, scope, may_fail, depth, end=None, owed=()):
        members = []
        for _ in range(self.random.randint(1, 3)):
            self.budget -= 1
            member, given = (self.failing if may_fail and self.chance(0.2) else self.sure)(scope, depth)
            members.append(member)
            scope = scope._replace(known=scope.known | given)
        if end:
            return [*members, end(scope)]
        members += [("move", self.source(scope), [name]) for name in owed if name not in scope.known]
        if owed and (rules := self.callable(scope, may_fail)) and self.chance(0.4):
            members.append(
                self.call(scope._replace(known=scope.known | set(owed)), self.random.choice(rules))[0]
            )
        return members

    def compound(self, scope, fails, depth, end=None):
        """One that `fails` can; any other cannot."""
        count = self.random.randint(1, 3)
        if not fails and self.chance(0.35):
            bounds = sorted(self.random.sample(_NUMBERS, 2 * count))
            areas = [[(bounds[2 * n], bounds[2 * n + self.chance(0.7)])] for n in range(count)]
            areas[0] += [(4 + 2 * n, 4 + 2 * n) for n in range(self.random.choice([0, 0, 30])) if n != 3]
            covered = sum(area[0][1] - area[0][0] + 1 for area in areas)
            count += self.chance(0.95) and covered < 2**32 - 100  # the last class must be reachable
            return Compound(
                "",
                [],
                [self.sequence(scope, False, depth, end) for _ in range(count)],
                self.source(scope),
                areas,
            )
        alternatives = []
        for _ in range(count):
            guard, given = self.failing(scope, depth)
            inner = scope._replace(known=scope.known | given)
            alternatives.append(
                [guard, *self.sequence(inner, fails, depth, end if self.chance(0.7) else None)]
            )
            if self.effects and not end and self.chance(0.02) and count > 1 and len(alternatives) == 1:
                alternatives[0].append(("call", "stop", [0, self.source(inner)], False))
        last = ["+"] if self.chance(0.3) else self.sequence(scope, False, depth, end)
        return Compound("", [], alternatives + ([["-"]] * self.chance(0.2) if fails else [last]))

    def loop(self, scope, fails, depth, outer=None):
        label, counter = self.fresh("l"), self.fresh("n")

        def end(inner, depth=depth):
            if depth and self.chance(0.4):
                nested = self.chance(0.5)
                return (
                    self.loop(inner, False, depth - 1, label)
                    if nested
                    else self.compound(inner, False, 0, lambda s: end(s, 0))
                )
            return "jump", outer if outer and self.chance(0.3) else label

        again = [
            ("test", ">", counter, 0),
            ("call", "decr", [counter], False),
            *self.sequence(scope, False, depth, end),
        ]
        loop = Compound(label, [], [again, [("jump", outer)] if outer and self.chance(0.5) else ["+"]])
        return Compound("", [counter], [[("move", self.random.randint(1, 3), [counter]), loop]])

    def pointing(self, scope, fails, depth):
        pointer, name = self.fresh("q"), self.actual(scope, "t")
        start = [("move", ("bottom", name), [pointer]), ("call", "next", [name, pointer], False)]
        inside = self.sequence(scope._replace(pointers=(*scope.pointers, (pointer, name))), False, depth)
        walk = Compound("", [], [[("call", "was", [name, pointer], False), *inside], ["+"]])
        return Compound("", [pointer], [[*start, walk]])


def show(source):
    return "call", "print int", [source], False


def _fails(rule):
    return rule.type in ("question", "predicate")


def _given(kinds, actuals):
    return {
        actual
        for kind, actual in zip(kinds, actuals, strict=False)
        if kind == "o" and isinstance(actual, str)
    } - {"#", *VARIABLES}


def text(rules):
    lines = [DATA]
    marks = {"i": ">{}", "o": "{}>", "b": ">{}>", "t": "{}[]", "s": "[]{}[]"}
    for rule in rules:
        formals = [marks[kind].format(name) for kind, name in rule.formals]
        formals[1 + len(rule.fixed) : 1 + len(rule.fixed)] = ["@"] * bool(rule.repeat)
        head = f"'{rule.type}' {'+'.join([rule.name, *formals])}" if rule.name else "'root'"
        lines.append(f"{head}{''.join(f'-{name}' for name in rule.body.locals)}:\n   {_body(rule.body)}.")
    return "\n".join([*lines, "'end'\n"])


def _body(compound):
    areas = [f"[{';'.join(f'{low}:{high}' for low, high in area)}], " for area in compound.areas] + [""] * 9
    alternatives = (
        area + ", ".join(map(_member, members))
        for area, members in zip(areas, compound.alternatives, strict=False)
    )
    return ("" if compound.classifier is None else f"= {_source(compound.classifier)} = ") + ";\n   ".join(
        alternatives
    )


def _member(member):
    match member:
        case Compound(label, locals):
            head = label + "".join(f"-{name}" for name in locals)
            return f"({head}{': ' * bool(head)}{_body(member)})"
        case "call", name, actuals, forwards:
            return "+".join([name, *map(_source, actuals), *"@" * forwards])
        case "move", source, destinations:
            return "->".join(map(_source, [source, *destinations]))
        case "test", relation, left, right:
            return f"{_source(left)} {relation} {_source(right)}"
        case "extend", name, sources:
            selectors = LISTS[name][0] if name in LISTS else [name]
            return (
                f"(* {', '.join(f'{_source(v)}->{s}' for v, s in zip(sources, selectors, strict=True))} "
                f"*){name}"
            )
        case "jump", label:
            return f":{label}"
    return member


def _source(source):
    match source:
        case "element", name, selector, index:
            return f"{selector}*{name}[{_source(index)}]"
        case ("top" | "bottom" | "calibre") as limit, name:
            return {"top": ">>", "bottom": "<<", "calibre": "<>"}[limit] + name
    return str(source)
