"""Published theorems about every mechanism, each proved afresh at one size."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

from exact.formats.output.tabular import Cell
from experiments.domains.domain import Domain
from experiments.existence.existence import Existence
from experiments.publications.documents import readme, require, template
from experiments.publications.paper import Paper, slow_text
from experiments.publications.tabulating import settled


class Theorem(NamedTuple):
    """No mechanism has the axioms, or ``only`` one has."""

    name: str
    source: str
    axioms: str
    domain: Domain
    only: str | None = None


_SMALL = Domain(3, 3)
_BM = "Bogomolnaia and Moulin (2001)"
THEOREMS = [
    Theorem("efficiency", f"{_BM}, Theorem 2", "equal-treatment sd-efficient sd-strategyproof", Domain(4, 4)),
    Theorem("envy", "Nesterov (2017)", "sd-envy-free ex-post-efficient sd-strategyproof", _SMALL),
    Theorem("unanimity", "Basteck and Ehlers (2021)", "sd-envy-free unanimous sd-strategyproof", _SMALL),
    Theorem(
        "two-units",
        "Aziz and Kasajima (2017)",
        "anonymous neutral sd-efficient weak-sd-strategyproof",
        Domain(2, 4),
    ),
    Theorem(
        "ties",
        "Katta and Sethuraman (2006)",
        "sd-envy-free sd-efficient weak-sd-strategyproof",
        Domain(3, 3, "weak", demand=1),
    ),
    Theorem(
        "waste",
        "Martini (2016)",
        "equal-treatment non-wasteful sd-strategyproof",
        Domain(4, 3, "strict-partial", demand=1),
    ),
    Theorem("priority", _BM, "equal-treatment ex-post-efficient sd-strategyproof", _SMALL, "priority"),
    Theorem("serial", _BM, "sd-envy-free sd-efficient weak-sd-strategyproof", _SMALL, "serial"),
    Theorem(
        "ordinal-fairness", "Hashimoto and others (2014)", "ordinally-fair non-wasteful", _SMALL, "serial"
    ),
    Theorem(
        "invariance",
        "Bogomolnaia and Heo (2012)",
        "sd-efficient sd-envy-free bounded-invariant",
        _SMALL,
        "serial",
    ),
]


def classic_theorems(paper: Paper) -> None:
    """Impossibility and characterisation theorems, each with a generated proof."""
    answer = cache(_answer)

    def rows() -> Iterator[list[Cell]]:
        for each in THEOREMS:
            domain, result = each.domain, f"only {each.only}" if each.only else "impossible"
            sizes = [
                domain.agents,
                domain.goods,
                domain.preferences,
                "" if domain.demand is None else domain.demand,
            ]
            yield [each.name, ", ".join(answer(each).axioms), *sizes, result, each.source]

    paper.slow_table(
        "theorems", ["proof", "axioms", "agents", "goods", "rankings", "demand", "answer", "source"], rows
    )
    there = [
        each.name
        for each in THEOREMS
        if slow_text(paper, f"{each.name}.md", partial(lambda t: answer(t).explain(), each))
    ]
    links = ", ".join(f"[{name}](stored/{name}.md)" for name in there) or "none is stored in this folder"
    readme(paper, template("classic-theorems.md").replace("PROOFS", links), {})


def _answer(theorem: Theorem) -> Existence:
    found = settled(theorem.axioms.split(), theorem.domain, unique=theorem.only is not None)
    agrees = (found.unique and found.equals == (theorem.only,)) if theorem.only else not found
    require(agrees, f"the theorem of {theorem.source} holds")
    return found
