"""One way to read a sheet, with what speaks for and against it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any, Literal

from exact.formats.sheets import headings
from exact.formats.sheets.frames import Frame
from exact.formats.sheets.hints import Hints
from exact.formats.sheets.selecting import select, spelt

Option = Literal["layout", "columns", "name_column", "header_row", "skip_rows", "blank"]


class Support(IntEnum):
    """Only the readings with the most support compete."""

    NONE = 0  # it is possible, and is offered when the sheet is refused
    CELLS = 1
    HEADINGS = 2
    NUMBERED = 3  # the headings say "First choice", "Second choice"


@dataclass
class Reading:
    """``columns`` are the choices, best first; or the goods; or the list; or the good and its rank.

    A doubt is kept unless the user has settled it. ``variants`` are changes of options that are worth
    offering.
    """

    frame: Frame
    layout: str
    names: list[int]
    columns: list[int]
    support: Support
    doubts: dict[str, Option] = field(default_factory=dict)  # each with the option that settles it
    warnings: list[str] = field(default_factory=list)
    variants: list[dict[str, Any]] = field(default_factory=list)
    strays: list[int] = field(default_factory=list)  # rows that may be no agent's
    is_offered: bool = True  # in a refusal

    def doubt(self, option: Option, text: str) -> None:
        if not self.frame.hints.settles(option):
            self.doubts[text] = option

    def warn(self, option: Option, text: str) -> None:
        if not self.frame.hints.settles(option):
            self.warnings.append(text)

    def options(self) -> Hints:
        """The options that leave nothing to be recognised."""
        frame, hints = self.frame, self.frame.hints
        numeric = any(heading[:1].isdecimal() for heading in frame.headings(frame.used).values())

        def listed(columns: Sequence[int]) -> tuple[str, ...]:
            first, *rest = spelt([k + 1 for k in columns])
            return (f"number:{first}" if numeric else first, *rest)

        heads = [row.number for row in frame.heads]
        above = [row.number for row in frame.titles if not heads]
        return replace(
            hints,
            layout=self.layout,
            header_row=spelt(range(heads[0], heads[-1] + 1))[0] if heads else "0",
            name_column=listed(self.names) if self.names else ("0",),
            columns=listed(self.columns),
            skip_rows=(*(hints.skip_rows or ()), *spelt(above)) if above else hints.skip_rows,
        )


def given_columns(frame: Frame) -> list[int] | None:
    """Those of ``--columns``. Where a number could be a heading too, the first column is rather for names."""
    if frame.hints.columns is None:
        return None
    first = frame.sheet.columns[0]
    return select(
        frame.hints.columns, frame.headings(frame.sheet.columns), "--columns", lambda ks: first not in ks
    )


def name_columns(frame: Frame, taken: Sequence[int]) -> list[int]:
    """The column of the agents' names; or two, for given and family names; or none."""
    if (given := frame.hints.name_column) is not None:

        def suits(columns: list[int]) -> bool:
            return set(taken).isdisjoint(columns) and not frame.is_numeric(columns[0])

        every = frame.headings(frame.sheet.columns)
        return [] if given in (("0",), ()) else select(given, every, "--name-column", suits)
    skip = set(taken)
    free = [k for k in frame.used if k not in skip and not frame.is_time(k)]
    # An anonymous form has no names, or the same word for all.
    free = [k for k in free if {row.cell(k).lower() for row in frame.body} - {"", "anonymous"}]
    text = {k: headings.words(frame.heading(k)) for k in free}
    given_name = [k for k in free if headings.GIVEN_NAME.fullmatch(text[k])]
    family_name = [k for k in free if headings.FAMILY_NAME.fullmatch(text[k])]
    if given_name and family_name:
        return [given_name[0], family_name[0]]
    best = max(free, key=lambda k: headings.name_likelihood(frame.heading(k)), default=None)
    if best is not None and headings.name_likelihood(frame.heading(best)):
        return [best]
    before = [k for k in free if k < min(taken)] if taken else free[:1]
    return [k for k in before if frame.is_distinct(k)][:1] or before[:1]


def free_columns(frame: Frame, names: Sequence[int]) -> list[int]:
    """Those that may hold preferences."""
    free = [k for k in frame.used if k not in names and not frame.is_aside(k)]
    if frame.header and names:  # a data frame writes its index first, under no heading
        return [k for k in free if frame.heading(k) or k > names[0]]
    return free
