"""What is measured. Every input is drawn from a fixed seed."""

from __future__ import annotations

import random
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import exact
from exact import polymatroids
from experiments.benchmarks import baselines, censuses
from experiments.benchmarks.baselines import Rows
from experiments.benchmarks.measuring import Contest, Side, Solo


def strict(agents: int, goods: int | None = None) -> list[list[int]]:
    rng, size = random.Random(1), goods or agents
    return [rng.sample(range(size), size) for _ in range(agents)]


def correlated(size: int) -> list[list[int]]:
    """Each agent sorts the goods by their number, plus noise of up to a fifth of the range."""
    rng = random.Random(1)
    return [sorted(range(size), key=lambda good: 5 * good + rng.randrange(size + 5)) for _ in range(size)]


def _in_threes(orders: list[list[int]]) -> list[list[list[int]]]:
    return [[order[k : k + 3] for k in range(0, len(order), 3)] for order in orders]


def _tied(size: int) -> list[list[list[int]]]:
    return _in_threes(strict(size))


def _weights(agents: int, goods: int | None = None) -> list[list[int]]:
    rng = random.Random(1)
    return [[rng.randint(1, 9) for _ in range(goods or agents)] for _ in range(agents)]


def _serial(rankings: Any) -> exact.Outcome:
    return exact.solve(exact.Instance.from_rankings(rankings))


def _weighted(weights: list[list[int]], supply: Any = None) -> exact.Instance:
    agents = [
        exact.Agent(k, exact.Utility.from_weights(dict(enumerate(row)))) for k, row in enumerate(weights, 1)
    ]
    return exact.Instance(agents, supply or range(len(weights[0])))


def _matrix(_: object, outcome: exact.Outcome) -> Rows:
    return [{int(good): amount for good, amount in bundle.items()} for bundle in outcome.allocation.values()]


def _class_amounts(_: object, outcome: exact.Outcome) -> Rows:
    rows = (agent.preference.amounts(outcome.allocation[agent.name]) for agent in outcome.instance.agents)
    return [{place: amount for place, amount in enumerate(row) if amount} for row in rows]


def _near(ours: Rows, theirs: Rows) -> bool:
    pairs = zip(ours, theirs, strict=True)
    return all(abs(float(a.get(good, 0)) - b.get(good, 0)) < 1e-6 for a, b in pairs for good in a | b)


def _solved(rankings: Callable[[int], list[list[int]]], size: int) -> exact.Outcome:
    return _serial(rankings(size))


def _fractions(rankings: Callable[[int], list[list[int]]], size: int) -> Rows:
    rows = baselines.serial_floor(rankings(size))
    return [{good: Fraction(int(x.numerator), int(x.denominator)) for good, x in row.items()} for row in rows]


class Terms(NamedTuple):
    """A lottery's average, and how many terms it has."""

    average: Rows
    terms: int


def _average(_: object, lottery: Any) -> Terms:
    rows: Rows = []
    for probability, whole in lottery:
        matching = whole if isinstance(whole, list) else [int(*bundle) for bundle in whole.values()]
        rows = rows or [{} for _ in matching]
        for row, good in zip(rows, matching, strict=True):
            row[good] = row.get(good, 0) + exact.rational(probability)
    return Terms(rows, len(lottery))


def _cuts(size: int) -> list[tuple[int, Callable[[frozenset[int]], int]]]:
    """Five functions: a directed cut with about five arcs out of each vertex, plus a modular part."""
    rng = random.Random(1)

    def cut(arcs: list[tuple[int, int, int]], costs: list[int], subset: frozenset[int]) -> int:
        return sum(c for u, v, c in arcs if u in subset and v not in subset) + sum(costs[e] for e in subset)

    def draw() -> Callable[[frozenset[int]], int]:
        arcs = [(*rng.sample(range(size), 2), rng.randint(1, 9)) for _ in range(5 * size)]
        return partial(cut, arcs, [rng.randint(-40, 40) for _ in range(size)])  # type: ignore[arg-type]

    return [(size, draw()) for _ in range(5)]


