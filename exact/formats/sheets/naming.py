"""The goods that cells name, with warnings where a cell may be no good of its own."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter

from exact.errors import quote
from exact.formats.notices import listing, note, warn, warn_each
from exact.formats.spelling import fold, likely_slips

Spellings = dict[str, list[str]]  # of each folded name, the commonest first


def goods_named(cells: Counter[str]) -> dict[str, str]:
    """The good that each cell names. A good takes its commonest spelling, and a number its shortest."""
    spellings: Spellings = {}
    for cell, _ in cells.most_common():
        spellings.setdefault(fold(cell), []).append(cell)
    good_of, alike = {}, dict[str, list[str]]()
    for folded, forms in spellings.items():
        good = folded if folded.isascii() and folded.isdecimal() else forms[0]
        good_of.update(dict.fromkeys(forms, good))
        bare = re.sub(r"[\W_]|(?<![0-9])0+(?=[0-9])", "", unicodedata.normalize("NFKD", folded))
        alike.setdefault(bare, []).append(good)
    if merged := [form for form, good in good_of.items() if form != good]:
        note(f"took {listing(merged)} for {listing(list(dict.fromkeys(map(good_of.get, merged))))}")
    warn_each(
        [f"{listing(goods)} look alike but are different goods" for goods in alike.values() if goods[1:]]
    )
    _warn_of_strays(spellings, cells)
    _warn_of_lists(spellings)
    return good_of


def in_natural_order(good_of: dict[str, str]) -> list[str]:
    """The goods, with "Project 2" before "Project 10"."""

    def key(name: str) -> list[tuple[int, str]]:
        parts = re.split(r"([0-9]+)", fold(name))
        return [(len(part) if k % 2 else 0, part) for k, part in enumerate(parts)]

    return sorted(set(good_of.values()), key=key)


def _warn_of_strays(spellings: Spellings, cells: Counter[str]) -> None:
    """A slip of the keys, or a word among numbers."""
    uses = {folded: sum(cells[form] for form in forms) for folded, forms in spellings.items()}
    slips = [(quote(spellings[rare][0]), quote(spellings[usual][0])) for rare, usual in likely_slips(uses)]
    warn_each([f"{rare} is another good; is it a slip for {usual}?" for rare, usual in slips])
    odd = [forms[0] for folded, forms in spellings.items() if not folded.isdecimal()]
    if odd and 2 * len(odd) < len(spellings):
        warn(f"most choices are numbers, but these are goods too: {listing(odd)}; --blank leaves a word out")


def _warn_of_lists(spellings: Spellings) -> None:
    """Several goods in one cell."""
    joined = []
    for folded, forms in spellings.items():
        parts = re.split(r" ?[,;/&+] ?| or | and | ?\(.*\)$", folded[:200])
        if parts[1:] and all(part in spellings for part in parts if part):
            joined.append(f"{quote(forms[0])} is one good, though it is made of others")
    warn_each(joined)
    packed = [good for good in spellings if re.search(r"[;>|]|,.*,", good)]
    if 2 * len(packed) > len(spellings):
        warn(f"a cell is one good, even {quote(packed[0])}; give each choice a column, or --layout list")
