"""Affix values in ALEPH, a word each.

An INT is itself, a TEXT or a list points to a run of cells, and any other value to a block on its domain's
stack. A form without variables has just one block, which is there from the start.
"""

from __future__ import annotations

from collections.abc import Iterator

from affixkit import model
from affixkit.analysis.affix_trees import AffixTree, Construction, Form, Listing, Splice
from affixkit.analysis.domains import Domains
from affixkit.descent.targets.aleph import code
from affixkit.descent.targets.aleph.code import Compound, Member, Step, action, function, question
from affixkit.support.diagnostics import Findings

_LEAST, _MOST = -(2**31), 2**31 - 1


def identifier(variable: model.Variable | str) -> str:
    """Variables are in capitals and all other tags are not, so they cannot clash. A tag has no underscore."""
    name = str(variable).replace("_", " x ")
    return f"all {name[:-1]}" if name.endswith("*") else f"the {name}" if "x" in name else name


def _fields(form: Form) -> list[model.Variable]:
    return [part for part in form.parts if isinstance(part, model.Variable)]


class Values:
    """The tags of forms and texts, and the rules that the domains need."""

    def __init__(self, domains: Domains, tags: code.Tags, findings: Findings) -> None:
        self.domains, self.tags, self.findings = domains, tags, findings
        self._forms = {form: tags.new(_wish(form)) for forms in domains.forms.values() for form in forms}
        self._texts: dict[str, str] = {}
        self._helpers: dict[tuple[str, str], str] = {}
        self._refused: set[object] = set()

    def domain(self, variable: model.Variable) -> str:
        """That of `V*` is written so too."""
        return f"{self.domains.resolve(variable)}{'*' * variable.collected}"

    def element(self, domain: str) -> str | None:
        if domain.endswith("*"):
            return domain[:-1]
        return (
            self.domain(model.Variable(self.domains.lists[domain])) if domain in self.domains.lists else None
        )

    def form(self, form: Form) -> str:
        return self._forms[form]

    def constant(self, part: model.String | model.Integer) -> str:
        if isinstance(part, model.String):
            if part.text not in self._texts:
                self._texts[part.text] = self.tags.new(f"text {part.text[:20]}")
            return self._texts[part.text]
        if not _LEAST <= part.value <= _MOST and part.span not in self._refused:
            self._refused.add(part.span)
            help = f"an ALEPH integer lies between {_LEAST} and {_MOST}; keep a larger one as a TEXT"
            self.findings.error(
                "not-translatable", "this integer does not fit in 32 bits", part.span, help=help
            )
        return str(part.value)

    def same(self, domain: str, one: str, other: str) -> Step:
        if domain == "TEXT":
            return question("same text", one, other)
        if self.is_word(domain):
            return question(f"{one}={other}")
        return question(self._helper("same", domain), one, other)

    def is_word(self, domain: str) -> bool:
        """Whether equal values are equal words."""
        forms = self.domains.forms.get(domain, ())
        return domain != "TEXT" and not self.element(domain) and not any(map(_fields, forms))

    def leaves(self, domain: str, value: str) -> list[Member]:
        """Write a value as part of a larger one."""
        if domain in self.domains.forms or self.element(domain):
            return [action(self._helper("write", domain), value)]
        return [action("separate"), action("write text" if domain == "TEXT" else "write int", value)]

    def write(self, domain: str, value: str) -> list[Member]:
        steps = self.leaves(domain, value)
        return steps[1:] or [action("begin value"), *steps]

    def _helper(self, job: str, domain: str) -> str:
        if (job, domain) not in self._helpers:
            self._helpers[job, domain] = self.tags.new(f"{job} {identifier(domain)}")
        return self._helpers[job, domain]

    # ---- Declarations

    def declarations(self) -> list[str]:
        lines = [line for domain in self.domains.forms for line in self._stack(domain)]
        done = 0
        while done < len(self._helpers):  # one may call for more
            for (job, domain), tag in list(self._helpers.items())[done:]:
                lines += ["", *(self._same(tag, domain) if job == "same" else self._write(tag, domain))]
                done += 1
        cells, runs = [], []
        for text, tag in self._texts.items():
            end = self.tags.new(f"end of {tag}") if text else "0"
            cells += [code.character(c) + f": {end}" * (n == len(text)) for n, c in enumerate(text, 1)]
            runs.append(f"({len(text)}, {end}): {tag}")
        for stack, filling in (("cell", cells), ("run", runs)):
            lines += ["", *code.wrapped(f"'stack' {stack} = (", filling, ").")] if filling else []
        return lines

    def _stack(self, domain: str) -> Iterator[str]:
        forms, stack = self.domains.forms[domain], f"{identifier(domain)} values"
        width = max(len(_fields(form)) for form in forms)
        selectors = ["form", *(f"part {number}" for number in range(1, width + 1))]
        blocks = [f"({f.index + 1}{', 0' * width}): {self.form(f)}" for f in forms if not _fields(f)]
        head = f"'stack' [{10 if width else '= 1 ='}] ({', '.join(selectors)}) {stack}[]"
        yield from ["", *code.comment(str(self.domains.declared[domain]))]
        yield from code.wrapped(f"{head} = (", blocks, ").") if blocks else [f"{head}."]
        for form in filter(_fields, forms):
            parts = [f"p{number}" for number in range(1, len(_fields(form)) + 1)]
            values = [str(form.index + 1), *parts, *["0"] * (width - len(parts))]
            block = ", ".join(
                f"{value}->{selector}" for value, selector in zip(values, selectors, strict=True)
            )
            make = [Step(f"(* {block} *){stack}"), Step(f">>{stack}->value")]
            take = [
                Step(f"{s}*{stack}[value]->{part}") for s, part in zip(selectors[1:], parts, strict=False)
            ]
            test = [Step(f"form*{stack}[value]={form.index + 1}")] * (not form.only)
            given, giving = "".join(f"+>{part}" for part in parts), "".join(f"+{part}>" for part in parts)
            yield from code.rule(f"'action' make {self.form(form)}{given}+value>", Compound([make]))
            head = f"'{'function' if form.only else 'question'}' is {self.form(form)}+>value{giving}"
            yield from code.rule(head, Compound([test + take]))

    def _taken(self, form: Form, value: str, prefix: str) -> tuple[Step, list[str]]:
        parts = [f"{prefix}{number}" for number in range(1, len(_fields(form)) + 1)]
        if not parts:
            return question(f"{value}={self.form(form)}"), parts
        return question(f"is {self.form(form)}", value, *parts, writes=parts), parts

    def _same(self, tag: str, domain: str) -> list[str]:
        alternatives: list[list[Member]] = [[question("one=other")]]
        if element := self.element(domain):
            again: list[Member] = [
                Step("incr+p"),
                Step("incr+q"),
                self.same(element, "cell[p]", "cell[q]"),
                code.Jump("rest"),
            ]
            starts = [
                function("before", "one", "p", writes="p"),
                function("before", "other", "q", writes="q"),
            ]
            loop = Compound([[question("p=last*run[one]")], again], "rest")
            alternatives.append([question("size*run[one]=size*run[other]"), *starts, loop])
        for form in filter(_fields, self.domains.forms.get(domain, ())):
            (one, left), (other, right) = self._taken(form, "one", "p"), self._taken(form, "other", "q")
            pairs = zip(_fields(form), left, right, strict=True)
            alternatives.append([one, other, *(self.same(self.domain(field), p, q) for field, p, q in pairs)])
        return code.rule(f"'question' {tag}+>one+>other", Compound(alternatives))

    def _write(self, tag: str, domain: str) -> list[str]:
        alternatives: list[list[Member]] = []
        if element := self.element(domain):
            again: list[Member] = [Step("incr+p"), *self.leaves(element, "cell[p]"), code.Jump("rest")]
            loop = Compound([[question("p=last*run[value]")], again], "rest")
            alternatives.append([function("before", "value", "p", writes="p"), loop])
        forms = self.domains.forms.get(domain, ())
        for form in forms:
            test, parts = self._taken(form, "value", "p")
            members: list[Member] = [] if form.only and not parts else [test]
            values = iter(parts)
            for part in form.parts:
                if isinstance(part, model.Variable):
                    members += self.leaves(self.domain(part), next(values))
                else:
                    members += [action("separate"), *code.write(literal_text(part))]
            alternatives.append(members if form.parts else [*members, action("write", '""')])
        return code.rule(f"'action' {tag}+>value", Compound(alternatives + [[]] * (len(forms) > 1)))


