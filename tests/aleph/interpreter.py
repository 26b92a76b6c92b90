"""Runs the trees of random_programs directly, by the words of the manual's chapters 3 and 8."""

import operator

from tests.aleph.random_programs import LISTS, MIN, VARIABLES, Compound

_RELATIONS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ERROR = 70


class _End(Exception):
    pass


class _Jump(Exception):
    pass


class _List:
    """Its addresses start at 1: no program can tell, as pointers are only used as indices."""

    def __init__(self, selectors, words, room):
        self.selectors, self.words, self.room = selectors, list(words), room
        self.calibre = len(selectors)


class _Frame:
    def __init__(self, affixes, blocks=()):
        self.affixes, self.blocks, self.visible = affixes, blocks, 0

    def holder(self, name):
        return self.blocks[self.visible] if self.blocks and name in self.blocks[0] else self.affixes


def _word(number):
    return (number - MIN) % 2**32 + MIN


def _divrem(x, y):
    if y == 0 or (x, y) == (MIN, -1):
        raise _End(_ERROR)
    quotient = abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1)
    return quotient, x - y * quotient


_FUNCTIONS = {
    "add": ("iio", operator.add),
    "subtr": ("iio", operator.sub),
    "mult": ("iio", operator.mul),
    "addmult": ("iiio", lambda x, y, z: x * y + z),
    "div": ("iio", lambda x, y: _divrem(x, y)[0]),
    "divrem": ("iioo", _divrem),
    "incr": ("b", lambda x: x + 1),
    "decr": ("b", lambda x: x - 1),
    "min": ("ib", min),
    "max": ("ib", max),
    "get abs": ("io", abs),
    "bool and": ("iio", operator.and_),
    "bool or": ("iio", operator.or_),
    "bool xor": ("iio", operator.xor),
    "bool invert": ("io", operator.invert),
    "left clear": ("bi", operator.lshift),
    "right clear": ("bi", lambda x, n: x % 2**32 >> n),
    "list length": ("to", lambda each: len(each.words)),
    "next": ("tb", lambda each, pointer: pointer + each.calibre),
}


def interpret(rules):
    """The program's status and output."""
    machine = _Machine(rules)
    try:
        machine.compound(rules[-1].body, _Frame({}))
    except _End as end:
        return end.args[0], "".join(machine.output)
    return 0, "".join(machine.output)


class _Machine:
    def __init__(self, rules):
        self.rules = {rule.name: rule for rule in rules}
        self.variables = dict(VARIABLES)
        self.lists = {name: _List(*shape, 12 if name == "u" else 10**8) for name, shape in LISTS.items()}
        self.output = []

    def location(self, operand, frame):
        if isinstance(operand, str):
            holder = (
                self.variables
                if operand in VARIABLES
                else self.lists
                if operand in LISTS
                else frame.holder(operand)
            )
            return holder, operand
        _, name, selector, index = operand
        each, address = self.value(name, frame), self.value(index, frame)
        position = address - (each.calibre - each.selectors.index(selector) if name in LISTS else 1)
        if position < 0 or address > len(each.words):
            raise _End(_ERROR)
        return each.words, position

    def value(self, source, frame):
        match source:
            case int():
                return source
            case "top", name:
                return len(self.value(name, frame).words)
            case "bottom" | "calibre", name:
                return self.value(name, frame).calibre
        holder, key = self.location(source, frame)
        return holder[key]

    def store(self, destination, value, frame):
        if destination != "#":
            holder, key = self.location(destination, frame)
            holder[key] = value

    def compound(self, compound, frame):
        while True:
            try:
                return self.body(compound, frame)
            except _Jump as jump:
                if jump.args[0] != compound.label:
                    raise

    def body(self, compound, frame):
        if compound.classifier is None:
            for guard, *rest in compound.alternatives:
                if self.member(guard, frame):
                    return all(self.member(member, frame) for member in rest)
            return False
        value = self.value(compound.classifier, frame)
        for number, members in enumerate(compound.alternatives):
            if number == len(compound.areas) or any(
                low <= value <= high for low, high in compound.areas[number]
            ):
                return all(self.member(member, frame) for member in members)
        raise _End(_ERROR)

    def member(self, member, frame):
        match member:
            case Compound():
                return self.compound(member, frame)
            case "call", name, actuals, forwards if name in self.rules:
                return self.call(self.rules[name], actuals, forwards, frame)
            case "call", name, actuals, _:
                return self.standard(name, actuals, frame)
            case "test", relation, left, right:
                return _RELATIONS[relation](self.value(left, frame), self.value(right, frame))
            case "move", source, destinations:
                value = self.value(source, frame)
                for destination in destinations:
                    self.store(destination, value, frame)
            case "extend", name, sources:
                stack = self.value(name, frame)
                stack.words += [self.value(source, frame) for source in sources]
                if len(stack.words) > stack.room:
                    raise _End(_ERROR)
            case "jump", label:
                raise _Jump(label)
        return member != "-"

    def call(self, rule, actuals, forwards, frame):
        """Copy in, run, and only on success copy out."""
        fixed, block = rule.formals[: 1 + len(rule.fixed)], rule.formals[1 + len(rule.fixed) :]
        blocks = [{} for _ in range((len(actuals) - len(fixed)) // len(block) if block else 0)]
        inner = _Frame({}, blocks)
        formals = [(inner.affixes, *formal) for formal in fixed] + [
            (each, *formal) for each in blocks for formal in block
        ]
        for (holder, kind, name), actual in zip(formals, actuals, strict=True):
            if kind != "o":
                holder[name] = self.value(actual, frame)
        passed_on = frame.blocks[frame.visible :] if forwards else []
        copies = [dict(zip((name for _, name in block), each.values(), strict=True)) for each in passed_on]
        blocks += copies
        if not self.compound(rule.body, inner):
            return False
        for (holder, kind, name), actual in zip(formals, actuals, strict=True):
            if kind in "ob":
                self.store(actual, holder[name], frame)
        for own, copy in zip(passed_on, copies, strict=True):
            own.update(
                {mine: copy[name] for mine, (kind, name) in zip(own, block, strict=True) if kind == "b"}
            )
        return True

    def standard(self, name, actuals, frame):
        if name == "shift affix block":
            pending = frame.visible + 1 < len(frame.blocks)
            frame.visible += pending
            return pending
        if name == "get affix blockno":
            self.store(actuals[0], len(frame.blocks) - frame.visible, frame)
        elif name in _FUNCTIONS:
            kinds, function = _FUNCTIONS[name]
            pairs = list(zip(kinds, actuals, strict=True))
            result = function(*(self.value(actual, frame) for kind, actual in pairs if kind != "o"))
            targets = [actual for kind, actual in pairs if kind in "ob"]
            for target, value in zip(targets, result if len(targets) > 1 else [result], strict=True):
                self.store(target, _word(value), frame)
        else:
            first = self.value(actuals[0], frame)
            if name == "was":
                return first.calibre <= self.value(actuals[1], frame) <= len(first.words)
            if name == "exit" or (name == "unstack" and len(first.words) < first.calibre):
                raise _End(first % 256 if name == "exit" else _ERROR)
            if name == "unstack":
                del first.words[-first.calibre :]
            else:
                self.output.append(f"{first:11}")
        return True
