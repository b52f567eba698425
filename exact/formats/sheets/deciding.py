"""A sheet is read in the one way that explains its cells, or else refused with the ways that are left."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from exact.errors import InputError, quote
from exact.formats.notices import listing, within
from exact.formats.sheets import headings
from exact.formats.sheets.as_choices import choice_readings
from exact.formats.sheets.as_grids import grid_readings
from exact.formats.sheets.as_lists import list_readings
from exact.formats.sheets.as_long import long_readings
from exact.formats.sheets.cells import Sheet
from exact.formats.sheets.evidence import rank_of, repeats
from exact.formats.sheets.frames import Frame, frames
from exact.formats.sheets.hints import Hints
from exact.formats.sheets.rankings import agents_of, preview
from exact.formats.sheets.reading import Reading, Support, free_columns, name_columns
from exact.formats.sheets.selecting import spelt
from exact.formats.spelling import fold
from exact.model.instance import Agent

_PROPOSERS = {
    "choices": choice_readings,
    "ranks": grid_readings,
    "levels": grid_readings,
    "list": list_readings,
    "long": long_readings,
}
_OFFERED, _TRIED = 6, 16  # readings in a refusal
_LEVELS = 12  # words, at most
_TALLEST = 500  # rows of a sheet that is also tried with its agents in columns


def read_choices(sheet: Sheet, hints: Hints) -> tuple[list[Agent], list[str]]:
    """The agents and goods of a sheet, with notes of how it was read."""
    if hints.agents_in_columns is None and _numbers_choices_downwards(sheet):
        hints = replace(hints, agents_in_columns=True)
    with within("with rows and columns exchanged") if hints.agents_in_columns else nullcontext():
        readings = _readings(sheet, hints)
        if (chosen := _survivor(readings)) is None:
            raise _refusal(sheet, hints, readings)
        return agents_of(chosen)


def _numbers_choices_downwards(sheet: Sheet) -> bool:
    first = [headings.choice_number(row.cell(sheet.columns[0])) for row in sheet.rows]
    numbers = [number for number in first if number is not None]
    across = any(
        headings.choice_number(cell) is not None
        for row in sheet.rows[:3]
        for cell in row.cells[sheet.columns[0] + 1 :]
    )
    return len(numbers) > 1 and numbers == list(range(1, len(numbers) + 1)) and not across


def _readings(sheet: Sheet, hints: Hints) -> list[Reading]:
    """All that the options allow, those with the most support first."""
    layouts = (
        [hints.layout]
        if hints.layout
        else ["ranks", "long"]
        if hints.settles("layout")
        else ["choices", "ranks", "list", "long"]
    )
    readings = []
    for frame in frames(sheet.turned() if hints.agents_in_columns else sheet, hints):
        for reading in (each for layout in layouts for each in _PROPOSERS[layout](frame) if each.columns):
            _weigh(reading)
            readings.append(reading)
    return sorted(readings, key=lambda reading: -reading.support)


def _weigh(reading: Reading) -> None:
    """The evidence that is the same for every layout."""
    frame, names = reading.frame, reading.names
    if frame.doubt:
        reading.doubt("header_row", frame.doubt)
        reading.support = Support.NONE
    if frame.hints.columns is not None and frame.hints.settles("layout") and not frame.doubt:
        reading.support = max(reading.support, Support.CELLS)
    once = names and reading.layout != "long" and reading.support < Support.NUMBERED
    if once and 3 * len(set(frame.rows(names))) <= 2 * len(frame.body):
        reading.doubt("name_column", f"the names in column {quote(frame.label(names[0]))} repeat")
    if (
        names
        and headings.names_a_kind(heading := frame.heading(names[0]))
        and not headings.name_likelihood(heading)
    ):
        reading.doubt("name_column", f"column {quote(heading)} seems to list goods, not agents")
    for row in frame.body:
        if (
            headings.is_about_goods(row.first)
            and any(map(row.cell, reading.columns))
            and row.first not in map(row.cell, reading.columns)
        ):
            reading.strays.append(row.number)
    if reading.strays:
        reading.strays = sorted(set(reading.strays))
        reading.doubt("skip_rows", f"row {listing(reading.strays)} does not look like an agent's")


def _survivor(readings: Sequence[Reading]) -> Reading | None:
    if not readings or not (top := readings[0].support):
        return None
    alive = [each for each in readings if each.support == top and not each.doubts]
    if len(alive) != 1:
        return None
    # Another part of the sheet may hold the preferences, in a form that needs an option.
    others = [each for each in readings if each.support == top and top < Support.NUMBERED]
    return None if any(set(each.columns).isdisjoint(alive[0].columns) for each in others) else alive[0]


def _refusal(sheet: Sheet, hints: Hints, readings: Sequence[Reading]) -> InputError:
    """Each reading that it offers has been tried with the very options that it shows."""
    offers: dict[tuple[Agent, ...], Hints] = {}
    errors = []
    for options in islice(_option_sets(sheet, hints, readings), _TRIED):
        try:
            with warnings.catch_warnings(action="ignore"):
                if (reading := _survivor(_readings(sheet, options))) is not None:
                    offers.setdefault(tuple(agents_of(reading)[0]), options)
        except InputError as error:
            errors.append(error)
        if len(offers) == _OFFERED:
            break
    levels = _about_levels(frames(sheet.turned() if hints.agents_in_columns else sheet, hints)[0])
    levels = "" if readings and readings[0].support is Support.NUMBERED else levels
    if not offers:
        return (
            errors[0]
            if errors and not levels
            else InputError(
                levels or "no column holds choices or ranks; name them with --layout and --columns"
            )
        )
    top = [each for each in readings if each.support == readings[0].support]
    doubts = list(dict.fromkeys(doubt for each in top for doubt in each.doubts))
    cause = "; ".join(doubts[:2]) or (
        "it can be read in several ways" if len(offers) > 1 else "nothing confirms a reading"
    )
    text = f"cannot tell how to read the sheet: {cause}. If one of these is right, add its options:"
    lines = [f"  {_sample(agents, offers)}\n      {each.as_arguments()}" for agents, each in offers.items()]
    return InputError(
        "\n".join([text, *lines, f"If none is, {levels or 'adjust the options of the nearest'}"])
    )


def _sample(agents: tuple[Agent, ...], offers: Iterable[tuple[Agent, ...]]) -> str:
    """The first agent; and, if another reading gives her the same, the first in whom they differ."""
    twins = [other for other in offers if other[0] == agents[0] and other != agents]
    different = (
        agent for k, agent in enumerate(agents) if any(other[k : k + 1] != (agent,) for other in twins)
    )
    return "; ".join(map(preview, [agents[0], *islice(different, 1)]))


def _option_sets(sheet: Sheet, hints: Hints, readings: Sequence[Reading]) -> Iterator[Hints]:
    """The likeliest first. A stray row, or scores, may hide which columns belong, so it looks again."""

    def again(**changes: Any) -> list[Reading]:
        with suppress(InputError):
            return _readings(sheet, replace(hints, **changes))
        return []

    turned = []
    if hints.agents_in_columns is None and hints.columns is None and len(sheet.rows) <= _TALLEST:
        turned = again(agents_in_columns=True)
    sound = [each for each in turned if each.support and not each.doubts]
    strays = sorted({row for each in readings if each.support == readings[0].support for row in each.strays})
    if strays and hints.skip_rows is None:
        yield from (each.options() for each in sound[:1])
        yield from _option_sets(
            sheet, replace(hints, skip_rows=spelt(strays)), again(skip_rows=spelt(strays))
        )
        yield replace(readings[0].options(), skip_rows=("0",))
        return
    of_goods = any("seems to list goods" in text for each in readings[:1] for text in each.doubts)
    grids = [
        each
        for each in turned
        if each.layout == "ranks" and (of_goods or not readings[0:1] or not readings[0].support)
    ]
    scores = (
        []
        if hints.settles("layout") or not any(each.layout == "ranks" for each in readings[:1])
        else again(higher_is_better=True)
    )
    if len(marks := _words(frames(sheet.turned() if hints.agents_in_columns else sheet, hints)[0])) == 1:
        yield from (each.options() for each in again(levels=tuple(marks))[:1])  # a grid of ticks
    readings = [each for each in readings if each.is_offered]
    for reading in [*readings[:1], *sound[:1], *scores[:1], *grids[:1], *readings[1:]]:
        options = reading.options()
        variants = [replace(options, **changes) for changes in reading.variants]
        yield from (each for each in variants if not each.higher_is_better)
        yield (
            replace(options, blank=options.blank or ())
            if any("--blank" in text for text in reading.doubts)
            else options
        )
        yield from (each for each in variants if each.higher_is_better)


def _words(frame: Frame) -> list[str]:
    """The words under a header, if they are so few that they could be levels."""
    columns = [
        k for k in free_columns(frame, name_columns(frame, ())) if not headings.is_remark(frame.heading(k))
    ]
    cells = [
        row.cell(k) for k in columns for row, folded in zip(frame.body, frame.cells[k], strict=True) if folded
    ]
    words = list({fold(cell): cell for cell in cells if rank_of(cell) is None}.values())
    repeated = any(map(repeats, frame.rows(columns))) or any(map(headings.is_level, map(fold, words)))
    return (
        words if frame.header and (repeated or frame.hints.layout == "levels" or frame.hints.levels) else []
    )


def _about_levels(frame: Frame) -> str:
    """Only the user knows their order."""
    words = _words(frame)
    if not words or (len(words) > _LEVELS and frame.hints.layout != "levels"):
        return ""
    remedy = "order them, best first, with --levels, and give the unacceptable ones to --blank"
    return f"the cells hold words: {listing(words)}; if they are levels, {remedy}"
