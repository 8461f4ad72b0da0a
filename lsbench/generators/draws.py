"""Random numbers that depend on nothing but their label.

They are words of SHAKE-256, which a standard fixes, so no machine and no release of Python or numpy
can change them. As each quantity has a label of its own, changing one setting of a generator leaves
all the other numbers as they were.
"""

import hashlib
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

_Item = TypeVar("_Item")
_WORD = 2**64


class Wholes(NamedTuple):
    """The uniform distribution on the integers from `low` to `high`, both included."""

    low: int
    high: int


class Reals(NamedTuple):
    """The uniform distribution from `low` to `high`."""

    low: float
    high: float


@dataclass(frozen=True)
class Draws:
    """`draws["size", 3].whole(span)` is the same number whenever it is asked for."""

    label: str

    def __getitem__(self, parts: object) -> "Draws":
        named = parts if isinstance(parts, tuple) else (parts,)
        return Draws("/".join([self.label, *map(str, named)]))

    def wholes(self, span: Wholes, count: int) -> list[int]:
        low, choices = span.low, span.high - span.low + 1
        return [low + word % choices for word in self._words(count)]

    def whole(self, span: Wholes) -> int:
        return self.wholes(span, 1)[0]

    def real(self, span: Reals) -> float:
        return span.low + (span.high - span.low) * (self._words(1)[0] / _WORD)

    def happens(self, chance: float) -> bool:
        return self._words(1)[0] < chance * _WORD

    def sample(self, items: Sequence[_Item], count: int) -> list[_Item]:
        """`count` of the items, in their own order."""
        left = list(range(len(items)))
        chosen = [left.pop(word % len(left)) for word in self._words(count)]
        return [items[index] for index in sorted(chosen)]

    def _words(self, count: int) -> tuple[int, ...]:
        return struct.unpack(f"<{count}Q", hashlib.shake_256(self.label.encode()).digest(8 * count))
