"""The columns that an option lists."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence

from exact.errors import InputError, quote, unknown
from exact.formats.spelling import fold


def select(
    items: Sequence[str], headings: Mapping[int, str], option: str, suits: Callable[[list[int]], bool]
) -> list[int]:
    """All by heading, or all by number. Where they could be either, only one way must ``suit``.

    The first item may settle that, by beginning with "heading:" or "number:".
    """
    by_heading: dict[str, list[int]] = {}
    for k, heading in headings.items():
        by_heading.setdefault(fold(heading), []).append(k)
    way, colon, first = items[0].partition(":") if items else ("", "", "")
    if colon and way in ("heading", "number") and fold(items[0]) not in by_heading:
        items = [first.strip(), *items[1:]]
    else:
        way = ""
    if fold(whole := ", ".join(items)) in by_heading:
        items = [whole]
    spans = [re.fullmatch(r"([0-9]{1,9})(?: ?- ?([0-9]{1,9}))?", item) for item in items]
    numbers = [(int(span[1]), int(span[2] or span[1])) for span in spans if span]
    if way == "number" and len(numbers) < len(items):
        raise InputError(f"expected numbers like 3-7,9; got {quote(whole)}", option)
    if way == "heading" or len(numbers) < len(items):
        chosen = _by_heading(items, by_heading, headings, option)
    elif way == "number" or not all(fold(item) in by_heading for item in items):
        chosen = _by_number(numbers, headings, option)
    else:
        chosen = _by_heading(items, by_heading, headings, option)
        if all(1 <= low <= high <= max(headings) + 1 for low, high in numbers):
            other = _by_number(numbers, headings, option)
            if other != chosen and suits(other) == suits(chosen):
                listed = ",".join(items)
                cause = f"{listed} could be headings or numbers of columns"
                raise InputError(f"{cause}; write heading:{listed} or number:{listed}", option)
            chosen = other if suits(other) else chosen
    if len(set(chosen)) < len(chosen):
        raise InputError("a column is listed twice", option)
    return chosen


def _by_heading(
    items: Sequence[str], by_heading: Mapping[str, list[int]], headings: Mapping[int, str], option: str
) -> list[int]:
    for item in items:
        if fold(item) not in by_heading:
            raise unknown("column", item, filter(None, headings.values()), option)
        if len(by_heading[fold(item)]) > 1:
            raise InputError(f"several columns are headed {quote(item)}; give numbers", option)
    return [by_heading[fold(item)][0] for item in items]


def _by_number(spans: Sequence[tuple[int, int]], headings: Mapping[int, str], option: str) -> list[int]:
    width = max(headings) + 1
    for low, high in spans:
        if not 1 <= low <= high <= width:
            shown = str(low) if low == high else f"{low}-{high}"
            raise InputError(f"no column {shown}; the columns are 1-{width}", option)
    return [k for low, high in spans for k in range(low - 1, high) if k in headings]


def spelt(numbers: Sequence[int]) -> tuple[str, ...]:
    """Numbers as an option takes them, with a span for each run.

    >>> spelt([3, 4, 5, 9, 2])
    ('3-5', '9', '2')
    """
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] + 1 == number:
            runs[-1].append(number)
        else:
            runs.append([number])
    return tuple(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
