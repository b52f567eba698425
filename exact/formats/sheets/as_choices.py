"""Readings with a column for each choice. Those draw on one pool of goods, and seldom repeat in a row."""

from __future__ import annotations

import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile

from exact.errors import quote
from exact.formats.notices import listing
from exact.formats.sheets import evidence, headings
from exact.formats.sheets.evidence import has_gap, most, overlap, rank_of, repeats, shape
from exact.formats.sheets.frames import Frame
from exact.formats.sheets.reading import Reading, Support, free_columns, given_columns, name_columns
from exact.formats.sheets.series import series, shared_part

_ENOUGH = 5  # rows, in which the columns of one pool can be expected to share values


def choice_readings(frame: Frame) -> Iterator[Reading]:
    if (given := given_columns(frame)) is not None:
        counted = all(headings.choice_number(frame.heading(k)) is not None for k in given)
        numeric = bool(frame.header) and all(map(frame.is_numeric, given))
        support = Support.NONE if numeric else Support.CELLS
        yield _reading(frame, given, Support.NUMBERED if counted else support)
    elif frame.header:
        yield from _numbered(frame) or _under_other_headings(frame)
    else:
        yield from _without_header(frame)


def _pool(frame: Frame, columns: Sequence[int]) -> set[str]:
    return set().union(*(frame.values[k] for k in columns))


def _numbered(frame: Frame) -> list[Reading]:
    """The columns headed "First choice", "Choice 2" and so on."""
    names = name_columns(frame, ())
    # "First" is a name if "Last" is one too.
    asked = (
        (headings.choice_number(frame.heading(k)), k) for k in frame.used if k not in names or not names[1:]
    )
    pairs = sorted((n, k) for n, k in asked if n is not None and not headings.is_remark(frame.heading(k)))
    if not pairs:
        return []
    numbers, columns = [n for n, _ in pairs], [k for _, k in pairs]
    pool, free = _pool(frame, columns), free_columns(frame, name_columns(frame, columns))
    alike = [k for k in frame.used if k not in columns and headings.asks_for_choice(frame.heading(k))]
    alike = [k for k in alike if not headings.is_remark(frame.heading(k))]
    top = min(columns) - 1
    if numbers[0] == 2 and top in frame.values and (top in alike or overlap(frame.values[top], pool)):
        numbers, columns = [1, *numbers], [top, *columns]  # "Top choice"
    reading = _reading(frame, columns, Support.NUMBERED)
    if numbers[0] > 1 or numbers != list(range(numbers[0], numbers[0] + len(numbers))):
        shown = listing([frame.heading(k) for k in columns])
        reading.doubt("columns", f"the headings {shown} skip or repeat a choice")
        return [
            *(_reading(frame, each, Support.NONE) for each in series(frame.headings(columns)).values()),
            reading,
        ]
    others = [k for k in alike if k not in columns and not headings.is_aside_choice(frame.heading(k))]
    if more := [k for k in others if overlap(frame.values[k], pool)]:
        reading.doubt("columns", f"column {quote(frame.heading(more[0]))} may be a further choice")
        return [_reading(frame, [*columns, *more], Support.NONE), reading]
    numeric = [k for k in free if frame.is_numeric(k)]
    if set(columns) <= set(numeric) and len(numeric) > 2 * len(columns):
        reading.doubt("layout", f"{listing([frame.heading(k) for k in columns])} could be choices or goods")
    return [reading]


def _under_other_headings(frame: Frame) -> Iterator[Reading]:
    """Text under headings that count, or that share a word, is choices. Numbers there may be anything."""
    told = frame.hints.layout == "choices"
    free = [k for k in frame.used if not frame.is_aside(k)]
    counted = series(frame.headings(free))
    for columns in counted.values():
        plain = not any(map(frame.is_numeric, columns))
        yield _reading(frame, columns, Support.CELLS if plain or told else Support.NONE)
    free = [
        k for k in free_columns(frame, name_columns(frame, ())) if not headings.is_remark(frame.heading(k))
    ]
    if counted or not free:
        return
    uses = Counter(value for k in free for value in frame.values[k])
    pooled = [
        k for k in free if not frame.is_numeric(k) and any(uses[value] > 1 for value in frame.values[k])
    ]
    texts = [frame.heading(k) for k in pooled]
    word = shared_part(texts) if pooled[1:] else ""
    if told:
        yield _reading(frame, free, Support.CELLS, pooled=True)
    elif word and not headings.names_a_kind(word) and not any(map(headings.is_aside_choice, texts)):
        reading = _reading(frame, pooled, Support.CELLS)
        reading.warn("columns", f"took {listing(texts)} for choices in that order; --columns decides")
        yield reading
    else:
        asking = [k for k in free if headings.asks_for_choice(frame.heading(k))]
        after = list(takewhile(lambda k: not frame.heading(k), (k for k in free if asking and k > asking[0])))
        for columns in filter(None, (pooled, asking[:1] + after, free)):
            yield _reading(frame, columns, Support.NONE)


