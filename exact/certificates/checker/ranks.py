"""The ranks of the families, straight from their definitions, one good at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, MutableMapping, Sequence
from functools import partial
from itertools import combinations, pairwise
from typing import Any

from gmpy2 import mpq

from exact.certificates.checker.rules import Greedy, Take, nested, not_negative, require
from exact.certificates.checker.shapes import Shape, amounts, by_name, list_of, name, names, number, record
from exact.numbers.gate import ONE, ZERO, total

State = MutableMapping[Any, Any]


def supply_shape(value: Any) -> Any:
    """The keys of a supply depend on its kind."""
    return _FAMILIES[value["kind"]][1](value)


def read_supply(supply: Any, goods: Sequence[str]) -> Greedy:
    """A supply, once it is known to be a polymatroid."""
    return Greedy(_FAMILIES[supply["kind"]][0](supply, goods))


def _sizes(capacities: Any, goods: Sequence[str]) -> dict[str, mpq]:
    if isinstance(capacities, dict):
        return {key: not_negative(value) for key, value in capacities.items()}
    return dict.fromkeys(goods, not_negative(capacities))


def _for_each(table: dict[str, Any], goods: Sequence[str]) -> dict[str, Any]:
    require(table.keys() == set(goods), "the supply is not about exactly the instance's goods")
    return table


def _capacities(supply: Any, goods: Sequence[str]) -> Take:
    capacity = _for_each(_sizes(supply["capacities"], goods), goods)
    return lambda _, good: capacity[good]


def _laminar(supply: Any, goods: Sequence[str]) -> Take:
    quotas = [(frozenset(quota["goods"]), not_negative(quota["capacity"])) for quota in supply["quotas"]]
    require(nested([members for members, _ in quotas]), "two quotas of the supply cross")
    quotas += [
        (frozenset([good]), value) for good, value in _sizes(supply.get("capacities", {}), goods).items()
    ]
    known = frozenset(goods)
    require(all(members <= known for members, _ in quotas), "the supply bounds an unknown good")
    above: dict[str, list[int]] = defaultdict(list)
    for k, (members, _) in enumerate(quotas):
        for good in members:
            above[good].append(k)

    def take(room: State, good: str, *most: mpq) -> mpq:
        left = {k: room.get(k, quotas[k][1]) for k in above[good]}
        if amount := min([*left.values(), *most]):
            room.update({k: value - amount for k, value in left.items()})
        return amount

    return take


def _cardinality(supply: Any, goods: Sequence[str]) -> Take:
    ranks = [ZERO, *map(not_negative, supply["ranks"])]
    require(len(ranks) == len(goods) + 1, "the supply does not have a rank for each size")
    gains = [*(after - before for before, after in pairwise(ranks)), ZERO]
    require(all(early >= late for early, late in pairwise(gains)), "the supply is not a polymatroid")

    def take(state: State, _: str) -> mpq:
        state["size"] = state.get("size", 0) + 1
        return gains[state["size"] - 1]

    return take


def _table(supply: Any, goods: Sequence[str]) -> Take:
    ranks = {frozenset[str](): ZERO} | {
        frozenset(row["goods"]): not_negative(row["rank"]) for row in supply["ranks"]
    }
    require(len(ranks) == len(supply["ranks"]) + 1 == 2 ** len(goods), "the table must list each set once")
    for subset, value in ranks.items():
        more = [subset | {good} for good in goods if good not in subset]
        monotone = all(ranks[larger] >= value for larger in more)
        submodular = all(ranks[a] + ranks[b] >= ranks[a | b] + value for a, b in combinations(more, 2))
        require(monotone and submodular, "the supply is not a polymatroid at {}", sorted(subset))

    def take(state: State, good: str) -> mpq:
        before = state.get("goods", frozenset())
        state["goods"] = before | {good}
        return ranks[state["goods"]] - ranks[before]

    return take


def _span(vectors: dict[str, dict[Any, mpq]], basis: State, good: str) -> mpq:
    """1 if a good's vector is independent of the basis, which it then joins."""
    vector = vectors[good]
    while vector and (pivot := min(vector)) in basis:
        factor, row = vector[pivot] / basis[pivot][pivot], basis[pivot]
        vector = {k: x for k in vector | row if (x := vector.get(k, ZERO) - factor * row.get(k, ZERO))}
    if vector:
        basis[min(vector)] = vector
    return ONE if vector else ZERO


