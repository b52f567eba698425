"""One sheet of an Excel or OpenDocument workbook, as the cells that a CSV file of it would have."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from exact.errors import InputError, describe, unknown
from exact.formats.notices import listing, note
from exact.formats.sheets.cells import Sheet, Unread, sheet_of
from exact.formats.size_caps import MAX_BYTES, MAX_CELLS, MAX_ROWS, check_limit
from exact.formats.spelling import fold

Rows = Iterator[tuple[int, list[str]]]  # those that are not empty, with their numbers
Sheets = dict[str, Callable[[], Rows]]

_DATE, _ERROR = "is a date or a time", "is the error of a formula"


def is_workbook(data: bytes) -> bool:
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return data.startswith(b"PK") and not {"xl/workbook.xml", "content.xml"}.isdisjoint(
            archive.namelist()
        )
    return False


def read_workbook(data: bytes, wanted: str | int | None, option: str) -> Sheet:
    """The sheet of that name or number, or else the only one that is not empty."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_limit(sum(part.file_size for part in archive.infolist()), MAX_BYTES, "bytes, once unpacked,")
        excel = "xl/workbook.xml" in archive.namelist()
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            sheets = _excel(data) if excel else _open_document(data)
            title = _chosen(sheets, wanted, option)
            sheet = sheet_of(_limited(sheets[title]()), ",")
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the libraries have no error of their own for a damaged file
        raise InputError(f"the workbook is damaged ({describe(error)}); save it again, or as CSV") from None
    if len(sheets) > 1 and wanted is None:
        note(f"read the sheet {listing([title])}; the others are empty")
    return sheet


def _chosen(sheets: Sheets, wanted: str | int | None, option: str) -> str:
    if wanted is None:
        filled = [title for title, rows in sheets.items() if next(rows(), None)]
        if len(filled) > 1:
            raise InputError(f"the workbook has the sheets {listing(filled)}; name one with {option}")
        if not filled:
            raise InputError("every cell is empty")
        return filled[0]
    by_number = {str(number): title for number, title in enumerate(sheets, 1)}
    by_title = {fold(title): title for title in sheets}
    titles = by_title | by_number if isinstance(wanted, int) else by_number | by_title
    if (title := titles.get(fold(str(wanted)))) is None:
        raise unknown("sheet", wanted, sheets, option)
    return title


def _limited(rows: Rows) -> Rows:
    cells = 0
    for number, row in rows:
        check_limit(number, MAX_ROWS, "rows")
        check_limit(cells := cells + len(row), MAX_CELLS, "cells")
        yield number, row


def _number(value: float) -> str:
    """The decimal that the spreadsheet shows, which has at most 15 digits."""
    return f"{value:.15g}"


def _excel(data: bytes) -> Sheets:
    import openpyxl

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
    )
    return {sheet.title: partial(_excel_rows, sheet, formulas[sheet.title]) for sheet in values.worksheets}


def _excel_rows(values: Any, formulas: Any) -> Rows:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # what a file says of its size may be wrong
    for number, pair in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        check_limit(number, MAX_ROWS, "rows")
        if row := _trimmed(map(_excel_cell, *pair)):
            yield number, row


def _excel_cell(cell: Any, written: Any) -> str:
    value = cell.value
    if value is None:
        uncomputed = written.data_type == "f" and cell.data_type != "str"
        return Unread(str(written.value), "is a formula that was never computed") if uncomputed else ""
    if cell.data_type == "e":
        return Unread(str(value), _ERROR)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Unread(str(value).removesuffix(" 00:00:00"), _DATE)
    return _number(value) if isinstance(value, float) else str(value)


def _trimmed(cells: Iterable[str]) -> list[str]:
    row = list(cells)
    while row and not row[-1].strip():
        row.pop()
    return row


def _open_document(data: bytes) -> Sheets:
    import odfdo

    tables = odfdo.Document(io.BytesIO(data)).body.get_elements("table:table")
    return {str(table.get_attribute_string("table:name")): partial(_open_rows, table) for table in tables}


def _open_rows(table: Any) -> Rows:
    """Equal cells and rows are stored once, with a count; empty ones may run to the end of the sheet."""
    number = 0
    for element in table.get_elements("table:table-row|*/table:table-row|*/*/table:table-row"):
        row, gap = list[str](), 0
        for cell in element.get_elements("table:table-cell|table:covered-table-cell"):
            text, count = _open_cell(cell), _repeats(cell, "columns")
            if text.strip():
                check_limit(len(row) + gap + count, MAX_CELLS, "cells")
                row += [""] * gap + [text] * count
            gap = 0 if text.strip() else gap + count
        count = _repeats(element, "rows")
        yield from ((number + k + 1, row) for k in range(count if row else 0))
        number += count


def _repeats(element: Any, kind: str) -> int:
    return int(element.get_attribute_string(f"table:number-{kind}-repeated") or 1)


def _open_cell(cell: Any) -> str:
    kind, formula = cell.get_attribute_string("office:value-type"), cell.get_attribute_string("table:formula")
    text = "\n".join(paragraph.inner_text for paragraph in cell.get_elements("text:p"))
    if formula and re.fullmatch(r"#[A-Z/0]+[!?]?|Err:[0-9]+", text):
        return Unread(text, _ERROR)
    if kind in ("date", "time"):
        value = cell.get_attribute_string("office:date-value") or text
        return Unread(value.replace("T", " ").removesuffix(" 00:00:00"), _DATE)
    if kind in ("float", "percentage", "currency"):
        return _number(float(cell.get_attribute_string("office:value")))
    return text
