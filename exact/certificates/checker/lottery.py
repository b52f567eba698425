"""Checks that a lottery over feasible integer allocations averages to an allocation."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from gmpy2 import mpq

from exact.certificates.checker import shapes
from exact.certificates.checker.problem import INSTANCE, Problem
from exact.certificates.checker.rules import average_base, require, weights
from exact.certificates.checker.shapes import cover, header, list_of, number, record
from exact.numbers.gate import ZERO, total

_TERMS = list_of(record(probability=number, allocation=shapes.matrix))
# In format 1 every term is a rounding of the allocation. In format 2 it need only be feasible.
SHAPES = {
    version: record(
        **header("lottery", version),
        instance=INSTANCE,
        allocation=shapes.matrix,
        lottery=_TERMS,
        proof=list_of(cover),
    )
    for version in (1, 2)
}


def check_lottery(data: Any) -> str:
    """Raise at the first failing condition, or say what is proved."""
    problem, terms = Problem(data["instance"]), data["lottery"]
    roundings = data["format"] == 1
    expected = problem.matrix(data["allocation"], "the allocation")
    sizes = {name: total(row.values()) for name, row in expected.items()}
    for name, person in problem.agents.items():
        within = problem.demand is None or sizes[name] <= problem.demand * person.share
        require(within, "agent {} holds more than her demand", name)
    require(len(data["proof"]) == len(terms), "the proof does not have a part for each term")
    average: dict[str, dict[str, mpq]] = {name: defaultdict(mpq) for name in expected}
    for k, probability in enumerate(weights(terms, "probability", "the lottery")):
        place = f"lottery[{k}]"
        matrix = problem.matrix(terms[k]["allocation"], place)
        for name, row in matrix.items():
            for good in row | expected[name]:
                x = row.get(good, ZERO)
                near = abs(x - expected[name].get(good, ZERO)) < 1
                rounded = x.denominator == 1 and (near or not roundings)
                require(
                    rounded, f"{place}: what agent {{}} gets of {{}} is no rounding of her amount", name, good
                )
                average[name][good] += probability * x
            held, most = total(row.values()), problem.demand and problem.demand * problem.agents[name].share
            fits = abs(held - sizes[name]) < 1 if roundings else most is None or held < most + 1
            require(fits, f"{place}: agent {{}}'s total is no rounding", name)
        given = {good: x for good, x in problem.totals(matrix).items() if x}
        base = average_base(problem.supply, given, data["proof"][k], place)
        for good, x in given.items():
            require(x <= base[good], f"{place}: the total of {{}} is not shown to fit the supply", good)
    for name, row in expected.items():
        require(average[name] == row, "the lottery does not average to the bundle of agent {}", name)
    kind = "a rounding" if roundings else "whole, at most the demand rounded up, and"
    return f"every term is {kind} within the supply and the limits, and the terms average to the allocation"
