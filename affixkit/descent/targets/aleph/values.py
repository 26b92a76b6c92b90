"""Affix values in ALEPH, a word each.

An INT is itself, a TEXT or a list points to a run of cells, and any other value to a block on its domain's
stack. A form without variables has just one block, which is there from the start.
"""

from __future__ import annotations

from collections.abc import Iterator

from affixkit import model
from affixkit.analysis.affixes.domains import Domains
from affixkit.analysis.syntax.affix_trees import Form
from affixkit.descent.targets.aleph import code
from affixkit.descent.targets.aleph.code import Atom, Compound, Piece, action, function, question
from affixkit.support.diagnostics import Findings

_LEAST, _MOST = -(2**31), 2**31 - 1


def identifier(variable: model.Variable | str) -> str:
    """Variables are in capitals and all other tags are not, so they cannot clash. A tag has no underscore."""
    name = str(variable).replace("_", " x ")
    if name.endswith("*"):
        return f"all {name[:-1]}"
    return f"the {name}" if "x" in name else name


def fields(form: Form) -> list[model.Variable]:
    return [part for part in form.parts if isinstance(part, model.Variable)]


class AlephValues:
    """The tags of forms and texts, and the rules that the domains need."""

    def __init__(self, domains: Domains, tags: code.Tags, findings: Findings) -> None:
        self.domains, self.tags, self.findings = domains, tags, findings
        self._forms = {form: tags.new(_wish(form)) for forms in domains.forms.values() for form in forms}
        self._texts: dict[str, str] = {}
        self._helpers: dict[tuple[str, str], str] = {}
        self._refused: set[object] = set()

    def domain(self, variable: model.Variable) -> str:
        """That of `V*` is written so too."""
        domain = str(self.domains.resolve(variable))
        return f"{domain}*" if variable.collected else domain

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

    def same(self, domain: str, one: str, other: str) -> Atom:
        if domain == "TEXT":
            return question("same text", one, other)
        if self.is_word(domain):
            return question(f"{one}={other}")
        return question(self._helper("same", domain), one, other)

    def is_word(self, domain: str) -> bool:
        """Whether equal values are equal words."""
        forms = self.domains.forms.get(domain, ())
        return domain != "TEXT" and not self.element(domain) and not any(map(fields, forms))

    def leaves(self, domain: str, value: str) -> list[Piece]:
        """Write a value as part of a larger one."""
        if domain in self.domains.forms or self.element(domain):
            return [action(self._helper("write", domain), value)]
        return [action("separate"), action("write text" if domain == "TEXT" else "write int", value)]

    def write(self, domain: str, value: str) -> list[Piece]:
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
        cells: list[str] = []
        runs = []
        for text, tag in self._texts.items():
            end = self.tags.new(f"end of {tag}") if text else "0"
            cells += map(code.character, text)
            if text:
                cells[-1] += f": {end}"
            runs.append(f"({len(text)}, {end}): {tag}")
        for stack, filling in (("cell", cells), ("run", runs)):
            lines += ["", *code.wrapped(f"'stack' {stack} = (", filling, ").")] if filling else []
        return lines

    def _stack(self, domain: str) -> Iterator[str]:
        forms, stack = self.domains.forms[domain], f"{identifier(domain)} values"
        width = max(len(fields(form)) for form in forms)
        selectors = ["form", *(f"part {number}" for number in range(1, width + 1))]
        blocks = [f"({f.index + 1}{', 0' * width}): {self.form(f)}" for f in forms if not fields(f)]
        head = f"'stack' [{10 if width else '= 1 ='}] ({', '.join(selectors)}) {stack}[]"
        yield from ["", *code.comment(str(self.domains.declared[domain]))]
        yield from code.wrapped(f"{head} = (", blocks, ").") if blocks else [f"{head}."]
        for form in filter(fields, forms):
            parts = [f"p{number}" for number in range(1, len(fields(form)) + 1)]
            values = [str(form.index + 1), *parts, *["0"] * (width - len(parts))]
            block = ", ".join(
                f"{value}->{selector}" for value, selector in zip(values, selectors, strict=True)
            )
            make = [Atom(f"(* {block} *){stack}"), Atom(f">>{stack}->value")]
            take = [
                Atom(f"{s}*{stack}[value]->{part}") for s, part in zip(selectors[1:], parts, strict=False)
            ]
            test = [] if form.only else [Atom(f"form*{stack}[value]={form.index + 1}")]
            given, giving = "".join(f"+>{part}" for part in parts), "".join(f"+{part}>" for part in parts)
            yield from code.rule(f"'action' make {self.form(form)}{given}+value>", Compound([make]))
            head = f"'{'function' if form.only else 'question'}' is {self.form(form)}+>value{giving}"
            yield from code.rule(head, Compound([test + take]))

    def _taken(self, form: Form, value: str, prefix: str) -> tuple[Atom, list[str]]:
        parts = [f"{prefix}{number}" for number in range(1, len(fields(form)) + 1)]
        if not parts:
            return question(f"{value}={self.form(form)}"), parts
        return question(f"is {self.form(form)}", value, *parts, writes=parts), parts

    def _same(self, tag: str, domain: str) -> list[str]:
        alternatives: list[list[Piece]] = [[question("one=other")]]
        if element := self.element(domain):
            again: list[Piece] = [
                Atom("incr+n"),
                function("element", "one", "n", "p", writes="p"),
                function("element", "other", "n", "q", writes="q"),
                self.same(element, "p", "q"),
                code.Goto("rest"),
            ]
            loop = Compound([[question("n=size*run[one]")], again], "rest")
            alternatives.append([question("size*run[one]=size*run[other]"), Atom("0->n", "n"), loop])
        for form in filter(fields, self.domains.forms.get(domain, ())):
            (one, left), (other, right) = self._taken(form, "one", "p"), self._taken(form, "other", "q")
            pairs = zip(fields(form), left, right, strict=True)
            alternatives.append([one, other, *(self.same(self.domain(field), p, q) for field, p, q in pairs)])
        return code.rule(f"'question' {tag}+>one+>other", Compound(alternatives))

    def _write(self, tag: str, domain: str) -> list[str]:
        alternatives: list[list[Piece]] = []
        if element := self.element(domain):
            taken = function("element", "value", "n", "p", writes="p")
            again: list[Piece] = [Atom("incr+n"), taken, *self.leaves(element, "p"), code.Goto("rest")]
            loop = Compound([[question("n=size*run[value]")], again], "rest")
            alternatives.append([Atom("0->n", "n"), loop])
        forms = self.domains.forms.get(domain, ())
        for form in forms:
            test, parts = self._taken(form, "value", "p")
            members: list[Piece] = [] if form.only and not parts else [test]
            values = iter(parts)
            for part in form.parts:
                if isinstance(part, model.Variable):
                    members += self.leaves(self.domain(part), next(values))
                else:
                    members += [action("separate"), *code.write(literal_text(part))]
            alternatives.append(members if form.parts else [*members, action("write", '""')])
        if len(forms) > 1:
            alternatives.append([])
        return code.rule(f"'action' {tag}+>value", Compound(alternatives))


def literal_text(part: model.Mark | model.String | model.Integer) -> str:
    return part.text if isinstance(part, model.String) else str(part)


def _wish(form: Form) -> str:
    marks = " ".join(part.word for part in form.parts if isinstance(part, model.Mark))
    return f"{form.domain} {marks or (f'form {form.index + 1}' if form.parts else 'empty')}"
