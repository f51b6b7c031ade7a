"""Dividing an array into sections, by walkways at intervals or by thermal breaks."""

import math
from dataclasses import dataclass

Interval = tuple[float, float]


@dataclass(frozen=True)
class Repeat:
    """Things `size` long that follow one another at `step`."""

    size: float
    step: float

    def length_of(self, count: int) -> float:
        return (count - 1) * self.step + self.size

    def count_in(self, length: float) -> int:
        return math.floor((length - self.size) / self.step + 1e-9) + 1


def sections(extent: Interval, repeat: Repeat, *, most: int, between: float, even: bool = True) -> list[Interval]:
    """Stretches of at most `most` things with `between` clear between them, holding as many as can be, centred.

    They are near-equal, or with `even` off, full but for the last.
    """
    low, high = extent
    if repeat.count_in(high - low) <= most:
        return [extent]
    between = max(between, repeat.step - repeat.size)
    extra = between - (repeat.step - repeat.size)

    def held(parts: int) -> int:
        return min(parts * most, repeat.count_in(high - low - (parts - 1) * extra))

    enough = math.ceil((high - low + between) / (repeat.length_of(most) + between))
    parts = max(range(max(enough - 1, 1), enough + 1), key=held)
    total = held(parts)
    counts = [(total + index) // parts if even else min(most, total - index * most) for index in range(parts)]
    start = (low + high - repeat.length_of(total) - (parts - 1) * extra) / 2
    found = []
    for count in counts:
        found.append((start, start + repeat.length_of(count)))
        start = found[-1][1] + between
    return found