class Expressions:
    """The members that build values and take them apart, in one rule."""

    def __init__(self, values: Values) -> None:
        self.values = values
        self.temporaries = 0

    def temporary(self) -> str:
        self.temporaries += 1
        return f"Temp{self.temporaries}"

    def build(self, tree: AffixTree, members: list[Member], into: str | None = None) -> str:
        """The source that has the value once the members have run."""
        match tree:
            case Construction(form) if _fields(form):
                parts = [self.build(child, members) for _, child in _children(tree)]
                into = into or self.temporary()
                members.append(action(f"make {self.values.form(form)}", *parts, into, writes=[into]))
                return into
            case Listing((Splice(variable),)) | (model.Variable() as variable):
                source = identifier(variable)
            case Listing(()):
                source = "empty run"
            case Listing(elements):
                return self._build_list(elements, members, into or self.temporary())
            case Construction(form):
                source = self.values.form(form)
            case _:
                assert isinstance(tree, model.String | model.Integer)
                source = self.values.constant(tree)
        if into:
            members.append(Step(f"{source}->{into}", [into]))
        return into or source

    def _build_list(self, elements: tuple[AffixTree | Splice, ...], members: list[Member], into: str) -> str:
        parts = [
            identifier(e.variable) if isinstance(e, Splice) else self.build(e, members) for e in elements
        ]
        steps = [
            action("append all" if isinstance(e, Splice) else "append", p)
            for e, p in zip(elements, parts, strict=True)
        ]
        start = self.temporary()
        if isinstance(elements[0], Splice):
            steps[0] = action("begin with", parts[0], start, writes=[start])
        else:
            steps.insert(0, function("begin list", start, writes=[start]))
        members += [*steps, action("end list", start, into, writes=[into])]
        return into

    def write(self, tree: AffixTree | Splice, alone: bool = True) -> list[Member]:
        """An actual of `produce` or `error`."""
        if isinstance(tree, Listing):
            return [
                action("begin value"),
                *(step for part in tree.elements for step in self.write(part, False)),
            ]
        if isinstance(tree, model.Variable):
            return (self.values.write if alone else self.values.leaves)(
                self.values.domain(tree), identifier(tree)
            )
        assert isinstance(tree, model.Mark | model.String | model.Integer)
        return [action("separate")] * (not alone) + code.write(literal_text(tree))

    def receive(self, pattern: AffixTree | None, known: set[str], later: list[Member]) -> str:
        """Where to put a value; `later` then matches it with the pattern."""
        if pattern is None:
            return "#"
        if isinstance(pattern, model.Variable) and str(pattern) not in known:
            known.add(str(pattern))
            return identifier(pattern)
        subject = self.temporary()
        self.match(pattern, subject, known, later)
        return subject

    def match(self, pattern: AffixTree, subject: str, known: set[str], members: list[Member]) -> None:
        match pattern:
            case Listing((Splice(variable),)) | (model.Variable() as variable):
                name = identifier(variable)
                if str(variable) in known:
                    members.append(self.values.same(self.values.domain(variable), subject, name))
                else:
                    known.add(str(variable))
                    members.append(Step(f"{subject}->{name}", [name]))
            case Construction(form) if _fields(form):
                later: list[Member] = []
                parts = [self.receive(child, known, later) for _, child in _children(pattern)]
                text = code.called(f"is {self.values.form(form)}", subject, *parts)
                members += [Step(text, parts, fails=not form.only), *later]
            case Construction(form):
                members += [question(f"{subject}={self.values.form(form)}")] * (not form.only)
            case Listing(elements):
                self._match_list(elements, subject, known, members)
            case _:
                domain = "TEXT" if isinstance(pattern, model.String) else "INT"
                members.append(self.values.same(domain, subject, self.build(pattern, members)))

    def _match_list(
        self, elements: tuple[AffixTree | Splice, ...], subject: str, known: set[str], members: list[Member]
    ) -> None:
        size = len(elements)
        middle = next((index for index, element in enumerate(elements) if isinstance(element, Splice)), size)
        members.append(question(f"size*run[{subject}]{f'={size}' if middle == size else f'>={size - 1}'}"))
        for index, element in sorted(enumerate(elements), key=lambda pair: pair[0] == middle):
            later: list[Member] = []
            behind = size - 1 - index
            if isinstance(element, Splice):
                into = self.receive(element.variable, known, later)
                members.append(action("sublist", subject, index, behind, into, writes=[into]))
            else:
                into = self.receive(element, known, later)
                place = (
                    ("element", subject, index + 1)
                    if index < middle
                    else ("element from end", subject, behind)
                )
                members.append(function(*place, into, writes=[into]))
            members += later


def literal_text(part: model.Mark | model.String | model.Integer) -> str:
    return part.text if isinstance(part, model.String) else str(part)


def _children(tree: Construction) -> list[tuple[model.Variable, AffixTree]]:
    pairs = zip(tree.form.parts, tree.children, strict=True)
    return [(part, child) for part, child in pairs if isinstance(part, model.Variable)]


def _wish(form: Form) -> str:
    marks = " ".join(part.word for part in form.parts if isinstance(part, model.Mark))
    return f"{form.domain} {marks or (f'form {form.index + 1}' if form.parts else 'empty')}"
