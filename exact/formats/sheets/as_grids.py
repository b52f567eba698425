"""Readings with a column for each good. A grid of ranks has several goods, and rows that look like ranks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from exact.errors import quote
from exact.formats.notices import listing
from exact.formats.sheets import headings
from exact.formats.sheets.cells import looks_numeric
from exact.formats.sheets.evidence import (
    are_ranks,
    are_strict_ranks,
    has_gap,
    most,
    nearly_all,
    numbers_in,
    rank_of,
    repeats,
)
from exact.formats.sheets.frames import Frame
from exact.formats.sheets.reading import Reading, Support, free_columns, given_columns, name_columns
from exact.formats.sheets.series import questions, series, shared_part
from exact.formats.spelling import fold
from exact.numbers.gate import Scalar

_SAMPLE = 200  # rows that decide which columns to leave out


def grid_readings(frame: Frame) -> Iterator[Reading]:
    if not frame.header:
        return
    given = given_columns(frame)
    names = name_columns(frame, given or ())
    if given is not None:
        if frame.hints.settles("layout") or _filled(frame, given):
            yield _reading(frame, names, given, Support.CELLS)
        return
    free = free_columns(frame, names)
    asked = {
        text: columns for text, columns in questions(frame.headings(free)).items() if _filled(frame, columns)
    }
    for question, columns in asked.items():
        yield _reading(
            frame, names, columns, Support.HEADINGS if headings.asks_for_order(question) else Support.CELLS
        )
    if asked:
        return
    yield from _plain(frame, names, free)
    # A good may be called "Time" or "Class".
    every = [k for k in frame.used if k > max(names, default=-1) and (k in free or frame.is_numeric(k))]
    if every != free:
        for reading in _plain(frame, names, every):
            if not reading.doubts and not set(reading.columns) <= set(free):
                yield replace(reading, support=Support.NONE)
    # Or there are no names, and their column is a good's.
    guessed = names and not frame.hints.settles("name_column")
    if guessed and frame.heading(names[0]) and not frame.is_aside(names[0]):
        for reading in _plain(frame, [], free_columns(frame, [])):
            if names[0] in reading.columns and not reading.doubts:
                yield reading


def _filled(frame: Frame, columns: Sequence[int]) -> list[int]:
    """Those that hold a level, if levels are given, and else a number."""
    if levels := set(map(fold, frame.hints.levels or ())):
        return [k for k in columns if levels & frame.values[k]]
    return [k for k in columns if any(rank_of(value) is not None for value in frame.values[k])]


def _plain(frame: Frame, names: list[int], free: list[int]) -> Iterator[Reading]:
    """The columns from the first with a rank to the last, and empty ones beside; or else fewer."""
    filled = _filled(frame, free)
    if len(plain := [k for k in filled if not headings.is_question(frame.heading(k))]) > len(filled) / 2:
        filled = plain
    if not filled:
        return

    def goods(kept: Sequence[int]) -> list[int]:
        # Empty columns are goods that nobody accepts, unless they are questions that nobody answered.
        def is_idle(k: int) -> bool:
            return not (frame.values[k] or headings.is_remark(text := frame.heading(k)) or text.endswith("?"))

        return [k for k in free if kept[0] <= k <= kept[-1] or is_idle(k)]

    whole = _reading(frame, names, goods(filled), Support.CELLS)
    if (fewer := None if frame.hints.levels else _fitting(frame, filled)) is None:
        yield whole
        return
    fewer = _fitting(frame, fewer) or fewer
    left = [k for k in filled if k not in fewer]
    reading = _reading(frame, names, goods(fewer), Support.CELLS)
    text = f"the numbers under {listing([frame.label(k) for k in left])} do not fit the others"
    whole.doubt("columns", text)
    if _far_above(frame, left, fewer):
        reading.warn("columns", f"{text}, and were left out; --columns decides")
    else:
        reading.doubt("columns", text)
    yield from (reading, whole)


def _sample(frame: Frame, columns: Sequence[int]) -> list[list[Scalar]]:
    """The numbers of the first rows that have any."""
    rows = zip(*(frame.cells[k][:_SAMPLE] for k in columns), strict=True)
    return list(filter(None, map(numbers_in, rows)))


def _far_above(frame: Frame, left: Sequence[int], kept: Sequence[int]) -> bool:
    """Are the numbers of some columns, such as years, all far above those of the others?"""
    top = max(len(left) + len(kept), *numbers_in(value for k in kept for value in frame.values[k]))
    return all(value > 2 * top for k in left for value in numbers_in(frame.values[k]))


def _fitting(frame: Frame, columns: list[int]) -> list[int] | None:
    """The columns without a few at the ends, if the rest then look far more like one grid."""
    whole, scores = _sample(frame, columns), frame.hints.higher_is_better
    loose = not scores and len(whole) > 1 and most([not are_strict_ranks(row) for row in whole])
    for start, end in sorted(product(range(4), repeat=2), key=sum)[1:]:
        if len(columns) - start - end < 2:
            continue
        kept = columns[start : len(columns) - end]
        left, rows = [*columns[:start], *columns[len(columns) - end :]], _sample(frame, kept)
        if _far_above(frame, left, kept) and (scores or nearly_all([*map(are_ranks, rows)])):
            return kept
        if loose and len(rows) == len(whole) and all(nearly_all([*map(bool, frame.cells[k])]) for k in left):
            strict = [*map(are_strict_ranks, rows)]
            if all(strict) or (len(strict) > 8 and nearly_all(strict)):
                return kept
    return None


def _reading(frame: Frame, names: list[int], columns: list[int], support: Support) -> Reading:
    hints = frame.hints
    reading = Reading(frame, "levels" if hints.levels else "ranks", names, columns, support)
    if len(columns) < 2:
        reading.doubt("layout", f"{quote(frame.label(columns[0]))} would be the only good")
        reading.support = support if hints.settles("layout") else Support.NONE
    if not hints.levels and not hints.higher_is_better:
        _weigh_ranks(reading)
        _weigh_headings(reading)
    return reading


def _weigh_ranks(reading: Reading) -> None:
    frame, goods = reading.frame, len(reading.columns)
    cells = frame.rows(reading.columns)
    numbers = zip(frame.body, map(numbers_in, cells), strict=True)
    numbered = [(row.number, own) for row, own in numbers if own]
    rows = [own for _, own in numbered]
    values = {value for row in rows for value in row}
    if not any(looks_numeric(value) for k in reading.columns for value in frame.values[k]):
        return  # "1st choice" says which way it goes
    reading.variants.append({"higher_is_better": True})
    if 0 in values:
        reading.variants.insert(0, {"blank": (*(frame.hints.blank or ()), "0")})
        reading.variants.append(reading.variants[0] | reading.variants[1])
    asked = [*frame.headings(reading.columns).values(), *(cell for row in frame.titles for cell in row.cells)]
    if (direction := headings.direction(asked)) == "scores":
        reading.doubt("layout", "the headings speak of scores, where more may be better")
    odd = [number for number, row in numbered if not are_ranks(row)]
    tied = [number for number, row in numbered if len(set(row)) < len(row)]
    ends = {numbered[0][0], numbered[-1][0]}
    # Among strict rankings, people give a rank twice or strike a good out.
    slips = max(values) <= goods and most([*map(are_strict_ranks, rows)])
    lone = dict(numbered)[odd[0]] if len(odd) == 1 and len(rows) > 2 and odd[0] in ends else []
    if lone and 1 not in lone and (len(lone) == goods or not slips):
        reading.strays += odd
    elif min(values) < 1:
        reading.doubt("layout", f"{quote(min(values))} is no rank, as 1 is best")
    elif direction != "ranks" and 4 * len(odd) > len(rows) and not slips:
        reading.doubt("layout", f"{len(odd):,} of {len(rows):,} rows do not look like ranks from 1")
        reading.support = reading.support if goods > 2 or frame.hints.settles("layout") else Support.NONE
    elif direction != "ranks" and len(values) > 1 and 2 * len(tied) > len(rows):
        text = "most rows have ties, as scores do"
        if goods >= 2 * len(values) or len(rows) > 8:
            reading.doubt("layout", text)
        reading.warn("layout", f"{text}; 1 was taken as best, unless --higher-is-better")
    elif odd:
        reading.warn(
            "layout",
            f"the numbers in row {listing(odd)} do not count from 1 without gaps; the lowest is best",
        )
    elif len(tied) == 1 and tied[0] in ends and len(rows) > 3:
        reading.warn(
            "skip_rows", f"only row {tied[0]} has a tie; if it is no agent's, give --skip-rows {tied[0]}"
        )
    down = [numbers_in(frame.cells[k]) for k in reading.columns]
    if len(rows) > 2 and all(map(are_strict_ranks, down)) and (odd or tied):
        text = "the columns look more like rankings than the rows do"
        if odd or 2 * len(tied) > len(rows):
            reading.doubt("layout", text)
        reading.warn("layout", f"{text}; if they are the agents, give --agents-in-columns")


def _weigh_headings(reading: Reading) -> None:
    """Headings that count are probably no goods, unless their stem says what kind of goods."""
    frame, columns = reading.frame, reading.columns
    texts = frame.headings(columns)
    like_choices = [not repeats(row) and not has_gap(row) for row in frame.rows(columns)]
    if questions(texts) or not nearly_all(like_choices):
        return  # the numbers are no choices
    stem = next((stem for stem, each in series(texts).items() if 2 * len(each) > len(columns)), None)
    shown = list(texts.values())
    word = shared_part(shown) if shown[1:] and " " in "".join(shown) else ""
    text = f"the numbers under {listing(shown)} could be ranks of those goods, or goods themselves"
    if stem is not None and not headings.names_a_kind(stem):
        reading.doubt("layout", text)
    elif stem is not None or (word and not headings.names_a_kind(word)):
        reading.warn("layout", f"{text}; they were read as ranks, unless --layout choices")