def _graphic(supply: Any, goods: Sequence[str]) -> Take:
    # Edges form a forest exactly when their incidence vectors are independent.
    edges = _for_each(supply["edges"], goods)
    vectors = {good: {} if u == v else {u: ONE, v: -ONE} for good, (u, v) in edges.items()}
    return partial(_span, vectors)


def _linear(supply: Any, goods: Sequence[str]) -> Take:
    given = _for_each(supply["vectors"], goods)
    require(len(set(map(len, given.values()))) <= 1, "the vectors of the supply differ in length")
    vectors = {good: {k: x for k, x in enumerate(vector) if x} for good, vector in given.items()}
    return partial(_span, vectors)


def _coverage(supply: Any, goods: Sequence[str]) -> Take:
    capacity, covers = _sizes(supply["capacities"], ()), _for_each(supply["covers"], goods)

    def take(covered: State, good: str) -> mpq:
        new = {item: capacity[item] for item in covers[good] if item not in covered}
        covered.update(new)
        return total(new.values())

    return take


def _network(supply: Any, goods: Sequence[str]) -> Take:
    source = supply["source"]
    require(source not in goods, "the source of the supply is a good")
    empty: dict[str, dict[str, mpq]] = defaultdict(lambda: defaultdict(mpq))
    for arc in supply["arcs"]:
        empty[arc["from"]][arc["to"]] += not_negative(arc["capacity"])
        empty[arc["to"]][arc["from"]] += ZERO

    def take(sent: State, good: str) -> mpq:
        """Shortest augmenting paths to the good, on top of the flow to the earlier ones."""

        def room(tail: str, head: str) -> mpq:
            return empty[tail][head] - sent.get((tail, head), ZERO)

        value = ZERO
        while True:
            before, queue = {source: source}, [source]
            for node in queue:
                if node == good:
                    break
                new = [head for head in empty[node] if head not in before and room(node, head)]
                before |= dict.fromkeys(new, node)
                queue += new
            else:
                return value
            path = [good]
            while path[-1] != source:
                path.append(before[path[-1]])
            value += (amount := min(room(tail, head) for head, tail in pairwise(path)))
            for head, tail in pairwise(path):
                sent[tail, head] = sent.get((tail, head), ZERO) + amount
                sent[head, tail] = -sent[tail, head]

    return take


def _one_or_each(value: object) -> Any:
    return amounts(value) if isinstance(value, dict) else number(value)


_QUOTAS = list_of(record(goods=names, capacity=number))
_ARCS = list_of(record(None, **{"from": name, "to": name, "capacity": number}))

# Each kind's step of the greedy algorithm, and the shape of its table.
_FAMILIES: dict[str, tuple[Callable[[Any, Sequence[str]], Take], Shape]] = {
    "capacities": (_capacities, record(kind=name, capacities=_one_or_each)),
    "laminar": (_laminar, record({"capacities": _one_or_each}, kind=name, quotas=_QUOTAS)),
    "cardinality": (_cardinality, record(kind=name, ranks=list_of(number))),
    "table": (_table, record(kind=name, ranks=list_of(record(goods=names, rank=number)))),
    "graphic": (_graphic, record(kind=name, edges=by_name(list_of(name, 2)))),
    "linear": (_linear, record(kind=name, vectors=by_name(list_of(number)))),
    "coverage": (_coverage, record(kind=name, covers=by_name(names), capacities=amounts)),
    "network": (_network, record(kind=name, source=name, arcs=_ARCS)),
}
