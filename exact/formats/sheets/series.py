"""Headings that belong together: they share a stem and differ by a counter, or they answer one question."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import takewhile

from exact.formats.sheets.headings import asks_for_choice, is_timestamp, words

_ORDINALS = [
    "first|erst(?:e[rs]?)?|premi(?:er|ère|ere)|prim(?:eir|er)?[ao]?|eerste|f[öø]rst[ae]|pierwsz[aye]|перв..|i\\b",
    "second[aeo]?|zweit(?:e[rs]?)?|deuxi[èe]me|segund[ao]|tweede|andr[ae]|anden|drug[aie]+|втор..|ii\\b",
    "third|dritt(?:e[rs]?)?|troisi[èe]me|ter(?:ceir|cer|z)[ao]?|derde|tredje|trzeci[ae]?|трет...?|iii\\b",
    "fourth|viert(?:e[rs]?)?|quatri[èe]me|[cq]uart[ao]|vierde|fj[äe]rde|czwart[aye]|четв[её]рт..|iv\\b",
    "fifth|fünft(?:e[rs]?)?|cinqui[èe]me|quint[ao]|vijfde|femte|piąt[aye]|пят..|v\\b",
    "sixth|sechst(?:e[rs]?)?|sixi[èe]me|se[sx]t[ao]|zesde|sj[äe]tte|szóst[aye]|шест..|vi\\b",
]
_HAN = "一二三四五六七八九十"
_DIGITS = re.compile(r"(?<!\d)(\d{1,4})(?!\d)(?:(?:st|nd|rd|th|[èe]me|[èe]?re|er|ra|da|do|ro|[aeo])\b)?")
_IN_BRACKETS = re.compile(r"([^\[]*)\[ ?(.*\S) ?\]")
_AFTER_DASH = re.compile(r"(\S+ \S+ .*?|.*?[?.:]) - (.+)")


def _counters(heading: str) -> list[tuple[str, int]]:
    """Each way to take a heading as a stem and a counter."""
    if is_timestamp(heading):
        return []
    text = words(heading)
    found = [(match, int(match[1])) for match in _DIGITS.finditer(text)]
    for number, pattern in enumerate(_ORDINALS, 1):
        found += [(match, number) for match in re.finditer(rf"\b(?:{pattern})", text)]
    found += [(match, _HAN.index(match[0]) + 1) for match in re.finditer(f"[{_HAN}]", text)]
    if asks_for_choice(heading) and not re.search("rank|pref|prior", text):
        found += [(match, ord(match[0]) - ord("a") + 1) for match in re.finditer(r"\b[a-j]$", text)]
    return [(" ".join(f"{text[: m.start()]} {text[m.end() :]}".split()), number) for m, number in found]


def series(headings: Mapping[int, str]) -> dict[str, list[int]]:
    """By their stem: columns that count on from 0 or 1, in that order.

    >>> series(dict(enumerate(["Name", "Zweitwunsch", "Erstwunsch", "P0", "P1", "Room 7", "Room 8"])))
    {'wunsch': [2, 1], 'p': [3, 4]}
    """
    by_stem: dict[str, list[tuple[int, int]]] = {}
    for column, heading in headings.items():
        for stem, number in _counters(heading):
            by_stem.setdefault(stem, []).append((number, column))
    found = {}
    for stem, pairs in by_stem.items():
        numbers, columns = zip(*sorted(pairs), strict=True)
        if (
            len(pairs) > 1
            and numbers[0] <= 1
            and numbers == tuple(range(numbers[0], numbers[0] + len(pairs)))
        ):
            found[stem] = list(columns)
    return found


def shared_part(headings: list[str]) -> str:
    """What all of some headings begin or end with, if that is long enough to be a word."""
    texts = list(map(words, headings))
    part = max(_start(texts), _start([text[::-1] for text in texts])[::-1], key=len).strip()
    return part if len(part) >= (4 if part.isascii() else 2) else ""


def _start(texts: list[str]) -> str:
    return "".join(
        letters[0] for letters in takewhile(lambda each: len(set(each)) == 1, zip(*texts, strict=False))
    )


def question_of(heading: str) -> tuple[str, str] | None:
    """The two parts of a form's "Question [Row]" or "Question - Row"."""
    found = _IN_BRACKETS.fullmatch(heading) or _AFTER_DASH.fullmatch(heading[:2000])
    return (found[1].strip(), found[2]) if found else None


def questions(headings: Mapping[int, str]) -> dict[str, list[int]]:
    """The columns of each question that has several."""
    found: dict[str, list[int]] = {}
    for column, heading in headings.items():
        if parts := question_of(heading):
            found.setdefault(parts[0], []).append(column)
    return {question: columns for question, columns in found.items() if len(columns) > 1}
