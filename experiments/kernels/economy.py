"""The types and one supply of a domain as arrays, with the kernels that list and solve its profiles."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate
from math import factorial

import numpy as np

from experiments.domains.listing import Listing, Symmetry
from experiments.domains.supplies import Permutation, Ranks
from experiments.kernels.compiled import classes, mechanisms
from experiments.kernels.compiled.compiling import Array
from experiments.kernels.scale import facets

BATCH = 4_096  # profiles in one call, after which a time limit or Ctrl-C gets its turn


class Economy:
    """Amounts, ``ranks`` and the ``demand`` are multiples of one over ``unit``."""

    def __init__(self, listing: Listing, ranks: Ranks | None, symmetry: Symmetry, unit: int) -> None:
        self.listing, self.unordered, self.unit = listing, symmetry != "none", unit
        self.rankings, self.shares = _types(listing)
        group = listing.group(ranks, symmetry)
        self.orbits = _orbits(listing, group)
        self.copies = listing.renamings(ranks, symmetry) * (
            factorial(listing.agents) if self.unordered else 1
        )
        table = listing.table(ranks)
        self.table = np.array([int(rank * unit) for rank in table], np.int64)
        self.facets = np.array(masks := facets(table), np.int64)
        self.ranks = self.table[self.facets]
        members = [[good for good in range(listing.goods) if mask >> good & 1] for mask in masks]
        self.members = np.array([good for goods in members for good in goods], np.uint32)
        self.starts = np.array([0, *accumulate(map(len, members))], np.uint32)
        self.demand = int(min(table[-1] + 1, listing.demand or table[-1] + 1) * unit)

    def profiles(self, fixed: int, start: tuple[int, ...]) -> Iterator[tuple[Array, Array]]:
        """Those from ``start`` on that keep its first ``fixed`` types, with the size of each one's class."""
        agents = self.listing.agents
        entries, level = np.array(start + (0,) * (agents - len(start)), np.int64), max(len(start) - 1, 0)
        while level >= 0:
            profiles, weights = np.empty((BATCH, agents), np.uint32), np.empty(BATCH, np.int64)
            count, level = classes.list_profiles(
                entries, fixed, level, self.unordered, *self.orbits, self.copies, profiles, weights
            )
            if count:
                yield profiles[:count], weights[:count]

    def solve(self, mechanism: str, profiles: Array) -> Array:
        """The amounts, by profile, agent and good."""
        agents = self.listing.agents
        amounts = np.zeros((len(profiles), agents, self.listing.goods), np.int64)
        given = (profiles, self.rankings, self.shares, self.facets)
        if mechanism == "serial":
            mechanisms.serial(*given, self.ranks, self.members, self.starts, self.demand, amounts)
            return amounts
        if self.listing.demand is None:
            ends = self.table[-1] // self.shares[profiles].sum(axis=1)
        else:
            ends = np.full(len(profiles), self.demand, np.int64)
        orders = np.array([factorial(k) for k in reversed(range(agents))], np.int64)
        mechanisms.priority(
            *given, self.ranks // factorial(agents), ends // factorial(agents), orders, amounts
        )
        return amounts


@lru_cache(1)
def _types(listing: Listing) -> tuple[Array, Array]:
    rankings = np.full((listing.type_count, listing.goods + 1), listing.goods, np.uint32)
    for row, (preference, _) in zip(rankings, listing.types, strict=True):
        row[: len(preference.goods)] = [listing.names.index(good) for good in preference.goods]
    return rankings, np.array([share for _, share in listing.types], np.int64)


@lru_cache(1)
def _orbits(listing: Listing, group: tuple[Permutation, ...]) -> tuple[Array, Array, Array, Array]:
    images = np.array(listing.images(group), np.uint32)
    least = images.min(axis=0)
    types, movers = np.nonzero((images == least).T)
    starts = np.searchsorted(types, np.arange(len(least) + 1))
    return images, least, movers.astype(np.uint32), starts.astype(np.uint32)
