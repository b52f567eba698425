"""Multisets up to a permutation group, generated in order with nothing remembered (Read 1978).

A sorted tuple is canonical if no permutation maps it to a smaller one. Dropping its last entry leaves
a canonical tuple, so each class is reached exactly once, by extending canonical prefixes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import factorial


class Orbits:
    """``group`` lists every permutation of the types 0, 1, …, each as the sequence of its images."""

    def __init__(self, group: Sequence[Sequence[int]]) -> None:
        self.group, self.order = group, len(group)
        self.least = [min(images) for images in zip(*group, strict=True)]
        # Only a permutation that sends some entry to the least of its orbit can give a smaller tuple.
        self.movers = [
            {k: g.__getitem__ for k, g in enumerate(group) if g[t] == least}
            for t, least in enumerate(self.least)
        ]

    def least_image(self, entries: tuple[int, ...]) -> tuple[tuple[int, ...], int]:
        """The canonical tuple of a multiset's class, and the number of a permutation that gives it."""
        first = min(map(self.least.__getitem__, entries), default=0)
        movers = (pair for t in set(entries) if self.least[t] == first for pair in self.movers[t].items())
        return min(((tuple(sorted(map(image_of, entries))), k) for k, image_of in movers), default=((), 0))

    def extend(self, prefix: tuple[int, ...], length: int) -> Iterator[tuple[tuple[int, ...], int]]:
        """The canonical tuples of ``length`` that begin with ``prefix``, each with its stabiliser's order."""
        if len(prefix) == length:
            yield prefix, self._stabiliser(list(prefix)) if prefix else self.order
            return
        for t in range(prefix[-1] if prefix else 0, len(self.least)):
            if stabiliser := self._stabiliser([*prefix, t]):
                if len(prefix) + 1 == length:
                    yield (*prefix, t), stabiliser
                else:
                    yield from self.extend((*prefix, t), length)

    def _stabiliser(self, entries: list[int]) -> int:
        """How many permutations fix the multiset, or 0 if it is not canonical."""
        first, least, count, last = entries[0], self.least, 0, -1
        for t in entries:
            if least[t] < first:
                return 0
            if least[t] == first and t != last:
                last = t
                for image_of in self.movers[t].values():
                    image = sorted(map(image_of, entries))
                    if image <= entries:
                        if image < entries:
                            return 0
                        count += 1
        return count


def arrangements(entries: Sequence[int]) -> int:
    """The number of different orders of a sorted multiset."""
    count = factorial(len(entries))
    if len(set(entries)) < len(entries):
        for _, run in groupby(entries):
            count //= factorial(len(list(run)))
    return count