def _without_header(frame: Frame) -> Iterator[Reading]:
    names = name_columns(frame, ())
    if not (columns := free_columns(frame, names)):
        return
    reading = _reading(frame, columns, Support.CELLS, names, pooled=True)
    if names and frame.hints.name_column is None and overlap(frame.values[names[0]], _pool(frame, columns)):
        rows = frame.rows([*names, *columns])
        numbering = len(rows) > _ENOUGH and evidence.counts_up([row[0] for row in rows])
        if not numbering and not any(row[0] in row[1:] for row in rows):
            reading.doubt("name_column", f"column {names[0] + 1} could hold names or first choices")
            support = Support.NONE if frame.is_distinct(names[0]) else Support.CELLS
            yield _reading(frame, [*names, *columns], support, [], pooled=True)
    if len(columns) > 2 and all(
        evidence.are_strict_ranks(evidence.numbers_in(row)) and all(map(rank_of, row))
        for row in frame.rows(columns)
    ):
        reading.warn(
            "layout", "took the numbers for goods, best first; if they are ranks, add a header of the goods"
        )
    yield reading


def _reading(
    frame: Frame,
    columns: list[int],
    support: Support,
    names: list[int] | None = None,
    *,
    pooled: bool = False,
) -> Reading:
    """With the evidence of its cells. Columns that are ``pooled`` have nothing else to hold them together."""
    reading = Reading(
        frame, "choices", name_columns(frame, columns) if names is None else names, columns, support
    )
    every, pool = frame.rows(columns), _pool(frame, columns)
    rows = [row for row in every if any(row)]
    filler = _filler(rows)
    if filler is not None:
        text = (
            f"{quote(filler)} only ever ends a row; if it means no choice, give --blank={shlex.quote(filler)}"
        )
        (reading.doubt if any(row.count(filler) > 1 for row in rows) else reading.warn)("blank", text)
        reading.variants.append({"blank": (*(frame.hints.blank or ()), filler)})
    repeated = [repeats([cell for cell in row if cell != filler]) for row in rows]
    if len(rows) > 1 and (most(repeated) if support is Support.NUMBERED else 3 * sum(repeated) > len(rows)):
        reading.doubt("layout", f"{sum(repeated):,} of {len(rows):,} rows would repeat a choice")
        reading.is_offered = support is Support.NUMBERED or not most(repeated)
    if support is not Support.NUMBERED:
        if most([has_gap(row) for row in rows]):
            reading.doubt("layout", "most rows would skip a choice")
        if pool and all(map(headings.is_level, pool)):
            reading.doubt("layout", "the cells look like levels, not goods")
            reading.is_offered = False
        if frame.header and reading.names and not frame.is_numeric(columns[0]):
            agents = {row.cell(reading.names[0]) for row in frame.body}
            if overlap({row.cell(k) for row in frame.body for k in columns} - {""}, agents):
                reading.support = Support.NONE  # they name partners
    if len(columns) == 1 and evidence.separator_in(pool) in tuple(">;|") and len(pool) > 1:
        reading.doubt("layout", f"the cells under {quote(frame.label(columns[0]))} look like lists")
    if len(rows) > 2 and (word := _lone_word(rows)) not in (None, filler):
        text = f"{quote(word)} only ever stands alone in a row; if it is no good"
        reading.warn("blank", f"{text}, give --blank={shlex.quote(str(word))}")
    if pooled:
        _weigh_columns(reading, rows)
    _weigh_rows(reading, every)
    return reading


