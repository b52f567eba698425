"""What a user may say about a sheet of choices, in place of what would be recognised."""

from __future__ import annotations

import csv
import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from exact.errors import InputError, quote, unknown
from exact.formats.spelling import fold, tidy

LAYOUTS = ("choices", "ranks", "levels", "list", "long")

_PLACEHOLDERS = {
    *["-", "--", "–", "—", "?", "n/a", "#n/a", "n.a.", "na", "nan", "null", "none", "(blank)", "\\n"],
    "no preference",
    "no choice",
}


@dataclass(frozen=True)
class Hints:
    """What the user says about a sheet. Whatever is ``None`` is left to be recognised."""

    layout: str | None = None
    header_row: str | None = None
    name_column: tuple[str, ...] | None = None
    columns: tuple[str, ...] | None = None
    levels: tuple[str, ...] | None = None
    higher_is_better: bool | None = None
    blank: tuple[str, ...] | None = None
    skip_rows: tuple[str, ...] | None = None
    agents_in_columns: bool | None = None

    @classmethod
    def of(
        cls,
        layout: str | None,
        header_row: int | str | None,
        name_column: str | int | Sequence[str | int] | None,
        columns: str | Sequence[str | int] | None,
        levels: str | Sequence[str] | None,
        higher_is_better: bool,
        blank: str | Sequence[str] | None,
        skip_rows: str | int | Sequence[str | int] | None,
        agents_in_columns: bool,
    ) -> Hints:
        """From the arguments of ``load``, where a list may be one text with commas."""
        if layout is not None and layout not in LAYOUTS:
            raise unknown("layout", layout, LAYOUTS)
        if levels is not None and (layout not in (None, "levels", "long") or higher_is_better):
            raise InputError("--levels orders words, best first; it goes with no other layout or order")
        if higher_is_better and layout not in (None, "ranks", "long"):
            raise InputError(
                "--higher-is-better is for a grid of numbers, which is --layout ranks, or for a long table"
            )
        names, chosen, words, empty = map(items_in, (name_column, columns, levels, blank))
        if words is not None and (not words or len(set(map(fold, words))) < len(words)):
            raise InputError(f"--levels lists each word once, best first; got {quote(levels)}")
        header, skipped = None if header_row is None else str(header_row).strip(), items_in(skip_rows)
        for option, items in (
            ("--header-row", () if header is None else [header]),
            ("--skip-rows", skipped or ()),
        ):
            for item in items:
                if not re.fullmatch("[0-9]{1,9}(-[0-9]{1,9})?", item) or not _span(item):
                    raise InputError(
                        f"expected a row's number, or a span like 2-4; got {quote(item)}", option
                    )
        return cls(
            layout,
            header,
            names,
            chosen,
            words,
            higher_is_better or None,
            empty,
            skipped,
            agents_in_columns or None,
        )

    def given(self) -> dict[str, Any]:
        """The options that were used, with their values."""
        values = {"--" + each.name.replace("_", "-"): getattr(self, each.name) for each in fields(self)}
        return {option: value for option, value in values.items() if value is not None}

    def as_arguments(self) -> str:
        """The options as a shell takes them."""
        words = []
        for option, value in self.given().items():
            if value is True:
                words.append(option)
            else:
                text = ",".join(map(_as_item, value)) if isinstance(value, tuple) else value
                words.append(f"{option}{'=' if text.startswith('-') else ' '}{shlex.quote(text)}")
        return " ".join(words)

    def settles(self, option: str) -> bool:
        """Has the user decided this? Levels or a direction decide the layout, as far as doubts go."""
        return getattr(self, option) is not None or (
            option == "layout" and bool(self.levels or self.higher_is_better)
        )

    @property
    def header_rows(self) -> range | None:
        if self.header_row is None:
            return None
        return range(0) if self.header_row == "0" else _span(self.header_row)

    def skipped(self, row: int) -> bool:
        return bool(self.skip_rows) and any(row in _span(item) for item in self.skip_rows or ())

    @cached_property
    def blanks(self) -> frozenset[str]:
        """The cells that count as empty, folded. An empty list of the user's turns the usual ones off."""
        usual = _PLACEHOLDERS.difference(map(fold, self.levels or ())) if self.blank != () else set()
        return frozenset({"", *usual, *map(fold, self.blank or ())})


def _as_item(text: str) -> str:
    """As :func:`items_in` reads it back."""
    return '"' + text.replace('"', '""') + '"' if re.search('[,"]', text) else text


def _span(text: str) -> range:
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def items_in(value: str | int | Sequence[str | int] | None) -> tuple[str, ...] | None:
    if value is None:
        return None
    if isinstance(value, str | int):
        value = next(csv.reader([tidy(str(value))], skipinitialspace=True), [])
    return tuple(filter(None, (tidy(str(item)) for item in value)))
