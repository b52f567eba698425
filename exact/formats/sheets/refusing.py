"""The refusal of a sheet. Each reading that it offers has been tried with the very options that it shows."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from exact.errors import InputError
from exact.formats.notices import listing
from exact.formats.sheets import headings
from exact.formats.sheets.cells import Sheet
from exact.formats.sheets.evidence import rank_of, repeats
from exact.formats.sheets.frames import Frame, frames
from exact.formats.sheets.hints import Hints
from exact.formats.sheets.rankings import agents_of, preview
from exact.formats.sheets.reading import Reading, Support, free_columns, name_columns
from exact.formats.sheets.selecting import spelt
from exact.formats.sheets.weighing import leading, names_are_goods, readings_of, survivor
from exact.formats.spelling import fold
from exact.model.instance import Agent

_OFFERED, _TRIED = 6, 16  # readings in a refusal
_LEVELS = 12  # words, at most
_TALLEST = 500  # rows of a sheet that is also tried with its agents in columns


def refusal(sheet: Sheet, hints: Hints, readings: Sequence[Reading]) -> InputError:
    """Why none of the ``readings`` was taken, and what the user can add."""
    offers: dict[tuple[Agent, ...], Hints] = {}
    errors = []
    for options in islice(_option_sets(sheet, hints, readings), _TRIED):
        try:
            with warnings.catch_warnings(action="ignore"):
                if (reading := survivor(readings_of(sheet, options))) is not None:
                    offers.setdefault(tuple(agents_of(reading)[0]), options)
        except InputError as error:
            errors.append(error)
        if len(offers) == _OFFERED:
            break
    numbered = readings and readings[0].support is Support.NUMBERED
    levels = "" if numbered else _about_levels(frames(sheet, hints)[0])
    if not offers and errors and not levels:
        return errors[0]
    if not offers:
        return InputError(levels or "no column holds choices or ranks; name them with --layout and --columns")
    doubts = list(dict.fromkeys(doubt for each in leading(readings) for doubt in each.doubts))
    cause = "; ".join(doubts[:2]) or (
        "it can be read in several ways" if len(offers) > 1 else "nothing confirms a reading"
    )
    lines = [f"cannot tell how to read the sheet: {cause}. If one of these is right, add its options:"]
    lines += (f"  {_sample(agents, offers)}\n      {each.as_arguments()}" for agents, each in offers.items())
    lines.append(f"If none is, {levels or 'adjust the options of the nearest'}")
    return InputError("\n".join(lines))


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
            return readings_of(sheet, replace(hints, **changes))
        return []

    turned, grids, scores = list[Reading](), list[Reading](), list[Reading]()
    if hints.agents_in_columns is None and hints.columns is None and len(sheet.rows) <= _TALLEST:
        turned = again(agents_in_columns=True)
    sound = [each for each in turned if each.support and not each.doubts]
    strays = sorted({row for each in leading(readings) for row in each.strays})
    if strays and hints.skip_rows is None:
        skipped = spelt(strays)
        yield from (each.options() for each in sound[:1])
        yield from _option_sets(sheet, replace(hints, skip_rows=skipped), again(skip_rows=skipped))
        yield replace(readings[0].options(), skip_rows=("0",))
        return
    if not readings or not readings[0].support or names_are_goods(readings[0]):
        grids = [each for each in turned if each.layout == "ranks"]
    if readings and readings[0].layout == "ranks" and not hints.settles("layout"):
        scores = again(higher_is_better=True)
    if len(marks := _words(frames(sheet, hints)[0])) == 1:
        yield from (each.options() for each in again(levels=tuple(marks))[:1])  # a grid of ticks
    readings = [each for each in readings if each.is_offered]
    for reading in [*readings[:1], *sound[:1], *scores[:1], *grids[:1], *readings[1:]]:
        yield from _with_variants(reading)


def _with_variants(reading: Reading) -> Iterator[Hints]:
    """The options that select a reading. Its variants come before them, but those with scores after."""
    options = reading.options()
    variants = [replace(options, **changes) for changes in reading.variants]
    yield from (each for each in variants if not each.higher_is_better)
    yield replace(options, blank=()) if "blank" in reading.doubts.values() else options
    yield from (each for each in variants if each.higher_is_better)


def _words(frame: Frame) -> list[str]:
    """The words under a header, if they could be levels."""
    free = free_columns(frame, name_columns(frame, ()))
    columns = [k for k in free if not headings.is_remark(frame.heading(k))]
    cells = [
        row.cell(k) for k in columns for row, folded in zip(frame.body, frame.cells[k], strict=True) if folded
    ]
    words = list({fold(cell): cell for cell in cells if rank_of(cell) is None}.values())
    repeated = any(map(repeats, frame.rows(columns))) or any(map(headings.is_level, map(fold, words)))
    told = frame.hints.layout == "levels" or frame.hints.levels
    return words if frame.header and (repeated or told) else []


def _about_levels(frame: Frame) -> str:
    """Only the user knows their order."""
    words = _words(frame)
    if not words or (len(words) > _LEVELS and frame.hints.layout != "levels"):
        return ""
    remedy = "order them, best first, with --levels, and give the unacceptable ones to --blank"
    return f"the cells hold words: {listing(words)}; if they are levels, {remedy}"
