"""The readings of a sheet in every layout, and the one that survives the evidence."""

from __future__ import annotations

from collections.abc import Sequence

from exact.errors import quote
from exact.formats.notices import listing
from exact.formats.sheets import headings
from exact.formats.sheets.as_choices import choice_readings
from exact.formats.sheets.as_grids import grid_readings
from exact.formats.sheets.as_lists import list_readings
from exact.formats.sheets.as_long import long_readings
from exact.formats.sheets.cells import Sheet
from exact.formats.sheets.frames import frames
from exact.formats.sheets.hints import Hints
from exact.formats.sheets.reading import Reading, Support

_PROPOSERS = {
    "choices": choice_readings,
    "ranks": grid_readings,
    "levels": grid_readings,
    "list": list_readings,
    "long": long_readings,
}


def readings_of(sheet: Sheet, hints: Hints) -> list[Reading]:
    """All that the options allow, those with the most support first."""
    if hints.layout:
        layouts = [hints.layout]
    elif hints.levels or hints.higher_is_better:
        layouts = ["ranks", "long"]
    else:
        layouts = ["choices", "ranks", "list", "long"]
    readings = []
    for frame in frames(sheet, hints):
        for reading in (each for layout in layouts for each in _PROPOSERS[layout](frame) if each.columns):
            _weigh(reading)
            readings.append(reading)
    return sorted(readings, key=lambda reading: -reading.support)


def leading(readings: Sequence[Reading]) -> list[Reading]:
    """Those with the most support."""
    return [each for each in readings if each.support == readings[0].support]


def survivor(readings: Sequence[Reading]) -> Reading | None:
    """The only leading reading without a doubt, if something supports it."""
    rivals = leading(readings)
    alive = [each for each in rivals if each.support and not each.doubts]
    if len(alive) != 1:
        return None
    # Another part of the sheet may hold the preferences, in a form that needs an option.
    elsewhere = any(set(each.columns).isdisjoint(alive[0].columns) for each in rivals)
    return None if elsewhere and alive[0].support < Support.NUMBERED else alive[0]


def names_are_goods(reading: Reading) -> bool:
    """Is the column of names headed by a word such as "project", which the user has not confirmed?"""
    if not reading.names or reading.frame.hints.settles("name_column"):
        return False
    heading = reading.frame.heading(reading.names[0])
    return headings.names_a_kind(heading) and not headings.name_likelihood(heading)


def _weigh(reading: Reading) -> None:
    """The evidence that is the same for every layout."""
    frame, names = reading.frame, reading.names
    if frame.doubt:
        reading.doubt("header_row", frame.doubt)
        reading.support = Support.NONE
    elif frame.hints.columns is not None and frame.hints.settles("layout"):
        reading.support = max(reading.support, Support.CELLS)
    once = names and reading.layout != "long" and reading.support < Support.NUMBERED
    if once and 3 * len(set(frame.rows(names))) <= 2 * len(frame.body):
        reading.doubt("name_column", f"the names in column {quote(frame.label(names[0]))} repeat")
    if names_are_goods(reading):
        reading.doubt("name_column", f"column {quote(frame.label(names[0]))} seems to list goods, not agents")
    for row in frame.body:
        if headings.is_about_goods(row.first):
            cells = [row.cell(k) for k in reading.columns]
            if any(cells) and row.first not in cells:
                reading.strays.append(row.number)
    if reading.strays:
        reading.strays = sorted(set(reading.strays))
        reading.doubt("skip_rows", f"row {listing(reading.strays)} does not look like an agent's")
