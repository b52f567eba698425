"""Readings of a long table, with a row for each agent and good. Each agent's numbers then look like ranks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations

from exact.errors import InputError, quote
from exact.formats.sheets import headings
from exact.formats.sheets.evidence import are_ranks, most, nearly_all, numbers_in
from exact.formats.sheets.frames import Frame
from exact.formats.sheets.reading import Reading, Support, given_columns, name_columns
from exact.formats.spelling import fold

_WIDEST = 12  # columns, of which every three are tried


def long_readings(frame: Frame) -> Iterator[Reading]:
    given, told = given_columns(frame), frame.hints.layout == "long"
    if given is not None and told:
        if len(given) not in (1, 2):
            raise InputError("a long table has a column of goods, and one of ranks after it", "--columns")
        if not (names := name_columns(frame, given)):
            raise InputError("a long table needs the agents' names; give their column with --name-column")
        yield Reading(frame, "long", names, given, Support.CELLS)
        return
    used = [k for k in frame.used if frame.values[k] and not frame.is_time(k)]
    if given is not None or len(used) > _WIDEST or not (agents := _agent_columns(frame, used)):
        return
    levels = set(map(fold, frame.hints.levels or ()))
    valued = [k for k in used if (levels & frame.values[k] if levels else frame.is_numeric(k))]
    for names in agents:
        others = [k for k in used if k not in names]
        goods = [k for k in _unlike(frame, others) if _lists_goods(frame, names, k)]
        for good, value in permutations(others, 2):
            if good in goods and value in valued:
                yield _reading(frame, names, good, value)
        for good in goods:
            support = Support.CELLS if told and len(others) == 1 else Support.NONE
            yield Reading(frame, "long", names, [good], support)


def _agent_columns(frame: Frame, used: list[int]) -> list[list[int]]:
    """Agents come again and again. Without a heading for them, they are in one of the first columns."""
    names = name_columns(frame, ())
    if frame.hints.name_column is not None or (
        names and headings.name_likelihood(frame.heading(names[-1])) > 1
    ):
        return [names] if names and len(set(frame.rows(names))) < len(frame.body) else []
    if not frame.header and len(used) > 3:
        return []
    indexed = used and frame.header and frame.is_distinct(used[0]) and frame.is_numeric(used[0])
    rest = used[1:] if indexed else used
    if not rest or frame.is_distinct(rest[0]):
        return []
    candidates = [
        k for k in rest[:2] if not frame.is_distinct(k) and not headings.names_a_kind(frame.heading(k))
    ]
    return [[k] for k in candidates if all(frame.cells[k])]


def _unlike(frame: Frame, columns: Sequence[int]) -> list[int]:
    """Of a number and a title that go together, the first."""
    firsts: dict[tuple[int, ...], int] = {}
    for k in columns:
        if not headings.asks_for_value(frame.heading(k)) or not frame.is_numeric(k):
            seen: dict[str, int] = {}
            firsts.setdefault(tuple(seen.setdefault(cell, len(seen)) for cell in frame.cells[k]), k)
    return list(firsts.values())


def _lists_goods(frame: Frame, names: list[int], column: int) -> bool:
    once = 10 * len(set(frame.rows([*names, column]))) >= 9 * len(frame.body)
    return once and not frame.is_aside(column) and headings.choice_number(frame.heading(column)) is None


def _reading(frame: Frame, names: list[int], good: int, value: int) -> Reading:
    hints, by_agent = frame.hints, dict[object, list[str]]()
    for agent, cell in zip(frame.rows(names), frame.cells[value], strict=True):
        by_agent.setdefault(agent, []).append(cell)
    rows = [row for cells in by_agent.values() if (row := numbers_in(cells))]
    counting = nearly_all([*map(are_ranks, rows)])
    ranked = counting and not most([len(set(row)) < len(row) for row in rows])
    heading, directed = frame.heading(value), bool(hints.levels or hints.higher_is_better)
    named = bool(hints.levels) or headings.asks_for_value(heading)
    reading = Reading(frame, "long", names, [good, value], Support.NONE)
    if named and headings.names_a_kind(frame.heading(good)):
        reading.support = Support.NUMBERED
    elif named and headings.name_likelihood(frame.heading(names[-1])):
        reading.support = Support.HEADINGS
    elif ranked or directed:
        reading.support = Support.CELLS
    if not directed:
        reading.variants.append({"higher_is_better": True})
        direction = headings.direction([heading])
        called_ranks = direction == "ranks" or headings.asks_for_order(heading)
        if direction == "scores" or not (counting if called_ranks else ranked):
            text = f"the numbers under {quote(frame.label(value))} may be scores, not ranks from 1"
            reading.doubt("layout", text)
    return reading
