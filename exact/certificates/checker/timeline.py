"""The stages of an outcome say when each class freezes, and that fixes every amount."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from gmpy2 import mpq

from exact.certificates.checker.problem import Matrix, Person, Points, Problem
from exact.certificates.checker.rules import distinct, require
from exact.numbers.gate import ONE, ZERO, total

# A class of goods: its agent, and its place among her classes.
Class = tuple[str, int]


class _Holding(NamedTuple):
    """What a class holds in the end, and whether it was growing just before it stopped."""

    amount: mpq
    growing: bool


_NOTHING = _Holding(ZERO, False)


class Timeline:
    """Stage 0 is at time 0, listed or not. What never saturates or freezes gets the number ``never``."""

    def __init__(self, problem: Problem, outcome: Any, blocked: Any) -> None:
        self.problem, stages = problem, outcome["stages"]
        self.hidden = 0 if stages and stages[0]["time"] == 0 else 1
        monotone = outcome["mechanism"] == "monotone"
        require(
            all(("levels" in stage) == monotone for stage in stages),
            "the stages of monotone have levels, and those of serial do not",
        )
        if self.hidden:
            stages = [{"time": ZERO, "saturated": [], "levels": dict.fromkeys(problem.agents, ZERO)}, *stages]
        self.times = [stage["time"] for stage in stages]
        self.levels = [stage["levels"] for stage in stages] if monotone else None
        self.never = len(stages)
        require(all(a < b for a, b in pairwise(self.times)), "the times of the stages do not rise from 0")
        require(
            problem.demand is None or self.times[-1] <= problem.demand, "the last stage is past the demand"
        )
        listed = distinct(
            [good for stage in stages for good in stage["saturated"]], "the chain of tight sets"
        )
        require(set(listed) <= problem.known, "a stage lists an unknown good")
        self.saturated = dict.fromkeys(problem.goods, self.never)
        self.saturated |= {good: k for k, stage in enumerate(stages) for good in stage["saturated"]}
        # The goods of each stage, and last those that never saturate.
        self.blocks = [stage["saturated"] for stage in stages]
        self.blocks.append([good for good, stage in self.saturated.items() if stage == self.never])
        self.frozen = {
            name: [max(map(self.saturated.__getitem__, goods)) for goods in person.classes]
            for name, person in problem.agents.items()
        }
        self._block(blocked)

    def _block(self, blocked: Any) -> None:
        """Limits freeze these classes before all their goods are saturated."""
        stage_at = {time: k for k, time in enumerate(self.times)}
        for item in blocked:
            classes, stages = self.problem.agents[item["agent"]].classes, self.frozen[item["agent"]]
            require(item["goods"] in classes, "the blocked goods {} are no class", item["goods"])
            place, stage = classes.index(item["goods"]), stage_at.get(item["time"], self.never)
            require(stage < stages[place], "{} is not blocked at a stage before it is frozen", item["goods"])
            stages[place] = stage

    def name(self, stage: int) -> str:
        if stage == self.never:
            return "the end"
        return f"stages[{stage - self.hidden}]" if stage >= self.hidden else "time 0"

    def check_amounts(self, matrix: Matrix) -> list[Class]:
        """Every class holds what the stages give it. Returns those that grew until they froze."""
        problem, growing, needed = self.problem, [], {0}
        people = problem.agents.values() if self.levels else ()
        ranked = {frozenset(goods) for p in people if p.curves is None for goods in p.classes}
        gap = 1 + max(map(problem.supply.rank, ranked), default=ZERO)  # M + 1, for (34)
        for name, person in problem.agents.items():
            stages, row = self.frozen[name], matrix[name]
            if self.never in stages:
                require(self.times[-1] == problem.demand, "agent {} could go on after the last stage", name)
            if self.levels:
                rays = [[(k * gap, ZERO), (k * gap + 1, ONE)] for k in range(len(stages))]
                holdings = self._by_levels(name, person.curves or rays, self.levels)
            else:
                require(person.curves is None, "serial needs rankings, but agent {} has a utility", name)
                holdings = list(self._by_ranking(person, stages))
            for place, (goods, (due, grew)) in enumerate(zip(person.classes, holdings, strict=True)):
                held = total([row[good] for good in goods if good in row])
                failure = "agent {} holds {} of {}, but the stages give her {}"
                require(held == due, failure, name, held, goods, due)
                if grew:
                    needed.add(min(stages[place], self.never - 1))
                if grew and stages[place] < self.never:
                    growing.append((name, place))
        for stage in range(self.never):
            require(stage in needed, f"{self.name(stage)}: nothing that was growing stops at this time")
            require(not self.levels or self.levels[stage].keys() <= matrix.keys(), "a level is nobody's")
        return growing

    def _by_ranking(self, person: Person, stages: list[int]) -> Iterator[_Holding]:
        """She takes her best unfrozen class."""
        start = 0
        for stage in stages:
            end = max(start, min(stage, self.never - 1))
            yield (
                _Holding(person.share * (self.times[end] - self.times[start]), True)
                if end > start
                else _NOTHING
            )
            start = end

    def _by_levels(self, name: str, curves: list[Points], levels: list[dict[str, mpq]]) -> list[_Holding]:
        """At each stage her unfrozen classes hold g(λ), and her total is share × t."""
        holdings, share = [_NOTHING] * len(curves), self.problem.agents[name].share
        require(levels[0].get(name) == 0, "at time 0 the level of agent {} must be 0", name)
        for stage in range(1, self.never):
            free, place = [k for k, last in enumerate(self.frozen[name]) if last >= stage], self.name(stage)
            require(
                bool(free) == (name in levels[stage]), f"{place}: agent {{}} has a level only if active", name
            )
            for k in free:
                holdings[k] = _evaluate(curves[k], levels[stage][name])
            if free:
                fits = total(holding.amount for holding in holdings) == share * self.times[stage]
                require(fits, f"{place}: the level of agent {{}} does not give her share × time", name)
                least = any(holdings[k].growing for k in free)
                require(least, f"{place}: a lower level of agent {{}} gives the same amounts", name)
        return holdings


def _evaluate(points: Points, level: mpq) -> _Holding:
    """g(λ), and whether it rises just below λ."""
    pieces = [piece for piece in pairwise(points) if piece[0][0] < level]
    if not pieces:
        return _NOTHING
    (start, low), (end, high) = pieces[-1]
    return _Holding(low + (high - low) / (end - start) * (level - start), high > low)
