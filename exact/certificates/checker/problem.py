"""The instance inside a certificate, and the constraints that an allocation must keep."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

from gmpy2 import mpq

from exact.certificates.checker import shapes
from exact.certificates.checker.ranks import read_supply, supply_shape
from exact.certificates.checker.rules import distinct, nested, not_negative, require
from exact.certificates.checker.shapes import by_key, list_of, names, number, one_of, record
from exact.numbers.gate import ONE, ZERO, total

Points = list[tuple[mpq, mpq]]
Matrix = dict[str, dict[str, mpq]]


def _agent(**preference: shapes.Shape) -> shapes.Shape:
    return record({"share": number}, name=shapes.name, **preference)


def _class(item: object) -> Any:
    return names(item) if isinstance(item, list | tuple) else [shapes.name(item)]


_AGENT = by_key(
    ranking=_agent(ranking=list_of(_class)),
    weights=_agent(weights=shapes.amounts),
    utility=_agent(utility=list_of(record(goods=names, points=list_of(list_of(number, 2))))),
)
_LIMIT = record(agents=names, good=shapes.name, capacity=number)
INSTANCE = record(
    {"format": one_of(1), "demand": number, "max_per_good": number, "limits": list_of(_LIMIT)},
    goods=names,
    supply=supply_shape,
    agents=list_of(_AGENT),
)


class Person(NamedTuple):
    """An agent: her classes, and for a utility the points of each class's curve."""

    share: mpq
    classes: list[list[str]]
    curves: list[Points] | None


class Problem:
    """An instance in the form that the toolkit writes."""

    def __init__(self, data: Any) -> None:
        self.goods: list[str] = distinct(data["goods"], "the list of goods")
        self.known = frozenset(self.goods)
        self.supply = read_supply(data["supply"], self.goods)
        self.demand, self.most = (
            not_negative(data[key]) if key in data else None for key in ("demand", "max_per_good")
        )
        distinct([agent["name"] for agent in data["agents"]], "the list of agents")
        self.agents = {agent["name"]: self._person(agent) for agent in data["agents"]}
        # The limits on each good, the narrowest first.
        self.limits: dict[str, list[tuple[frozenset[str], mpq]]] = {good: [] for good in self.goods}
        for limit in sorted(data.get("limits", []), key=lambda limit: len(limit["agents"])):
            self.limits[limit["good"]].append(
                (frozenset(distinct(limit["agents"], "a limit")), not_negative(limit["capacity"]))
            )
        require(
            all(nested([group for group, _ in own]) for own in self.limits.values()),
            "two limits on a good cross",
        )

    def _person(self, data: Any) -> Person:
        kind = next((key for key in ("ranking", "weights") if key in data), "utility")
        curves: list[Points] | None = None
        if kind == "ranking":
            classes = data[kind]
        elif kind == "weights":
            classes = [[good] for good in data[kind]]
            curves = [[(ZERO, ZERO), (mpq(2), not_negative(weight))] for weight in data[kind].values()]
        else:
            classes = [part["goods"] for part in data[kind]]
            curves = [
                [(not_negative(level), not_negative(amount)) for level, amount in part["points"]]
                for part in data[kind]
            ]
        for points in curves or ():
            rising = all(a < b and x <= y for (a, x), (b, y) in pairwise(points))
            proper = rising and not points[0][1] and points[-2][1] < points[-1][1]
            require(proper, "a curve of agent {} is no inverse derivative", data["name"])
        listed = distinct([good for goods in classes for good in goods], "a preference")
        require(all(classes), "agent {} has an empty class", data["name"])
        require(self.known.issuperset(listed), "agent {} lists an unknown good", data["name"])
        require(share := not_negative(data.get("share", ONE)), "agent {} has no share", data["name"])
        return Person(share, classes, curves)

    def matrix(self, data: Any, place: str) -> Matrix:
        """An allocation of positive amounts of acceptable goods, within the limits."""
        require(data.keys() == self.agents.keys(), f"{place} does not have exactly the instance's agents")
        matrix: Matrix = data
        for name, row in matrix.items():
            acceptable = {good for goods in self.agents[name].classes for good in goods}
            for good, x in row.items():
                allowed = x > 0 and good in acceptable and (self.most is None or x <= self.most)
                require(allowed, f"{place}: agent {{}} cannot hold {{}} of {{}}", name, x, good)
        for good, limits in self.limits.items():
            for group, capacity in limits:
                require(load(matrix, group, good) <= capacity, f"{place} breaks a limit on {{}}", good)
        return matrix

    def is_plain(self) -> bool:
        """Are there no ties, no limits, and no curves that turn flat?"""
        people = self.agents.values()
        ties = any(len(goods) > 1 for person in people for goods in person.classes)
        pieces = (piece for person in people for points in person.curves or () for piece in pairwise(points))
        flat = any(0 < low == high for (_, low), (_, high) in pieces)
        return not (ties or flat or self.most is not None or any(self.limits.values()))

    def totals(self, matrix: Matrix) -> dict[str, mpq]:
        totals = dict.fromkeys(self.goods, ZERO)
        for row in matrix.values():
            for good, x in row.items():
                totals[good] += x
        return totals


def load(matrix: Matrix, group: frozenset[str], good: str) -> mpq:
    """How much a group holds of a good."""
    return total(matrix[name].get(good, ZERO) for name in group)
