"""Readings with a whole ranking in one cell."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import combinations

from exact.errors import quote
from exact.formats.sheets import headings
from exact.formats.sheets.evidence import items_of, most, repeats, separator_in
from exact.formats.sheets.frames import Frame
from exact.formats.sheets.reading import Reading, Support, given_columns, name_columns
from exact.formats.spelling import fold

_SAMPLE = 200  # rows that are searched for two orders of one pair
_ITEMS = 20  # of each


def raw_cells(frame: Frame, column: int) -> list[str]:
    """As they were typed, with their line breaks."""
    return [
        row.raw[column] if cell else "" for row, cell in zip(frame.body, frame.cells[column], strict=True)
    ]


def list_readings(frame: Frame) -> Iterator[Reading]:
    given, told = given_columns(frame), frame.hints.layout == "list"
    if given is not None and len(given) > 1:
        return
    for k in given or [
        k for k in frame.used if not frame.is_aside(k) and not headings.is_remark(frame.heading(k))
    ]:
        cells, heading = raw_cells(frame, k)[:_SAMPLE], frame.heading(k)
        separator = separator_in(cells)
        if separator is None:
            if told and given:
                yield Reading(frame, "list", name_columns(frame, [k]), [k], Support.CELLS)
            continue
        lists = [[fold(tie[0]) for tie in items_of(cell, separator)] for cell in cells if cell]
        pairs = {pair for items in lists for pair in combinations(items[:_ITEMS], 2)}
        # Ticked boxes come in the order of the form, and a name with a comma in it has one order too.
        ordered = any((second, first) in pairs for first, second in pairs if first != second)
        recurring = len({item for items in lists for item in items}) < sum(map(len, lists))
        decimals = all(re.fullmatch(r"[0-9]+(,[0-9]+)?", cell) for cell in cells if cell)
        support = Support.NONE
        if headings.asks_for_order(heading) and headings.choice_number(heading) is None:
            support = Support.HEADINGS if ordered or recurring or separator in ">;|" else Support.NONE
        elif separator == ">" or (ordered and (not decimals or headings.asks_for_choice(heading))):
            support = Support.CELLS
        if told and (given or ordered or recurring or len(frame.used) <= 2):
            support = max(support, Support.CELLS)
        if support is Support.NONE and not recurring and not headings.asks_for_choice(heading):
            continue
        reading = Reading(frame, "list", name_columns(frame, [k]), [k], support)
        if most([repeats(items) for items in lists]):
            reading.doubt("layout", f"most lists under {quote(frame.label(k))} repeat an item")
        if headings.asks_for_ticks(heading):
            reading.doubt("layout", f"{quote(heading)} asks for ticks, which have no order")
        elif support is Support.CELLS and separator != ">":
            reading.warn(
                "layout", f"took the order within the cells of column {quote(frame.label(k))} for a ranking"
            )
        yield reading
