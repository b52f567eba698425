"""From the tables of an instance file to an instance, naming the place of whatever is wrong."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from exact.errors import InputError, at, braces, quote, unknown
from exact.model.instance import Agent, Instance, Limit, named_supply
from exact.model.names import name, refuse_repeats
from exact.model.preferences import Preference, Ranking, Utility, strict_ranking
from exact.model.schema.curve_schema import read_curve
from exact.model.schema.keys import Record, by_name, check_format, each, listed, names, record, value_of
from exact.numbers.gate import ONE
from exact.polymatroids import (
    Capacities,
    Cardinality,
    Coverage,
    Graphic,
    Laminar,
    Linear,
    Network,
    Polymatroid,
    Table,
)
from exact.polymatroids.derived import Renamed

T = TypeVar("T")


def read_instance(data: object) -> Instance:
    """The instance that a parsed TOML or JSON file describes."""
    check_format(data)
    table = record(data, ["goods", "agents"], ["format", "supply", "demand", "max_per_good", "limits"])
    with at("goods"):
        goods = names(table["goods"])
        refuse_repeats(goods)
    with at("supply"):
        _refuse_misplaced(table.get("supply"))
        supply = read_supply(table["supply"], goods) if "supply" in table else Capacities(goods)
    with at("agents"):
        numbered = enumerate(listed(table["agents"]), 1)
        readers = _PREFERENCES | {"ranking": partial(_ranking, {good: good for good in goods})}
        agents = each(list(numbered), lambda pair: _agent(pair[0], pair[1], readers))
    with at("limits"):
        limits = each(table.get("limits", []), _limit)
    demand, most = table.get("demand"), table.get("max_per_good")
    return Instance(agents, supply, demand=demand, max_per_good=most, limits=limits)


def _refuse_misplaced(data: object) -> None:
    """In TOML, a key typed at the end of the file belongs to the last table."""
    for key in ("demand", "max_per_good", "limits"):
        if isinstance(data, Mapping) and key in data:
            raise InputError(
                f"{quote(key)} belongs to the whole instance; in TOML, put it above every [table]"
            )


def _ranking(goods: Mapping[str, str], data: object) -> Ranking:
    """A list of different known goods needs no further check, and shares their names."""
    entries = listed(data)
    with suppress(KeyError, TypeError):
        if len(set(strict := tuple(map(goods.__getitem__, entries)))) == len(strict):
            return strict_ranking(strict)
    return Ranking(entries)


def _agent(number: int, data: object, readers: Mapping[str, Callable[[Any], Preference]]) -> Agent:
    if type(data) is dict and data.keys() - {"name"} == {"ranking"}:  # as nearly all of a large file are
        with suppress(InputError):
            return Agent(data.get("name", number), readers["ranking"](data["ranking"]))
    _refuse_misplaced(data)
    table = record(data, [], ["name", "share", "groups", *_PREFERENCES])
    given = [key for key in _PREFERENCES if key in table]
    if len(given) != 1:
        found = " and ".join(given) or "none of them"
        raise InputError(f"an agent has exactly one of ranking, weights and utility; this one has {found}")
    preference = value_of(table, given[0], readers[given[0]])
    if "groups" in table:
        if given != ["weights"]:
            raise InputError(
                f"groups go with weights, not with {'a ranking' if 'ranking' in given else 'curves'}",
                "groups",
            )
        preference = Utility.from_weights(by_name(table["weights"]), _sets(table, "groups", "weight"))
    return Agent(table.get("name", number), preference, table.get("share", ONE))


_PREFERENCES: dict[str, Callable[[Any], Preference]] = {
    "ranking": partial(_ranking, {}),
    "weights": lambda data: Utility.from_weights(by_name(data)),
    "utility": lambda data: Utility(each(data, read_curve)),
}


def _limit(data: object) -> Limit:
    table = record(data, ["agents", "good", "capacity"])
    return Limit(value_of(table, "agents", listed), table["good"], table["capacity"])


def read_supply(data: object, goods: Sequence[str]) -> Polymatroid:
    """The polymatroid on ``goods`` that a ``[supply]`` table describes."""
    if isinstance(data, Polymatroid):
        supply = named_supply(data)
        if odd := supply.ground.everything.symmetric_difference(goods):
            raise InputError(f"the polymatroid and the list of goods differ in {braces(odd)}")
        return (
            supply if list(supply.ground) == list(goods) else Renamed(supply, {good: good for good in goods})
        )
    if not isinstance(data, Mapping) or "kind" not in data:
        record(data, ["kind"], [key for keys, more, _ in _KINDS.values() for key in (*keys, *more)])
    assert isinstance(data, Mapping)
    if not isinstance(data["kind"], str) or data["kind"] not in _KINDS:
        raise unknown("kind of supply", data["kind"], _KINDS, "kind")
    required, optional, read = _KINDS[data["kind"]]
    return read(record(data, ["kind", *required], optional), goods)


def _capacities(table: Record) -> object:
    given = table.get("capacities")
    return value_of(table, "capacities", by_name) if isinstance(given, Mapping) else given


def _sets(table: Record, key: str, number: str) -> Iterable[tuple[list[str], object]]:
    def read(data: object) -> tuple[list[str], object]:
        row = record(data, ["goods", number])
        return value_of(row, "goods", names), row[number]

    return value_of(table, key, lambda data: each(data, read))


def _per_good(table: Record, key: str, goods: Sequence[str], read: Callable[[Any], T]) -> dict[str, T]:
    with at(key):
        given, known, result = by_name(table[key]), set(goods), {}
        for good in given:
            if good not in known:
                raise unknown("good", good, goods)
        for good in goods:
            if good not in given:
                raise InputError(f"good {quote(good)} is missing")
            with at(f"[{quote(good)}]"):
                result[good] = read(given[good])
        return result


def _arc(data: object) -> tuple[str, str, object]:
    table = record(data, ["from", "to", "capacity"])
    return value_of(table, "from", name), value_of(table, "to", name), table["capacity"]


def _network(table: Record, goods: Sequence[str]) -> Polymatroid:
    return Network(
        goods, value_of(table, "source", name), value_of(table, "arcs", lambda data: each(data, _arc))
    )


# Each kind's required keys, optional keys and reader.
_KINDS: dict[str, tuple[list[str], list[str], Callable[[Record, Sequence[str]], Polymatroid]]] = {
    "capacities": (["capacities"], [], lambda f, goods: Capacities(goods, _capacities(f))),
    "laminar": (
        ["quotas"],
        ["capacities"],
        lambda f, goods: Laminar(goods, _sets(f, "quotas", "capacity"), _capacities(f)),
    ),
    "cardinality": (["ranks"], [], lambda f, goods: Cardinality(goods, value_of(f, "ranks", listed))),
    "table": (["ranks"], [], lambda f, goods: Table(goods, _sets(f, "ranks", "rank"))),
    "graphic": (["edges"], [], lambda f, goods: Graphic(_per_good(f, "edges", goods, names))),
    "linear": (["vectors"], [], lambda f, goods: Linear(_per_good(f, "vectors", goods, listed))),
    "coverage": (
        ["covers", "capacities"],
        [],
        lambda f, goods: Coverage(_per_good(f, "covers", goods, names), _capacities(f)),
    ),
    "network": (["source", "arcs"], [], _network),
}
