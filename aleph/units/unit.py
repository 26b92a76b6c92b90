"""What reading a unit's files yields."""

from __future__ import annotations

from affixkit.support.diagnostics import Findings, Label
from aleph.options import Dialect
from aleph.syntax import tree
from aleph.units.scope import Context, Item, Module, Settings

_FIXED = ("shiftaffixblock", "getaffixblockno")


class Unit:
    def __init__(self, dialect: Dialect, findings: Findings) -> None:
        self.dialect, self.findings = dialect, findings
        self.title = "aleph" if dialect == "2025" else ""
        self.main = Module()
        self.modules = [self.main]
        self.libraries: list[Module] = []
        self.uses_standard_library = True
        self.root: tuple[tree.Root, Context] | None = None
        self.has_root = False  # if only a broken one
        self.items: list[Item] = []  # those that are compiled whether or not they are used
        self.prototypes: list[Item] = []  # those that do not import
        self.fillings: list[tuple[tree.List, Context]] = []
        self.pointers: dict[tuple[str, int], Item] = {}  # by file and offset
        self.macros: list[tuple[tree.Tag, Context]] = []
        self.front_matter: list[str] = []
        self.back_matter: list[str] = []
        self.dumps: set[str] = set()  # what a run-time error shows, in the 1982 dialect
        self.defined: set[str] = set()  # for ifdef
        self.damaged: set[str] = set()  # names that a syntax error may have cost their definition
        self.incomplete = False  # a file is missing, so any name may be
        self.own_files: list[str] = []
        self.required: list[str] = []  # the files of the modules that it needs
        self.heads: list[str] = []  # the files that it reads only the head of
        self.absent: list[str] = []
        self.changes: dict[
            str, list[tuple[int, Settings]]
        ] = {}  # in each file: the settings from each offset on

    def declare(self, definition: tree.Definition, context: Context) -> None:
        settings, item = context.settings, Item(definition.tag, definition, context)
        if definition.external is not None and not settings.library_mode and self.dialect == "2025":
            help = "write `'pragmat' library mode=on.` before it"
            self.findings.error(
                "pragmat", "an external can be declared in library mode only", item.span, help=help
            )
        if tree.is_prototype(definition):
            item.imported = settings.prototype == "import"
            if item.imported:
                self.define(item)
            else:
                self.prototypes.append(item)
            return
        if not isinstance(definition, tree.List) or definition.declared:
            self.define(item)
        if isinstance(definition, tree.List) and definition.filling is not None:
            self.fillings.append((definition, context))
            for tag in (tag for unit in definition.filling for tag in unit.pointers):
                self.pointers[context.source.name, tag.start] = pointer = Item(tag, None, context)
                self.define(pointer)

    def define(self, item: Item) -> None:
        name, context = item.tag.name, item.context
        self.defined.add(name)
        same = context.module.items.setdefault(name, [])
        earlier = next((each for each in same if each.qualifier == item.qualifier), None) if same else None
        if "@" in name and not context.settings.library_mode:
            self.findings.error("syntax", "@ is a letter in library mode only", item.span)
        if name in _FIXED and self.dialect == "2025" and not context.source.name.startswith("<"):
            self.findings.error("duplicate-name", f"'{item.name}' cannot be redefined", item.span)
        elif earlier is None:
            same.append(item)
            if context.settings.compile and not item.imported and not item.dummy:
                self.items.append(item)
        elif earlier.imported and item.imported:
            self.prototypes.append(item)  # so the two are compared
        elif earlier.imported or item.imported:
            other = Label(earlier.span, "imported here" if earlier.imported else "declared here")
            self.findings.error("prototype", f"'{item.name}' is both imported and declared", item.span, other)
        elif not item.dummy:
            first = Label(earlier.span, "first defined here")
            self.findings.error(
                "duplicate-name", f"'{item.name}' is defined twice", item.span, first, help="rename one"
            )
            self.damaged.add(name)
