"""What cells look like, whatever their headings say. Cells come folded, with "" for an empty one."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from functools import lru_cache

from exact.errors import InputError
from exact.formats.sheets import headings
from exact.formats.sheets.cells import looks_numeric
from exact.numbers.gate import Scalar, rational

Cells = Sequence[str]


@lru_cache(1 << 12)
def rank_of(cell: str) -> Scalar | None:
    """The number in a cell, in digits or as in "2nd choice". Only a reading that is taken checks its form."""
    if not looks_numeric(cell):
        return headings.rank_in_words(cell) if len(cell) < 40 else None
    try:
        return rational(cell.replace(",", ".").rstrip("% ")[:40])
    except InputError:
        return None


def numbers_in(row: Iterable[str]) -> list[Scalar]:
    return sorted(value for cell in row if cell and (value := rank_of(cell)) is not None)


def are_ranks(values: Sequence[Scalar]) -> bool:
    """Do sorted numbers count from 1 without gaps, in one of the usual ways of numbering a tie?

    >>> [are_ranks(row) for row in ([1, 2, 2, 3], [1, 2, 2, 4], [1, 2, 4], [2, 3])]
    [True, True, False, False]
    """
    different = sorted(set(values))
    spans = [(bisect_left(values, value) + 1, bisect_right(values, value)) for value in different]
    return (
        different == list(range(1, len(different) + 1))
        or different == [first for first, _ in spans]
        or [2 * value for value in different] == [first + last for first, last in spans]
    )


def are_strict_ranks(values: Sequence[Scalar]) -> bool:
    return list(values) == list(range(1, len(values) + 1))


def counts_up(cells: Cells) -> bool:
    """Are they 1, 2, 3 and so on, or 0, 1, 2?"""
    return any(list(cells) == [str(k + start) for k in range(len(cells))] for start in (0, 1))


def nearly_all(facts: Sequence[bool]) -> bool:
    """People make slips, so three in four will do."""
    return 4 * sum(facts) >= 3 * len(facts) > 0


def most(facts: Sequence[bool]) -> bool:
    return 2 * sum(facts) > len(facts)


def repeats(row: Cells) -> bool:
    return len({*row, ""}) - 1 < len(row) - row.count("")


def has_gap(row: Cells) -> bool:
    """Is a cell filled after an empty one?"""
    return "" in row[: len(row) - row.count("")]


def shape(cell: str) -> str:
    """A cell with "9" for each number and "a" for each stretch of words."""
    return re.sub(r"[^\d@]*[^\W\d][^\d@]*", "a", re.sub(r"\d+", "9", cell[:200]))


def overlap(values: set[str], pool: set[str]) -> bool:
    """Is at least half of some values in a pool?"""
    return 2 * len(values & pool) >= len(values) > 0


def items_of(cell: str, separator: str) -> list[list[str]]:
    """The classes of a list in one cell, without brackets, quotation marks or numbering.

    >>> items_of("1. Maps; 2. Nets = Oils;", ";"), items_of("['a', 'b']", ",")
    ([['Maps'], ['Nets', 'Oils']], [['a'], ['b']])
    """
    if bracketed := re.fullmatch(r"\s*[\[(](.*)[\])]\s*", cell, re.DOTALL):
        cell = re.sub(r"""(?:^|(?<=,))\s*(['"])(.*?)\1\s*(?=,|$)""", r"\2", bracketed[1])
    parts = (re.sub(r"^\s*[0-9]{1,3}[.):] +(?=\S)", "", part) for part in cell.split(separator))
    classes = ([good.strip() for good in re.split(" [=~] ", part) if good.strip()] for part in parts)
    return list(filter(None, classes))


def separator_in(cells: Iterable[str]) -> str | None:
    """What separates the items of lists, if half of the cells have several."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    for separator in ">;|\n, ":
        having = [cell for cell in filled if separator in cell]
        codes = separator != " " or all(re.search(r"\d", item) for cell in having for item in cell.split())
        if codes and 2 * len(having) >= len(filled) > 0:
            return separator
    return None
