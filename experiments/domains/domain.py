"""A domain: every profile of some kind, on every supply of some kind."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from numbers import Integral
from typing import Any, TypeAlias

from exact.axioms.reports import NAMES, every_preference
from exact.axioms.statements.orders import is_listed, is_restricted
from exact.errors import InputError, at, counted, printable, quote, unknown
from exact.model.instance import Instance, named_supply
from exact.model.preferences import Ranking
from exact.numbers.gate import Scalar, positive
from exact.polymatroids import Polymatroid
from experiments.domains.listing import Listing, Symmetry

MAX_AGENTS = 200
MAX_GOODS = 200

Preferences: TypeAlias = Any  # the name of a set of preferences, or a list of rankings


@dataclass(frozen=True)
class Domain:
    """All instances of one size.

    ``preferences`` is ``strict``, ``weak``, ``dichotomous``, ``strict-partial``, ``weak-partial``,
    ``single-peaked``, ``weights:K``, ``grid:K``, ``groups:K`` or a list of rankings. ``supply`` is ``unit``,
    ``matroids``, ``polymatroids:K`` or one polymatroid. Each agent's share runs from 1 to ``shares``.

    >>> domain = Domain(3, 3)
    >>> domain.size, len(list(domain.classes()))
    (216, 10)
    """

    agents: int
    goods: int
    preferences: str = "strict"
    supply: str | Polymatroid = "unit"
    shares: int = 1
    demand: Scalar | None = None

    def __post_init__(self) -> None:
        for key, most in (("agents", MAX_AGENTS), ("goods", MAX_GOODS), ("shares", 999)):
            if not isinstance(value := getattr(self, key), Integral) or not 1 <= int(value) <= most:
                empty = "; the domain would be empty" if value == 0 else ""
                raise InputError(f"expected a whole number from 1 to {most}, got {quote(value)}{empty}", key)
            object.__setattr__(self, key, int(value))
        if isinstance(self.supply, Polymatroid):
            object.__setattr__(self, "supply", named_supply(self.supply))
            if (size := len(self.supply.ground)) != self.goods:
                raise InputError(f"it has {counted(size, 'good')}, not {self.goods}", "supply")
        elif not re.fullmatch("unit|matroids|polymatroids:[1-9][0-9]{0,2}", str(self.supply)):
            raise unknown("kind of supply", self.supply, ["unit", "matroids", "polymatroids:2"], "supply")
        with at("preferences"):
            goods = Listing(1, self.goods, "strict", self.supply, 1, None).names
            object.__setattr__(self, "preferences", _kind(self.preferences, goods))
        if self.demand is not None:
            with at("demand"):
                object.__setattr__(self, "demand", positive(self.demand))

    @cached_property
    def size(self) -> int:
        """The number of labelled instances."""
        return self._listing.size

    def classes(self) -> Iterator[tuple[Instance, int]]:
        """One instance for each class up to renaming agents and goods, with the size of its class.

        With single-peaked or listed rankings, the goods are not renamed.
        """
        symmetry: Symmetry = "agents" if is_restricted(self.preferences) else "all"
        self._listing.require_listable(symmetry)
        for ranks in self._listing.tables(symmetry):
            yield from self._listing.instances(ranks, (), symmetry)

    @cached_property
    def _listing(self) -> Listing:
        return Listing(self.agents, self.goods, self.preferences, self.supply, self.shares, self.demand)

    def __str__(self) -> str:
        supply = self.supply if isinstance(self.supply, str) else "given"
        parts = [counted(self.agents, "agent"), counted(self.goods, "good")]
        parts += [f"preferences {printable(self.preferences)}", f"supply {supply}"]
        if self.shares > 1:
            parts.append(f"shares 1 to {self.shares}")
        if self.demand is not None:
            parts.append(f"demand {self.demand}")
        return ", ".join(parts)

    def to_dict(self) -> dict[str, Any]:
        """The domain's arguments, ready for ``json.dump``."""
        supply = (
            self.supply
            if isinstance(self.supply, str)
            else {"goods": list(self.supply.ground), **self.supply.to_dict()}
        )
        sizes = {"agents": self.agents, "goods": self.goods, "shares": self.shares}
        return {
            **sizes,
            "preferences": self.preferences,
            "supply": supply,
            "demand": self.demand and str(self.demand),
        }


def _kind(given: Preferences, goods: Sequence[str]) -> str:
    """A list of rankings becomes text, which is the form that checkpoints and certificates hold."""
    if not isinstance(given, str):
        if not isinstance(given, Iterable):
            raise unknown("set of preferences", given, NAMES)
        if any(re.search("[,>~:]", good) or good != good.strip() for good in goods):
            raise InputError("for a list of rankings, no good's name may hold any of , > ~ :")
        texts = (each if isinstance(each, str) else str(_ranking(each)) for each in given)
        given = ", ".join(texts) + ","
    if next(every_preference(given, goods), None) is None:
        raise InputError("the list has no ranking")
    return str(given if given.count(",") < 2 else given.removesuffix(","))


def _ranking(given: Ranking | Iterable[object]) -> Ranking:
    return given if isinstance(given, Ranking) else Ranking(given)


def listing_of(domain: Domain) -> Listing:
    """What counts and generates the instances of a domain."""
    return domain._listing


def sizes_up_to(top: Domain) -> list[Domain]:
    """The domain at its own size and every smaller one, by agents plus goods, and then by agents."""
    fewest = 1 if isinstance(top.supply, str) and not is_listed(top.preferences) else top.goods
    sizes = product(range(1, top.agents + 1), range(fewest, top.goods + 1))
    return [replace(top, agents=n, goods=m) for n, m in sorted(sizes, key=lambda size: (sum(size), size))]
