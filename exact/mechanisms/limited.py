"""Limits without ties. A tap then leads through a chain of limits to one good, so it needs no flow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from exact.numbers.gate import ZERO, Scalar
from exact.polymatroids.families.capacities import Tanks
from exact.polymatroids.filling import Filling, Tap
from exact.polymatroids.minimization import Element

# From a tap, which is a cohort and a good, to the limits on its way, each with a key and its capacity.
Chain = Callable[[Tap], list[tuple[object, Scalar]]]


class LimitedFilling(Filling):
    """Each limit is a tank in front of the filling of the ``goods``. An event costs only what it stops."""

    def __init__(self, goods: Filling, chain: Chain) -> None:
        self.goods, self.chain, self.tanks = goods, chain, Tanks({}, ())
        self.rates: dict[Tap, Scalar] = {}  # of the taps that have begun and are not frozen
        self.behind: dict[object, list[Tap]] = defaultdict(list)  # a limit or a good
        self.stopped: list[tuple[Tap, Scalar]] = []
        self.frozen = self

    def __contains__(self, tap: Tap) -> bool:
        if tap[1] in self.goods.frozen:
            return True
        return any(key in self.tanks.full or not capacity for key, capacity in self.chain(tap))

    def advance(
        self, changes: Mapping[Tap, Scalar], horizon: Scalar | None
    ) -> tuple[Sequence[Tap], Sequence[Element]]:
        for tap, change in changes.items():
            if tap not in self.rates:
                self.behind[tap[1]].append(tap)
                for key, capacity in self.chain(tap):
                    self.tanks.credit.setdefault(key, capacity * self.tanks.unit)
                    self.behind[key].append(tap)
            self.rates[tap] = self.rates.get(tap, ZERO) + change
        by_limit: dict[object, Scalar] = {}
        by_good: dict[Tap, Scalar] = {}
        for tap, change in [*changes.items(), *self.stopped]:
            if tap[1] not in self.goods.frozen:
                by_good[tap[1]] = by_good.get(tap[1], ZERO) + change
            for key, _ in self.chain(tap):
                by_limit[key] = by_limit.get(key, ZERO) + change
        self.tanks.turn(by_limit)
        ends = [time for time in (horizon, self.tanks.due()) if time is not None]
        _, saturated = self.goods.advance(by_good, min(ends, default=None))
        self.now = self.goods.now
        filled, _ = self.tanks.advance({}, self.now)
        taps = dict.fromkeys(tap for key in (*filled, *saturated) for tap in self.behind.pop(key, ()))
        self.stopped = [(tap, -self.rates.pop(tap)) for tap in taps if tap in self.rates]
        return [tap for tap, _ in self.stopped], saturated
