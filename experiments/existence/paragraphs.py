"""The steps of a checked proof in the order in which a reader would want them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from exact.axioms.statements.catalogue import ASSUMED
from exact.certificates.checker.existence import Proof
from exact.certificates.checker.frame import Cases, Renaming, Types
from experiments.existence.facts import profiles_in


class Given(NamedTuple):
    """A step as a lemma uses it. It is a clause of an ``axiom``, or else an earlier lemma."""

    step: int
    axiom: str | None
    renaming: Renaming | None
    cases: Cases


class Paragraph(NamedTuple):
    """Lemmas about the ``home`` profile that draw on the same ``others``."""

    home: Types
    others: tuple[Types, ...]
    lemmas: list[int]


def _splits(node: Any) -> Iterator[Any]:
    if "split" in node:
        yield node["split"]
        for case in node["cases"]:
            yield from _splits(case)


class Outline:
    """What each lemma is ``given``, apart from feasibility, and the ``paragraphs`` that hold them."""

    def __init__(self, proof: Proof) -> None:
        self.proof, self.steps = proof, proof.data["steps"]
        self.given = {k: list(self._given(step)) for k, step in enumerate(self.steps) if "shows" in step}
        # A bound that feasibility alone gives needs no words.
        self.plain = {k for k, given in self.given.items() if not given and proof.steps[k][0][0].terms}
        self.given = {
            k: [each for each in given if each.step not in self.plain]
            for k, given in self.given.items()
            if k not in self.plain
        }
        self.homes = {k: self._home(k) for k in self.given}
        self.others = {k: self._others(k) for k in self.given}
        self.paragraphs = [
            each for _, run in groupby(self._order(), self.homes.get) for each in self._grouped(list(run))
        ]

    def _given(self, step: Any) -> Iterator[Given]:
        for use in [*step["uses"], *_splits(step["proof"])]:
            if (axiom := self.steps[use["step"]].get("axiom")) not in ASSUMED:
                renaming = Renaming(tuple(use["agents"]), tuple(use["goods"])) if "agents" in use else None
                yield Given(use["step"], axiom, renaming, self.proof.use(use, ""))

    def _home(self, lemma: int) -> Types:
        """The profile of its conclusion or, for the contradiction, the one that it says most about."""
        mentions = Counter(
            profile for each in self.given[lemma] for profile in sorted(profiles_in(each.cases))
        )
        return min(profiles_in(self.proof.steps[lemma]), default=None) or max(
            mentions, key=mentions.__getitem__, default=self.proof.profiles[0]
        )

    def _others(self, lemma: int) -> tuple[Types, ...]:
        profiles = (profile for each in self.given[lemma] for profile in sorted(profiles_in(each.cases)))
        return tuple(profile for profile in dict.fromkeys(profiles) if profile != self.homes[lemma])

    def _order(self) -> list[int]:
        """A bound that is passed on from a neighbour waits until it is needed."""
        place: dict[int, tuple[int, ...]] = {}
        for lemma in reversed(self.given):
            if not self.others[lemma] or lemma not in place:
                place[lemma] = (lemma,)
            for each in self.given[lemma]:
                if each.axiom is None:
                    place[each.step] = min(place.get(each.step, place[lemma]), place[lemma])
        return sorted(self.given, key=lambda lemma: (place[lemma], lemma))

    def _grouped(self, lemmas: list[int]) -> list[Paragraph]:
        """Each paragraph comes after all those that it uses."""
        depth: dict[int, int] = {}
        for lemma in lemmas:
            used = (depth[each.step] + 1 for each in self.given[lemma] if each.step in depth)
            depth[lemma] = max(used, default=0 if self.others[lemma] else 1)
        groups: dict[tuple[int, tuple[Types, ...]], list[int]] = {}
        for lemma in sorted(lemmas, key=depth.__getitem__):
            groups.setdefault((depth[lemma], self.others[lemma]), []).append(lemma)
        return [Paragraph(self.homes[lemmas[0]], others, group) for (_, others), group in groups.items()]