def _filler(rows: Sequence[evidence.Cells]) -> str | None:
    """A value that pads rows out: it is never first, and nothing else follows it."""
    ends = Counter(row[-1] for row in rows if row[-1] and len(row) > 1)
    for value, _ in ends.most_common(3):
        if not all(
            row[0] != value and set(row[row.index(value) :]) <= {value, ""} for row in rows if value in row
        ):
            continue
        if headings.is_filler(value) or sum(row.count(value) > 1 for row in rows) > 1:
            return value
    return None


def _lone_word(rows: Sequence[evidence.Cells]) -> str | None:
    """Where most rows list several goods, a value that is in none of those may be a remark, as "any" is."""
    long = [row for row in rows if sum(map(bool, row)) > 1]
    listed = {cell for row in long for cell in row}
    lone = (cell for row in rows for cell in row if cell and cell not in listed)
    return next(lone, None) if 2 * len(long) > len(rows) else None


def _weigh_columns(reading: Reading, rows: Sequence[evidence.Cells]) -> None:
    """A column that does not draw on the pool of the others is evidence against the reading."""
    frame, columns = reading.frame, reading.columns
    uses = Counter(value for k in columns for value in frame.values[k])
    sharing = {k for k in columns if any(uses[value] > 1 for value in frame.values[k])}
    shapes = Counter(form for k in columns for form in set(map(shape, frame.values[k])))
    numeric = [k for k in columns if frame.is_numeric(k)]
    has_words = any(frame.values[k] and k not in numeric for k in columns)
    # Among so many cells of so few goods, most values of a column of choices are met again.
    crowded = len(rows) >= _ENOUGH and 2 * len(uses) < sum(map(len, rows))
    odd = []
    for place, k in enumerate(columns if columns[1:] else ()):
        own = frame.values[k]
        apart = len(own) > 1 and 2 * sum(uses[value] > 1 for value in own) < len(own)
        if _counts_the_rest(rows, place) or (apart and crowded and sharing - {k}):
            odd.append(k)
        elif own and k not in sharing:
            unlike = all(shapes[form] == 1 for form in set(map(shape, own)))
            after_gap = place > 1 and any(row[place] and not row[place - 1] for row in rows)
            if after_gap or (k in numeric and has_words) or (unlike and sharing):
                odd.append(k)
            elif unlike or sharing:
                text = f"column {quote(frame.label(k))} shares no value with the other choices"
                reading.warn("columns", f"{text}; --columns decides")
    if not odd and len(columns) > 2:
        odd = [columns[place] for place in _in_every_repeat(rows)]
    if odd:
        reading.doubt("columns", f"column {quote(frame.label(odd[0]))} does not look like the other choices")
        if rest := [k for k in columns if k not in odd]:
            reading.variants.insert(
                0, {"columns": Reading(frame, "choices", [], rest, Support.NONE).options().columns}
            )


def _counts_the_rest(rows: Sequence[evidence.Cells], place: int) -> bool:
    """Does one of the first columns say how many choices follow it?"""
    counts = (row[place] == str(sum(map(bool, row[place + 1 :]))) for row in rows)
    return place < 2 and len(rows) > 1 and all(counts)


def _in_every_repeat(rows: Sequence[evidence.Cells]) -> set[int]:
    """A column of small numbers may fall within the pool, but then it is what repeats in a row."""
    twice = [
        {k for k, cell in enumerate(row) if cell and row.count(cell) > 1} for row in rows if repeats(row)
    ]
    return set.intersection(*twice) if twice[1:] else set()


def _weigh_rows(reading: Reading, rows: Sequence[evidence.Cells]) -> None:
    """So is a row of numbers among words, or the reverse, or one at an end that shares nothing."""
    uses = Counter(cell for row in rows for cell in set(row) if cell)
    numeric = most([rank_of(cell) is not None for cell in uses.elements()])
    alone = [k for k, row in enumerate(rows) if any(row) and all(uses[cell] == 1 for cell in row if cell)]
    for k in alone if len(rows) > 2 else ():
        cells = [cell for cell in rows[k] if cell]
        other_kind = all((rank_of(cell) is not None) != numeric for cell in cells)
        at_an_end = alone == [k] and k in (0, len(rows) - 1) and len(rows) > _ENOUGH and len(cells) > 1
        if (other_kind and len(cells) > 1) or (at_an_end and 3 * len(uses) < uses.total()):
            reading.strays.append(reading.frame.body[k].number)
