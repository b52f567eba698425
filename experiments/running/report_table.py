"""Strategyproofness over a census on the general path, with each profile solved once.

With the others' reports fixed, the bundles that one agent's reports get her answer for all her truths.
"""

from __future__ import annotations

from collections.abc import Sequence

from exact.axioms.finders.incentives import LOSSES, prefix_gain
from exact.mechanisms.registry import solve
from exact.model.instance import Agent
from exact.numbers.gate import Scalar
from experiments.domains.listing import Listing, Symmetry
from experiments.domains.supplies import Permutation, Ranks
from experiments.kernels.questions import Question

_MOST_ENTRIES = 400_000  # of all the tables together; then they start afresh

Types = tuple[int, ...]


class ReportTable:
    """For one supply. A bundle goes by its number, and a profile by the least of its class."""

    def __init__(self, question: Question, listing: Listing, ranks: Ranks | None, symmetry: Symmetry) -> None:
        self.losses, self.mechanism = LOSSES[str(question.subject)], question.mechanisms[0]
        self.listing, self.instance, self.ordered = listing, listing.builder(ranks), symmetry == "none"
        self.group = listing.group(ranks, symmetry)
        self.orbits, self.broken = listing.orbits(self.group), False
        self._forget()

    def _forget(self) -> None:
        self.gainers: dict[tuple[Types, Types], int] = {}  # a bit for each truth, by who is before and after
        self.solved: dict[Types, Types] = {}
        self.bundles: list[tuple[Scalar, ...]] = []
        self.numbers: dict[tuple[Scalar, ...], int] = {}
        self.gains: dict[Types, bool] = {}

    def label(self, types: Types) -> str | None:
        """The verdict. After an error there is none, so that the ordinary check meets it in its own order."""
        if len(self.gainers) + len(self.solved) + len(self.bundles) + len(self.gains) > _MOST_ENTRIES:
            self._forget()
        try:
            if not self.broken:
                return "violated" if any(self._gains(types, i) for i in range(len(types))) else "holds"
        except (Exception, SystemExit):
            self.broken = True
        return None

    def _gains(self, types: Types, agent: int) -> bool:
        before, truth, after = types[:agent], types[agent], types[agent + 1 :]
        if not self.ordered:
            (before, renaming), after = self.orbits.least_image(before + after), ()
            truth = self.orbits.group[renaming][truth]
        if (before, after) not in self.gainers:
            self.gainers[before, after] = self._gainers(before, after)
        return bool(self.gainers[before, after] >> truth & 1)

    def _gainers(self, before: Types, after: Types) -> int:
        bits, reports = 0, self.listing.type_count // self.listing.shares
        for first in range(0, self.listing.type_count, reports):  # a lie keeps her share
            got = {t: self._bundle((*before, t, *after), len(before)) for t in range(first, first + reports)}
            different = set(got.values())
            for truth, honest in got.items():
                bits |= any(self._betters(truth, honest, other) for other in different) << truth
        return bits

    def _bundle(self, types: Types, agent: int) -> int:
        if self.ordered:
            return self._solve(types)[agent]
        least, renaming = self.orbits.least_image(types)
        number = self._solve(least)[least.index(self.orbits.group[renaming][types[agent]])]
        order: Permutation = self.group[renaming]
        return self._number([self.bundles[number][good] for good in order]) if renaming else number

    def _solve(self, types: Types) -> Types:
        if types not in self.solved:
            rows = solve(self.instance(types), self.mechanism).allocation.values()
            self.solved[types] = tuple(
                self._number([row[good] for good in self.listing.names]) for row in rows
            )
        return self.solved[types]

    def _number(self, amounts: Sequence[Scalar]) -> int:
        number = self.numbers.setdefault(bundle := tuple(amounts), len(self.bundles))
        if number == len(self.bundles):
            self.bundles.append(bundle)
        return number

    def _betters(self, truth: int, honest: int, other: int) -> bool:
        if (key := (truth, honest, other)) not in self.gains:
            rows = (dict(zip(self.listing.names, self.bundles[k], strict=True)) for k in (honest, other))
            agent = Agent(1, *self.listing.types[truth])
            self.gains[key] = prefix_gain(self.losses, agent, *rows) is not None
        return self.gains[key]