def _laminar(agents: int) -> tuple[list[list[int]], polymatroids.Polymatroid]:
    quotas = [
        (range(k, k + width), agents * width // share)
        for width, share in ((5, 180), (25, 200))
        for k in range(0, 200, width)
    ]
    return strict(agents, 200), polymatroids.Laminar(range(200), quotas, agents // 150 + 1)


def _supply(kind: str) -> polymatroids.Polymatroid:
    rng = random.Random(1)
    if kind == "graphic":
        return polymatroids.Graphic({edge: rng.sample(range(25), 2) for edge in range(60)})
    if kind == "linear":
        return polymatroids.Linear({k: [rng.choice([0] * 6 + [1, -1]) for _ in range(20)] for k in range(40)})
    if kind == "oracle":
        covers = [frozenset(rng.sample(range(60), 2)) for _ in range(40)]
        return polymatroids.Oracle(range(40), lambda X: len(frozenset().union(*(covers[e] for e in X))))
    arcs: list[Any] = [("source", -k, rng.randint(1, 9)) for k in range(1, 61)]
    arcs += [(-rng.randint(1, 60), good, rng.randint(1, 3)) for good in range(300) for _ in range(2)]
    return polymatroids.Network(
        range(300), "source", arcs + [(*rng.sample(range(-60, 300), 2), 1) for _ in range(200)]
    )


def _on_supply(kind: str, preferences: str, agents: int) -> exact.Instance:
    supply = _supply(kind)
    if preferences == "weights":
        return _weighted(_weights(agents, len(supply.ground)), supply)
    orders = strict(agents, len(supply.ground))
    return exact.Instance.from_rankings(
        _in_threes(orders) if preferences == "ties" else orders, supply, demand=None
    )


def _nothing(*_: object) -> None:
    return None


_SERIAL = Side(strict, _serial, _matrix)

CONTESTS = [
    Contest(
        "serial",
        "serial, {0} × {0}",
        (30, 1000),
        _SERIAL,
        "the floor",
        Side(strict, baselines.serial_floor),
        Fraction(5, 2),
    ),
    Contest(
        "serial", "serial, {0} × {0}", (30, 1000), _SERIAL, "socialchoicekit", None, Fraction(1, 20), _near
    ),
    *censuses.CONTESTS,
    Contest(
        "monotone",
        "monotone, {0} × {0}, weights 1 to 9",
        (9, 40),
        Side(_weights, lambda weights: exact.solve(_weighted(weights)), _matrix),
        "Fraction",
        Side(_weights, baselines.monotone_by_fractions),
        Fraction(1, 10),
    ),
    Contest(
        "ties",
        "serial, {0} × {0}, classes of 3",
        (15, 200),
        Side(_tied, _serial, _class_amounts),
        "NetworkX",
        Side(_tied, baselines.ties_by_networkx, needs=("networkx",)),
        Fraction(1, 30),
    ),
    *(
        Contest(
            "lottery",
            f"lottery of serial, {{0}} × {{0}}{words}",
            (12, 100),
            Side(partial(_solved, rankings), exact.decompose, _average),
            "SciPy",
            Side(
                partial(_fractions, rankings), baselines.lottery_by_scipy, _average, ("scipy.sparse.csgraph",)
            ),
            Fraction(1),
            lambda ours, theirs: ours.average == theirs.average,
        )
        for words, rankings in dict[str, Any]({"": strict, ", correlated": correlated}).items()
    ),
    Contest(
        "minimize",
        "five minimum cuts, {0} elements",
        (12, 100),
        Side(
            _cuts, lambda cuts: [exact.minimize(range(size), f).value for size, f in cuts], needs=("numpy",)
        ),
        "floats",
        Side(_cuts, lambda cuts: [baselines.wolfe_by_floats(*cut) for cut in cuts], needs=("numpy",)),
        Fraction(5),
    ),
]

SOLOS = [
    Solo("growth", "serial, {0} × {0}", (300, 3000), Side(strict, _serial, _nothing)),
    Solo("growth", "serial, {0} × {0}, classes of 3", (60, 600), Side(_tied, _serial, _nothing)),
    Solo(
        "growth",
        "serial, {0} agents, 200 goods, laminar",
        (5000, 50_000),
        Side(_laminar, lambda data: exact.solve(exact.Instance.from_rankings(*data)), _nothing),
    ),
    *(
        Solo(
            "supplies",
            f"{{0}} agents, {preferences}, {title}",
            (40,),
            Side(partial(_on_supply, kind, preferences), exact.solve, _nothing, ("numpy",)),
        )
        for kind, title in [
            ("graphic", "60 edges"),
            ("linear", "40 vectors"),
            ("oracle", "oracle on 40 goods"),
            ("network", "network of 300 goods"),
        ]
        for preferences in ("strict", "weights", "ties")
    ),
]
