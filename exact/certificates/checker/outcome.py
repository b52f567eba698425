"""Checks that an allocation is the outcome of the serial or the monotone mechanism.

The stages fix every amount. Suppose the allocation has those amounts and is feasible, and that what
has frozen by each stage fills a cut. Then no class was stopped too early, as its cut is full, and
none too late, as the allocation is feasible. The times are right as well if, just before each stage,
all that stops at it still had room.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from gmpy2 import mpq

from exact.certificates.checker import shapes
from exact.certificates.checker.problem import INSTANCE, Problem
from exact.certificates.checker.rules import average_base, require
from exact.certificates.checker.shapes import cover, list_of, name, names, number, one_of, record
from exact.certificates.checker.shifts import Shifts
from exact.certificates.checker.timeline import Timeline
from exact.numbers.gate import total

_OUTCOME = record(
    {"format": one_of(1)},
    mechanism=one_of("serial", "monotone"),
    allocation=shapes.matrix,
    stages=list_of(record({"levels": shapes.amounts}, time=number, saturated=names)),
)
_BLOCKED = list_of(record(time=number, agent=name, goods=names))


def evidence(value: object) -> Any:
    """Greedy vectors to average; or, for a laminar supply, a point, which can be checked as it is."""
    return shapes.amounts(value) if isinstance(value, dict) else cover(value)


_PART = record(cover=evidence, room=list_of(evidence))
_PROOFS = {
    1: record(stages=list_of(record({"room": cover}, cover=cover)), rest=cover, blocked=_BLOCKED),
    2: record(stages=list_of(_PART), rest=_PART, blocked=_BLOCKED),
}
SHAPES = {
    version: record(**shapes.header("outcome", version), instance=INSTANCE, outcome=_OUTCOME, proof=proof)
    for version, proof in _PROOFS.items()
}


def check_outcome(data: Any) -> str:
    """Raise at the first failing condition, or say what is proved."""
    course = Course(data)
    line, parts = course.line, _parts(data)
    require(len(parts) == len(line.blocks) - line.hidden, "the proof does not have a part for each stage")
    # Format 1 has no evidence for the times where a class can be shifted, or can pause.
    timed = data["format"] > 1 or course.problem.is_plain()
    for stage, part in enumerate(parts, line.hidden):
        course.check_supply(stage, part["cover"])
        for terms in part["room"]:
            course.use_room(stage, terms)
        if stage:
            course.check_time(stage, timed)
        course.problem.supply.settle(line.blocks[stage])
    for agent, place in course.shifts.stuck(course.shifts.held) if timed else ():
        goods = course.problem.agents[agent].classes[place]
        require(False, "{} of agent {} is frozen earlier than the stages say", goods, agent)
    proved = f"the allocation is the outcome of {data['outcome']['mechanism']}, and each stage lists"
    if timed:
        return f"{proved} exactly the goods saturated at its time"
    return f"{proved} goods that are saturated by its time; format 1 does not show that no time is late"


def _parts(data: Any) -> list[Any]:
    """The evidence for each stage, and last for the goods that never saturate, as format 2 has it."""
    stages, rest = data["proof"]["stages"], data["proof"]["rest"]
    if data["format"] == 2:
        return [*stages, rest]
    parts = [{"cover": part["cover"], "room": [part["room"]] if "room" in part else []} for part in stages]
    return [*parts, {"cover": rest, "room": []}]


class Course:
    """An outcome whose amounts follow from its stages. What is left to show is about the supply."""

    def __init__(self, data: Any) -> None:
        self.problem = Problem(data["instance"])
        self.laminar = data["instance"]["supply"]["kind"] == "laminar"
        matrix = self.problem.matrix(data["outcome"]["allocation"], "the allocation")
        self.totals = self.problem.totals(matrix)
        self.line = Timeline(self.problem, data["outcome"], data["proof"]["blocked"])
        growing = self.line.check_amounts(matrix)
        self.shifts = Shifts(self.problem, self.line, matrix)
        self.shifts.loosen(growing)

    def stuck(self, stage: int) -> list[str]:
        """The goods of a stage that are not yet shown to have room just before it."""
        return self.shifts.stuck(self.line.blocks[stage])

    def _point(self, goods: Collection[str], terms: Any, place: str) -> dict[str, mpq]:
        """Amounts of the goods that fit the supply after those of the earlier stages."""
        if not isinstance(terms, dict):
            return average_base(self.problem.supply, goods, terms, place)
        require(
            self.laminar and terms.keys() == set(goods),
            f"{place}: a point is of the goods of a laminar supply",
        )
        return self.problem.supply.fitted(terms)

    def check_supply(self, stage: int, terms: Any) -> None:
        """The totals of a stage's goods fit the supply after those of the earlier ones, and fill it."""
        place, goods = self.line.name(stage), self.line.blocks[stage]
        base = self._point(goods, terms, place)
        for good in goods:
            spare = base[good] - self.totals[good]
            require(spare >= 0, f"{place}: the total of {{}} is not shown to fit the supply", good)
            require(not spare or stage == self.line.never, f"{place}: the set is not tight at {{}}", good)
        if isinstance(terms, dict) and stage != self.line.never:  # unlike a greedy vector, it need be no base
            require(total(base.values()) == self.problem.supply.rank(goods), f"{place}: the point is no base")
        self.shifts.loosen(good for good in goods if base[good] > self.totals[good])

    def use_room(self, stage: int, terms: Any) -> None:
        """If a point is at or above the totals of the stuck goods, no tight set of them holds one where it
        is above. That good has room, or can take it from a good that is not stuck."""
        stuck, place = self.stuck(stage), self.line.name(stage)
        goods = set(terms if isinstance(terms, dict) else terms[0]["order"])
        require(
            set(stuck) <= goods <= set(self.line.blocks[stage]),
            f"{place}: the room is not of its stuck goods",
        )
        base = self._point(goods, terms, place)
        if all(base[good] >= self.totals[good] for good in stuck):
            self.shifts.loosen(good for good in stuck if base[good] > self.totals[good])

    def check_time(self, stage: int, timed: bool) -> None:
        """No good of the stage was saturated earlier; or, unless ``timed``, none plainly was."""
        stuck, place, rank = self.stuck(stage), self.line.name(stage), self.problem.supply.rank
        for good in stuck:
            require(not timed, f"{place}: {{}} is not shown to be unsaturated before", good)
            require(rank([good]) > 0, f"{place}: {{}} is saturated before", good)
        if stuck:
            full = total(self.totals[good] for good in stuck) == rank(stuck)
            require(not full, f"{place}: {{}} are saturated before", stuck)
