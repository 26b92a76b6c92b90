"""A stack or table of the VM, with the standard externals on lists and strings."""

from __future__ import annotations

from alice.vm import utf8
from alice.vm.faults import Fault
from alice.words import pack, unpack, wrap

MOST_WORDS = 2**26  # in one list, whatever its addresses allow; a word takes up to 40 bytes here


class List:
    """`cells[0]` is at the address `base`."""

    __slots__ = (
        "_block",
        "_text",
        "base",
        "calibre",
        "cells",
        "first",
        "last",
        "lower",
        "lowest",
        "name",
        "room",
    )

    def __init__(self, name: str, calibre: int, first: int, last: int, cells: list[int]) -> None:
        self.name, self.calibre, self.first, self.last, self.cells = name, calibre, first, last, cells
        self.lowest = first + calibre - 1
        self._block: list[int] = []  # the string that was last looked at
        self._text = ""
        self._rebase(first)

    def _rebase(self, base: int) -> None:
        self.base, self.lower = base, base + self.calibre - 1
        self.room = min(self.last - base + 1, MOST_WORDS)

    @property
    def upper(self) -> int:
        return self.base + len(self.cells) - 1

    def outside(self, index: int, offset: int) -> Fault | None:
        if self.base + offset <= index <= self.upper:
            return None
        if not self.cells:
            return Fault(f"the index {index} is outside '{self.name}', which is empty")
        return Fault(
            f"the index {index} is outside '{self.name}', which runs from {self.lower} to {self.upper}"
        )

    def word(self, index: int, offset: int) -> int:
        if fault := self.outside(index, offset):
            raise fault
        return self.cells[index - offset - self.base]

    def full(self) -> Fault:
        return Fault(f"the stack '{self.name}' is full: it has room for {self.room} words")

    def extend(self, words: list[int]) -> None:
        if len(self.cells) + len(words) > self.room:
            raise self.full()
        self.cells += words

    def _check_block(self) -> None:
        if len(self.cells) < self.calibre:
            raise Fault(f"the stack '{self.name}' is empty")

    def unstack(self) -> None:
        cells, calibre = self.cells, self.calibre
        if len(cells) < calibre:
            self._check_block()
        del cells[-calibre:]

    def unstack_to(self, pointer: int) -> None:
        if not self.base - 1 <= pointer <= self.upper:
            raise Fault(f"cannot unstack '{self.name}' to {pointer}: that is outside it")
        del self.cells[pointer - self.base + 1 :]

    def unqueue(self) -> None:
        self._check_block()
        self.unqueue_to(self.lower + self.calibre)

    def unqueue_to(self, pointer: int) -> None:
        words = pointer - self.lower
        if not 0 <= words <= len(self.cells) or words % self.calibre:
            raise Fault(f"cannot unqueue '{self.name}' to {pointer}: that is no block of it")
        del self.cells[:words]
        self._rebase(self.base + words)

    def scratch(self) -> None:
        self.cells.clear()

    def request_space(self, words: int) -> bool:
        return len(self.cells) + words <= self.room

    # ---- Strings

    def _string(self, pointer: int) -> list[int] | None:
        cells, end = self.cells, pointer - self.base
        if 2 <= end < len(cells) and 3 <= (width := cells[end]) <= end + 1:
            block = cells[end + 1 - width : end + 1]
            if 0 <= block[-2] < 4 * width - 8 and 0 <= block[-3] < 0x100_0000:
                return block
        return None

    def block(self, pointer: int) -> list[int]:
        block = self._string(pointer)
        if block is None:
            raise Fault(f"{pointer} does not point to a string in '{self.name}'")
        return block

    def data(self, pointer: int) -> bytes:
        return unpack(self.block(pointer)[:-2])

    def text(self, pointer: int) -> str:
        end = pointer - self.base + 1
        block = self._block
        if not (0 < len(block) <= end and self.cells[end - len(block) : end] == block):
            block = self.block(pointer)
            self._block, self._text = block, _TEXTS.get(key := tuple(block)) or _remembered(key)
        return self._text

    def is_string(self, pointer: int) -> bool:
        return self._string(pointer) is not None

    def string_length(self, pointer: int) -> int:
        return self.block(pointer)[-2]

    def string_width(self, pointer: int) -> int:
        return self.block(pointer)[-1]

    def previous_string(self, pointer: int) -> int:
        return pointer - self.block(pointer)[-1]

    def unstack_string(self) -> None:
        del self.cells[-self.block(self.upper)[-1] :]

    def string_elem(self, pointer: int, index: int) -> int | None:
        text = self.text(pointer)
        return ord(text[index]) if 0 <= index < len(text) else None

    def compare_string(self, pointer: int, other: List, theirs: int) -> int:
        return _order(self.text(pointer), other.text(theirs))

    def compare_string_n(self, pointer: int, other: List, theirs: int, most: int) -> int:
        left, right = self.text(pointer)[: max(most, 0)], other.text(theirs)[: max(most, 0)]
        return _order(left, right)

    def string_hash(self, pointer: int) -> int:
        code = 0x811C9DC5  # FNV-1a
        for byte in self.data(pointer):
            code = (code ^ byte) * 0x01000193 & 0xFFFFFFFF
        return code >> 1

    def pack_string(self, count: int, target: List) -> None:
        if not 0 <= count <= len(self.cells):
            raise Fault(f"cannot pack {count} characters: '{self.name}' has {len(self.cells)}")
        codes = self.cells[len(self.cells) - count :]
        if codes and not (min(codes) > 0 and max(codes) < 0xD800):
            for code in codes:
                if not utf8.is_character(code):
                    raise Fault(f"cannot pack {code}: it is no character")
        target.extend(pack("".join(map(chr, codes))))

    def unpack_string(self, pointer: int, target: List) -> None:
        target.extend([*map(ord, self.text(pointer))])

    def copy_string(self, pointer: int, target: List) -> None:
        target.extend(self.block(pointer))

    def overwrite_string(self, pointer: int, data: bytes) -> None:
        """With other bytes, as many as it has."""
        start = pointer - self.base + 1 - self.string_width(pointer)
        for index in range(0, len(data), 4):
            self.cells[start + index // 4] = wrap(int.from_bytes(data[index : index + 4], "little"))


_TEXTS: dict[tuple[int, ...], str] = {}  # decoding a block costs more than looking it up


def _remembered(block: tuple[int, ...]) -> str:
    text = utf8.decode(unpack(list(block[:-2])))
    if len(block) < 64:
        if len(_TEXTS) > 50_000:
            _TEXTS.clear()
        _TEXTS[block] = text
    return text


def _order(left: str, right: str) -> int:
    if left == right:
        return 0
    return -1 if left < right else 1
